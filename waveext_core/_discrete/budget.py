"""Limits on time and memory, checked against a solver's estimate before it starts."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .._base.errors import LimitError
from .setup import Setup

MAX_SECONDS = 120.0
MAX_BYTES = 8e9


class Cost(NamedTuple):
    """Seconds on two cores of a recent machine, and peak bytes: an estimate or a limit."""

    seconds: float
    bytes: float

    def within(self, limit: Cost) -> bool:
        return self.seconds <= limit.seconds and self.bytes <= limit.bytes


def check_budget(name: str, estimate: Callable[[Setup], Cost], setup: Setup, limit: Cost) -> None:
    """Raise `LimitError`, with the largest n that would do, if the estimate is past the limit."""
    cost = estimate(setup)
    if cost.within(limit):
        return
    largest = None
    for exponent in range(max(setup.grid.n).bit_length() - 2, 0, -1):
        smaller = setup.with_n(tuple(min(size, 2**exponent) for size in setup.grid.n))
        if estimate(smaller).within(limit):
            largest = 2**exponent
            break
    if cost.bytes > limit.bytes:
        need, allowed, knob = f"{cost.bytes / 1e9:.3g} GB", f"{limit.bytes / 1e9:.3g} GB", "bytes"
    else:
        need, allowed, knob = _duration(cost.seconds), _duration(limit.seconds), "seconds"
    remedy = f"The largest n that fits is {largest}" if largest else "No n fits"
    raise LimitError(
        f"{name} at n = {' × '.join(map(str, setup.grid.n))} would take about {need}, past the "
        f"limit of {allowed}. {remedy}; in Python, max_{knob} raises the limit.",
        largest_n=largest,
    )


def _duration(seconds: float) -> str:
    for unit, length in (("years", 3.2e7), ("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.3g} s"
