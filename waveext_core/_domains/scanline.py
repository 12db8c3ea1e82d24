"""Which points of a tensor grid lie in a polygon, found line by line."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base.types import Array

_CROSSINGS_AT_ONCE = 1 << 19


def scan(segments: Array, xs: Array, ys: Array, exact: Callable[[Array, Array], Array]) -> Array:
    """The even-odd fill of ``segments`` on the grid ``xs`` × ``ys``, both ascending.

    ``segments`` has rows x0, x1, y0, y1 with x0 <= x1. Points within rounding of an edge are
    passed to ``exact``, so the result agrees with it everywhere.
    """
    x0, x1, y0, y1 = segments
    first, stop = np.searchsorted(xs, x0, "left"), np.searchsorted(xs, x1, "right")
    if (stop - first).sum() > _CROSSINGS_AT_ONCE and len(xs) > 1:
        return np.concatenate([scan(segments, half, ys, exact) for half in np.array_split(xs, 2)])

    segment, line = ranges(first, stop)
    x0, x1, y0, y1 = segments[:, segment]
    upright = x0 == x1
    height = y0 + (xs[line] - x0) / np.where(upright, 1, x1 - x0) * (y1 - y0)

    # A segment owns its left end only, so a line through a corner is crossed consistently.
    crossed = xs[line] < x1
    flips = np.sort(line[crossed] * len(ys) + np.searchsorted(ys, height[crossed]))
    runs = np.diff(flips, prepend=0, append=len(xs) * len(ys))
    inside = np.repeat(np.arange(len(runs)) % 2 == 1, runs).reshape(len(xs), len(ys))

    slack = 16 * np.spacing(np.maximum(np.abs(y0), np.abs(y1)))
    low = np.where(upright, np.minimum(y0, y1), height - slack)
    high = np.where(upright, np.maximum(y0, y1), height + slack)
    crossing, column = ranges(np.searchsorted(ys, low, "left"), np.searchsorted(ys, high, "right"))
    if column.size:
        inside[line[crossing], column] = exact(xs[line[crossing]], ys[column])
    return inside


def ranges(start: Array, stop: Array) -> tuple[Array, Array]:
    """All pairs (i, k) with ``start[i] <= k < stop[i]``."""
    counts = stop - start
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (stop - np.cumsum(counts))[owner]
