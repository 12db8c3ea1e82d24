"""How time grows with N = nᵈ: measured, and as the paper's theorems bound it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from ...engine import SOLVERS
from .problems import AZ_SOLVERS, BY_DIMENSION
from .runner import Runner

TIMED_SOLVERS = (*AZ_SOLVERS, "sparse-qr")

_MOST_REPEATS = 3
_ENOUGH_SECONDS = 1.0


def timings(
    runner: Runner, solver: str, ndim: int, wavelet: str, sizes: Iterable[int]
) -> dict[int, float]:
    """Seconds by n on the paper's problem, with its q and dual. Short solves are repeated."""
    options = {"oversampling": 2, "dual": "shortest" if solver in AZ_SOLVERS else None}
    result = {}
    for n in sizes:
        times: list[float] = []
        while len(times) < _MOST_REPEATS and sum(times) < _ENOUGH_SECONDS:
            if not (fit := runner.fit(BY_DIMENSION[ndim], solver, wavelet, n, **options)):
                break
            times.append(fit.seconds)
        if times:
            result[n] = min(times)
    return result


def top_range(sizes: Iterable[int], ndim: int) -> tuple[int, int] | None:
    """The largest n, and the largest with at most an eighth of its N: overheads matter least."""
    sizes = sorted(sizes)
    lower = [n for n in sizes if 8 * n**ndim <= sizes[-1] ** ndim]
    return (lower[-1], sizes[-1]) if lower else None


def slope(seconds: Mapping[int, float], span: tuple[int, int], ndim: int) -> float:
    low, high = span
    return math.log(seconds[high] / seconds[low]) / (ndim * math.log(high / low))


def theorem_slope(solver: str, span: tuple[int, int], ndim: int) -> float | None:
    """With the theorem's logarithms. The paper proves nothing for its sparse solvers."""
    if solver.startswith("sparse"):
        return None
    logarithms = min(ndim, 2) if solver == "reduced-az" else 0
    bound = {
        n: n ** (ndim * SOLVERS[solver].exponent(ndim)) * math.log(n) ** logarithms for n in span
    }
    return slope(bound, span, ndim)
