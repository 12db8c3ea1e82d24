"""The boundary of a domain, for drawing."""

from __future__ import annotations

from typing import Any, cast

import contourpy
import numpy as np
import shapely
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array, Bounds
from .base import Combination, Domain
from .bisection import bisect
from .checks import as_bounds
from .polygon import Polygon
from .repair import polygons_of, rings_of
from .shapes import Ball, Box

_TRACE_POINTS = 401


def outline(domain: Domain, box: ArrayLike) -> list[Array]:
    """The boundary of the part of ``domain`` in ``box``; an empty list if there is none.

    In 2-D these are closed curves of shape (m, 2), and in 1-D ``(low, high)`` pairs.
    """
    bounds = as_bounds(box, "The box", "box")
    if domain.ndim != len(bounds) or domain.ndim == 3:
        raise InputError("An outline needs a domain and a box that are both 1-D or 2-D.", "domain")
    if domain.ndim == 1:
        return _intervals(domain, *bounds[0])
    if isinstance(domain, Combination):
        geometry = domain.fold(lambda piece, _: _geometry(piece, bounds), _join)
    else:
        geometry = _geometry(domain, bounds)
    parts = polygons_of(geometry & _rectangle(bounds))
    return [ring for part in parts for ring in rings_of(part)]


def _intervals(domain: Domain, low: float, high: float) -> list[Array]:
    pieces = domain.steps() if isinstance(domain, Combination) else [domain]
    ends = [end for piece in pieces if isinstance(piece, Domain) for end in piece.bounds[0]]
    marks = np.union1d(np.linspace(low, high, 4097), np.clip(ends, low, high))
    marks = np.union1d(marks, (marks[1:] + marks[:-1]) / 2)
    marks = np.pad(marks, 1, mode="edge")
    inside = np.pad(domain.contains(marks[1:-1]), 1)
    change = np.flatnonzero(inside[1:] != inside[:-1])
    inner, outer = change + inside[change + 1], change + inside[change]
    return list(bisect(domain, marks[None, inner], marks[None, outer], 60).reshape(-1, 2))


def _rectangle(bounds: Bounds) -> Any:
    return shapely.box(*np.transpose(bounds).ravel())


def _join(operator: str, left: Any, right: Any) -> Any:
    join = {"|": shapely.union, "&": shapely.intersection, "-": shapely.difference}[operator]
    return shapely.MultiPolygon(polygons_of(join(left, right)))


def _geometry(piece: Domain, box: Bounds) -> Any:
    if isinstance(piece, Polygon):
        return piece._geometry
    if isinstance(piece, Box):
        return _rectangle(piece.bounds)
    if isinstance(piece, Ball):
        return shapely.Point(piece.center).buffer(piece.radius, quad_segs=64)
    return _traced(piece, box)


def _traced(piece: Domain, box: Bounds) -> Any:
    """Contour the piece on a grid, then move each vertex along its grid line to the boundary."""
    low = np.maximum(piece.bounds, box)[:, 0]
    high = np.minimum(piece.bounds, box)[:, 1]
    if (low >= high).any():
        return shapely.MultiPolygon()
    xs, ys = np.pad(np.linspace(low, high, _TRACE_POINTS).T, ((0, 0), (1, 1)), mode="edge")
    inside = np.pad(piece.contains(xs[1:-1, None], ys[1:-1]), 1)
    contours = contourpy.contour_generator(z=inside.T.astype(float), fill_type="OuterOffset")
    parts, offsets = cast("tuple[list[Array], list[Array]]", contours.filled(0.5, 1.5))
    if not parts:
        return shapely.MultiPolygon()

    halves = np.rint(2 * np.concatenate(parts)).astype(int)
    below, above = halves // 2, (halves + 1) // 2
    starts_inside = inside[tuple(below.T)][:, None]
    inner, outer = np.where(starts_inside, below, above), np.where(starts_inside, above, below)
    ends = [np.stack([xs[index[:, 0]], ys[index[:, 1]]]) for index in (inner, outer)]
    points = bisect(piece, ends[0], ends[1], 10).T

    polygons, start = [], 0
    for breaks in offsets:
        shell, *holes = np.split(points[start : start + breaks[-1]], breaks[1:-1])
        polygons.append(shapely.Polygon(shell, holes))
        start += int(breaks[-1])
    geometry = shapely.MultiPolygon(polygons)
    return shapely.make_valid(geometry, method="structure", keep_collapsed=False)
