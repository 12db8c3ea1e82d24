"""The warnings of `extend`: gathered over a stack, and given once."""

from __future__ import annotations

import contextlib
import inspect
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field

from .._base.errors import ApproximationWarning

_MOST_NAMED = 5
_listener: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)


@dataclass
class Doubts:
    markers: set[float] = field(default_factory=set)
    empty: list[tuple[int, ...]] = field(default_factory=list)
    uncalibrated: bool = False
    classes: bool = False

    def warn(self, subject: str = "") -> None:
        if self.markers:
            named = _some([f"{value:.7g}" for value in sorted(self.markers)])
            warn(
                f"{subject}Far from all other values, and perhaps a marker of gaps: {named}. It "
                "was taken for data. If it marks gaps, declare it or replace it with NaN."
            )
        if self.empty:
            named = _some([str(list(index)) for index in self.empty])
            warn(f"{subject}There is no known cell in field {named} of the stack: it stays empty.")
        if self.uncalibrated:
            warn(
                f"{subject}There is too little data to calibrate the error bars for gaps like "
                "these. Take them as a rough guide."
            )
        if self.classes:
            warn(f"{subject}Class codes have no standard error: it is NaN in the gaps.")


@contextlib.contextmanager
def noted(listener: Callable[[str], object]) -> Iterator[None]:
    """Hand this thread's warnings to a function. Catching them would affect all threads."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def warn(message: str) -> None:
    """Point at the line that called `extend`."""
    if (listener := _listener.get()) is not None:
        listener(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ApproximationWarning, stacklevel=level)


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
