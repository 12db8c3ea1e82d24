"""Where a line, or a slice, can enter or leave a domain."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from .._base.types import Array
from .._domains import Ball, Box, Curve, Domain, Polygon, Raster
from .._domains.base import Combination, pieces_of
from .._domains.bisection import bisect
from .._domains.repair import polygons_of
from .._domains.scanline import ranges

# For a Region, by dimension. A part of it thinner than the probes' spacing can go unseen.
_PROBES = {1: 2**18, 2: 2**13, 3: 2**8}
_BISECTIONS = {1: 40, 2: 32, 3: 20}
_CHUNK_POINTS = 1 << 22
_JOINS = {"|": shapely.union, "&": shapely.intersection, "-": shapely.difference}


def as_polygons(domain: Domain) -> Any:
    """The Shapely geometry of a 2-D domain whose edges are all straight, or else None."""
    if domain.ndim != 2 or not all(isinstance(p, Polygon | Box) for p in pieces_of(domain)):
        return None

    def leaf(piece: Domain, _: int = 0) -> Any:
        if isinstance(piece, Polygon):
            return piece._geometry
        return shapely.box(*np.transpose(piece.bounds).ravel())

    def join(operator: str, left: Any, right: Any) -> Any:
        return shapely.MultiPolygon(polygons_of(_JOINS[operator](left, right)))

    return domain.fold(leaf, join) if isinstance(domain, Combination) else leaf(domain)


def stretches(domain: Domain, fixed: Array, lows: Array, highs: Array) -> tuple[Array, ...]:
    """Cut ranges along the next axis wherever a piece of the domain begins, ends or has a corner.

    ``fixed`` has a column of leading coordinates for each range. Gives each stretch's column,
    start and end. On the last axis, only the stretches in the domain are given.
    """
    columns = np.arange(len(lows))
    found = [(columns, lows), (columns, highs)]
    found += [_breaks(piece, fixed, lows, highs) for piece in pieces_of(domain)]
    column, position = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
    position = position.clip(lows[column], highs[column])
    order = np.lexsort((position, column))
    column, position = column[order], position[order]
    kept = (column[1:] == column[:-1]) & (position[1:] > position[:-1])
    column, starts, ends = column[1:][kept], position[:-1][kept], position[1:][kept]
    if len(fixed) < domain.ndim - 1:
        return column, starts, ends
    inside = domain.contains(*fixed[:, column], (starts + ends) / 2)
    return column[inside], starts[inside], ends[inside]


def _breaks(piece: Domain, fixed: Array, lows: Array, highs: Array) -> tuple[Array, Array]:
    axis = len(fixed)
    near = (lows <= piece.bounds[axis][1]) & (highs >= piece.bounds[axis][0])
    for row, (low, high) in zip(fixed, piece.bounds, strict=False):
        near &= (low <= row) & (row <= high)
    columns = np.flatnonzero(near)
    if isinstance(piece, Ball):
        offsets = fixed[:, columns].T - piece.center[:axis]
        reach = np.sqrt(np.maximum(piece.radius**2 - (offsets**2).sum(axis=1), 0))
        return np.tile(columns, 2), piece.center[axis] + np.concatenate([-reach, reach])
    if isinstance(piece, Polygon | Curve) and axis == 1:
        arc, column = piece._arcs.crossings(xs := fixed[0, columns])
        positions = piece._arcs.heights(arc, xs[column])
    elif isinstance(piece, Box | Polygon | Raster) or axis < piece.ndim - 1:
        marks = _marks(piece, axis)
        column, mark = ranges(*marks.searchsorted([lows[columns], highs[columns]]))
        positions = marks[mark]
    else:
        column, positions = _probed_crossings(
            piece, fixed[:, columns], lows[columns], highs[columns]
        )
    return columns[column], positions


def _marks(piece: Domain, axis: int) -> Array:
    if isinstance(piece, Polygon | Curve):
        return np.unique(piece._arcs.spans[axis])
    cells = piece.mask.shape[axis] if isinstance(piece, Raster) else 1
    return np.linspace(*piece.bounds[axis], cells + 1)


def _probed_crossings(
    piece: Domain, fixed: Array, lows: Array, highs: Array
) -> tuple[Array, Array]:
    low, high = piece.bounds[-1]
    lows, highs = np.maximum(lows, low), np.minimum(highs, high)
    share = np.max(highs - lows, initial=0) / (high - low)
    steps = np.linspace(0, 1, max(16, int(share * _PROBES[piece.ndim])) + 1)
    columns = np.arange(len(lows))
    found = [(columns, lows), (columns, highs)]
    for part in np.array_split(columns, 1 + len(columns) * len(steps) // _CHUNK_POINTS):
        probes = np.outer(lows[part], 1 - steps) + np.outer(highs[part], steps)
        contained = piece.contains(*fixed[:, part, None], probes)
        line, gap = np.nonzero(np.diff(contained))
        entering = contained[line, gap + 1]
        inner, outer = (
            np.vstack([fixed[:, part[line]], probes[line, gap + side]])
            for side in (entering, ~entering)
        )
        found.append((part[line], bisect(piece, inner, outer, _BISECTIONS[piece.ndim])[-1]))
    column, positions = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
    return column, positions
