"""Log-log slopes of a sweep, through those points only that show the method."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...engine import Array
from .sweep import Point

# Errors, relative to the size of the function:
_RESOLVED = 0.03  # above this, convergence may not have begun
_TINY = 1e-8  # below this, a fall that ends has met a solver's own floor
_ROUNDING = 1e-13
_ERROR_POINTS = 8
# Times:
_MOSTLY_FIXED = 2.5  # up to this multiple of the shortest, a time tells the fixed costs
_LEAST_SHARE = 0.25  # what rises less than this above them is lost in the noise
_TIME_POINTS = 3


class Trend(NamedTuple):
    """``slope`` is that of the values less ``fixed``, through the points that are ``used``."""

    slope: float | None
    used: Array
    fixed: Array
    remark: str = ""

    def theory(self, unknowns: Array, values: Array, slope: float) -> tuple[Array, Array]:
        """What another slope would give, with the same fixed part, across the points used."""
        last = np.flatnonzero(self.used)[-1]
        span = slice(max(int(self.used.argmax()) - 1, 0), last + 1)
        growing = (values - self.fixed)[last] * (unknowns[span] / unknowns[last]) ** slope
        return unknowns[span], self.fixed[span] + growing


def error_trend(points: Sequence[Point]) -> Trend:
    """Leaves out the floor that rounding sets, and sizes too coarse to resolve the function."""
    unknowns, errors = np.array([(p.unknowns, p.error) for p in points]).reshape(-1, 2).T
    relative = errors / (max((p.scale for p in points), default=0.0) or 1.0)
    end = len(points)
    for index, error in enumerate(relative):
        later = relative[index + 1 :]
        if error < _ROUNDING or (error < _TINY and len(later) and later.min() > error / 2):
            end = index
            break
    resolved = np.flatnonzero(relative[:end] < _RESOLVED)
    start = min(resolved[0], end - 3) if len(resolved) else end - _ERROR_POINTS
    used = np.zeros(len(points), bool)
    used[max(start, end - _ERROR_POINTS, 0) : end] = True
    remark = "above rounding" * (end < len(points))
    slope = _slope(unknowns[used], errors[used])
    if slope is None and remark:
        remark = "exact but for rounding"
    return Trend(slope, used, np.zeros(len(points)), remark)


def time_trend(points: Sequence[Point]) -> Trend:
    """Takes off the fixed costs: some for each solve and some for each level, so a + b log N."""
    unknowns, seconds = np.array([(p.unknowns, p.seconds) for p in points]).reshape(-1, 2).T
    if len(points) < 2:
        return Trend(None, np.zeros(len(points), bool), seconds)
    levels = np.log2(unknowns)
    early = seconds[: len(points) // 2]
    small = np.flatnonzero(early <= _MOSTLY_FIXED * early.min())
    rises = [(seconds[j] - seconds[i]) / (levels[j] - levels[i]) for i, j in combinations(small, 2)]
    per_level = max(float(np.median(rises)), 0.0) if rises else 0.0  # a median ignores a hiccup
    fixed = np.median(seconds[small] - per_level * levels[small]) + per_level * levels
    clear = (seconds > (1 + _LEAST_SHARE) * fixed) & (np.diff(seconds - fixed, append=np.inf) > 0)
    used = np.logical_and.accumulate(clear[::-1])[::-1]
    used[: max(len(early), len(points) - _TIME_POINTS)] = False
    slope = _slope(unknowns[used], (seconds - fixed)[used])
    return Trend(
        slope, used, fixed, "mostly fixed costs" if slope is None else "without fixed costs"
    )


def _slope(unknowns: Array, values: Array) -> float | None:
    if len(values) < 2:
        return None
    return float(np.polyfit(np.log(unknowns), np.log(values), deg=1)[0])
