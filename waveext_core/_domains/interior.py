"""Which points lie inside loops of arcs that do not cross."""

from __future__ import annotations

import numpy as np

from .._base.types import Array, Bounds
from .arcs import Arcs, units_of
from .intersections import feet
from .overlay import EXACT
from .scanline import filled, ranges

_LONGEST = 1 / 128  # of the size: few points fall in the box of so short an arc
_POINTS_AT_ONCE = 1 << 16
_CROSSINGS_AT_ONCE = 1 << 18


class Interior:
    """Counts the arcs below each point. For a point within rounding of one, ``edge`` answers."""

    def __init__(self, arcs: Arcs, bounds: Bounds) -> None:
        self._units = units_of(bounds)
        arcs = arcs.scaled(1 / self._units)
        counts = np.ceil(abs(arcs.chords) / _LONGEST).astype(int).clip(1)
        self._arcs = arcs.split(*arcs.divided(counts))[0]
        self._reach = EXACT / 4 + 8 * np.spacing(abs(arcs.spans).max())
        self._boxes = self._arcs.spans + self._reach * np.c_[[-1, 1]]

    def on_grid(self, xs: Array, ys: Array, edge: bool) -> Array:
        """For two ascending axes."""
        lines = xs / self._units[0]
        first, stop = self._lines_near(lines)
        if (stop - first).sum() > _CROSSINGS_AT_ONCE and len(xs) > 1:
            return np.vstack([self.on_grid(half, ys, edge) for half in np.array_split(xs, 2)])
        arc, line = ranges(first, stop)
        beside = lines[line] + self._reach * np.c_[[-1, 1]]
        heights = self._arcs.heights(np.tile(arc, 2), beside.ravel()).reshape(2, -1)
        low, high = (np.sort(heights, axis=0) + self._reach * np.c_[[-1, 1]]) * self._units[1]
        crossed = self._is_crossed(arc, lines[line])
        inside = filled(line[crossed], low[crossed], len(xs), ys)
        crossing, column = ranges(ys.searchsorted(low), ys.searchsorted(high, "right"))
        inside[line[crossing], column] = edge
        return inside

    def at_points(self, x: Array, y: Array, edge: bool) -> Array:
        """For coordinates that broadcast."""
        x, y = np.broadcast_arrays(x / self._units[0], y / self._units[1])
        inside, order = np.empty(x.shape, bool), np.argsort(x, axis=None)
        for part in np.array_split(order, 1 + len(order) // _POINTS_AT_ONCE):
            inside.flat[part] = self._at_sorted(x.flat[part], y.flat[part], edge)
        return inside

    def _at_sorted(self, x: Array, y: Array, edge: bool) -> Array:
        arc, point = ranges(*self._lines_near(x))
        low, high = self._boxes[1][:, arc]
        is_below = high < y[point]
        near = np.flatnonzero((low <= y[point]) & ~is_below)
        offsets = feet(self._arcs, arc[near], x[point[near]] + 1j * y[point[near]])[1]
        is_below[near] = (offsets > 0) == (self._arcs.chords[arc[near]].real > 0)
        below = point[is_below & self._is_crossed(arc, x[point])]
        inside = np.bincount(below, minlength=len(x)) % 2 == 1
        inside[point[near[abs(offsets) <= self._reach]]] = edge
        return inside

    def _lines_near(self, xs: Array) -> tuple[Array, Array]:
        """For each arc, the range of these ascending vertical lines that come within reach."""
        lows, highs = self._boxes[0]
        return xs.searchsorted(lows), xs.searchsorted(highs, "right")

    def _is_crossed(self, arc: Array, x: Array) -> Array:
        """An arc owns its left end only, so a line through a joint is crossed consistently."""
        lows, highs = self._arcs.spans[0][:, arc]
        return (lows <= x) & (x < highs)
