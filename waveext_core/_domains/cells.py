"""Which cells of a grid a domain enters, however slightly."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .base import Combination, Domain, all_of
from .curve import Curve
from .polygon import Polygon
from .shapes import Ball, Box

_GRAZE = 1e-9  # of a cell: no deeper than this, a boundary runs along its face
_PROBES = {1: 4096, 2: 256, 3: 48}
_PROBE_REACH = {1: 1.0, 2: 2.0, 3: 1.0}


class _Cover(NamedTuple):
    entered: Array
    filled: Array


def entered_cells(domain: Domain, edges: Sequence[Array]) -> Array:
    """Marks the cells between these evenly spaced ``edges`` that hold a part of the domain.

    Exact for boxes, balls, polygons and curves. A cell that two boundaries cross may be
    marked needlessly. Other domains are probed, and given a margin for their corners.
    """
    # Clipped to the bounds, so that a cut that is flush with them fills its cells.
    spans = []
    for line, (low, high) in zip(edges, domain.bounds, strict=True):
        graze = _GRAZE * (line[1] - line[0])
        spans.append((np.maximum(line[:-1], low) + graze, np.minimum(line[1:], high) - graze))

    def cover(piece: Domain, _: int = 0) -> _Cover:
        if isinstance(piece, Box):
            return _box(piece, spans)
        if isinstance(piece, Ball):
            return _ball(piece, spans)
        is_outlined = isinstance(piece, Polygon | Curve)
        return _outlined(piece, edges) if is_outlined else _probed(piece, spans)

    result = domain.fold(cover, _join) if isinstance(domain, Combination) else cover(domain)
    return result.entered & _outer([low < high for low, high in spans])


def _join(operator: str, left: _Cover, right: _Cover) -> _Cover:
    if operator == "|":
        return _Cover(left.entered | right.entered, left.filled | right.filled)
    if operator == "&":
        return _Cover(left.entered & right.entered, left.filled & right.filled)
    return _Cover(left.entered & ~right.filled, left.filled & ~right.entered)


def _outer(lines: Sequence[Array]) -> Array:
    return all_of(np.meshgrid(*lines, indexing="ij", sparse=True, copy=False))


def _box(box: Domain, spans: Sequence[tuple[Array, Array]]) -> _Cover:
    axes = list(zip(spans, box.bounds, strict=True))
    return _Cover(
        _outer([(high > start) & (low < end) for (low, high), (start, end) in axes]),
        _outer([(low >= start) & (high <= end) for (low, high), (start, end) in axes]),
    )


def _ball(ball: Ball, spans: Sequence[tuple[Array, Array]]) -> _Cover:
    nearest, furthest = [], []
    for (low, high), centre in zip(spans, ball.center, strict=True):
        nearest.append(np.minimum(np.maximum(low, centre), high))
        furthest.append(np.where(centre - low > high - centre, low, high))
    return _Cover(ball.contains(*np.ix_(*nearest)), ball.contains(*np.ix_(*furthest)))


def _outlined(piece: Domain, edges: Sequence[Array]) -> _Cover:
    inside = piece.contains(*np.ix_(*((line[:-1] + line[1:]) / 2 for line in edges)))
    origin, step, size = np.array([(e[0], e[1] - e[0], len(e) - 1) for e in edges]).T[..., None]
    # The middle of each arc's part between the grid lines lies in a cell that it crosses.
    middles = piece._arcs.split_at_lines(*edges).ends.mean(axis=1)
    points = ([middles.real, middles.imag] - origin) / step
    within = (abs(points - np.rint(points)) > _GRAZE) & (points > 0) & (points < size)
    crossed = np.zeros(inside.shape, bool)
    crossed[tuple(points[:, within.all(axis=0)].astype(int))] = True
    return _Cover(inside | crossed, inside & ~crossed)


def _probed(piece: Domain, spans: Sequence[tuple[Array, Array]]) -> _Cover:
    axes = [
        np.linspace(start, stop, _PROBES[piece.ndim])
        for bounds, (low, high) in zip(piece.bounds, spans, strict=True)
        for start, stop in [np.clip(bounds, low[0], high[-1])]
    ]
    inside = piece.contains(*np.ix_(*axes))
    found = np.stack([inside, ~inside])
    for axis, (probes, (low, high)) in enumerate(zip(axes, spans, strict=True), 1):
        reach = _PROBE_REACH[piece.ndim] * (probes[1] - probes[0])
        totals = np.insert(found.cumsum(axis, dtype=np.int16), 0, 0, axis)
        first, last = np.searchsorted(probes, [low - reach, high + reach])
        found = totals.take(last, axis) > totals.take(first, axis)
    bounds = _box(piece, spans)
    return _Cover(found[0] & bounds.entered, bounds.filled & ~found[1])
