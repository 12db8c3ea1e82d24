"""Which points of a tensor grid lie in a polygon or a curve, found line by line."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from .._base.types import Array

Test = Callable[[Array, Array], Array]

_CROSSINGS_AT_ONCE = 1 << 19


def scan(segments: Array, xs: Array, ys: Array, exact: Test) -> Array:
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
    inside = filled(line[crossed], height[crossed], len(xs), ys)

    slack = 16 * np.spacing(np.maximum(np.abs(y0), np.abs(y1)))
    low = np.where(upright, np.minimum(y0, y1), height - slack)
    high = np.where(upright, np.maximum(y0, y1), height + slack)
    crossing, column = ranges(np.searchsorted(ys, low, "left"), np.searchsorted(ys, high, "right"))
    if column.size:
        inside[line[crossing], column] = exact(xs[line[crossing]], ys[column])
    return inside


def filled(line: Array, height: Array, lines: int, ys: Array) -> Array:
    """On each vertical line, the ``ys`` that are at or above an odd number of its crossings."""
    flips = np.sort(line * len(ys) + np.searchsorted(ys, height))
    runs = np.diff(flips, prepend=0, append=lines * len(ys))
    return np.repeat(np.arange(len(runs)) % 2 == 1, runs).reshape(lines, len(ys))


def on_any_points(coords: Sequence[Array], on_grid: Test, on_points: Test) -> Array:
    """Test points by the first function, for ascending axes, if they form a tensor grid."""
    shape = np.broadcast_shapes(*(axis.shape for axis in coords))
    x, y = (_without_repeats(axis) for axis in coords)
    if min(x.size, y.size) < 4 or np.broadcast(x, y).size < x.size * y.size:
        return on_points(*coords)
    xs, ys = x.ravel(), y.ravel()
    if x.shape + y.shape == (shape[0], 1, 1, shape[-1]) and _ascends(xs) and _ascends(ys):
        return on_grid(xs, ys)
    (xs, row), (ys, column) = (np.unique(axis, return_inverse=True) for axis in (xs, ys))
    index = np.broadcast_to(row.reshape(x.shape), shape), column.reshape(y.shape)
    return on_grid(xs, ys)[index]


def ranges(start: Array, stop: Array) -> tuple[Array, Array]:
    """All pairs (i, k) with ``start[i] <= k < stop[i]``."""
    counts = stop - start
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (stop - np.cumsum(counts))[owner]


def _ascends(values: Array) -> bool:
    return bool((values[1:] >= values[:-1]).all())


def _without_repeats(values: Array) -> Array:
    """Turn an array of a dense meshgrid back into a sparse one."""
    for axis in range(values.ndim):
        first = values.take([0], axis)
        if (values.take([-1], axis) == first).all() and (values == first).all():
            values = first
    return values
