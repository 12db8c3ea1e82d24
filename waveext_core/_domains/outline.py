"""The boundary of a domain, for drawing."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array, Bounds
from .base import Combination, Domain
from .checks import as_bounds
from .contours import contours
from .curve import Curve
from .polygon import Polygon
from .repair import polygons_of, rings_of
from .shapes import Ball, Box

_TRACE_POINTS = 401
_LINE_PROBES = 4096
_CURVE_STEP = 1 / 512  # of its size


def outline(domain: Domain, box: ArrayLike) -> list[Array]:
    """The boundary of the part of ``domain`` in ``box``; an empty list if there is none.

    In 2-D these are closed curves of shape (m, 2), and in 1-D ``(low, high)`` pairs.
    """
    bounds = as_bounds(box, "The box", "box")
    if domain.ndim != len(bounds) or domain.ndim == 3:
        raise InputError("An outline needs a domain and a box that are both 1-D or 2-D.", "domain")
    if domain.ndim == 1:
        return list(domain._intervals(*bounds[0], _LINE_PROBES))
    if isinstance(domain, Combination):
        geometry = domain.fold(lambda piece, _: _geometry(piece, bounds), _join)
    else:
        geometry = _geometry(domain, bounds)
    parts = polygons_of(geometry & _rectangle(bounds))
    return [ring for part in parts for ring in rings_of(part)]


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
    return _flattened(piece) if isinstance(piece, Curve) else _traced(piece, box)


def _flattened(curve: Curve) -> Any:
    arcs = curve._arcs
    speeds = arcs.scaled(1 / np.diff(curve.bounds)[:, 0]).top_speeds()
    arc, t = arcs.divided(np.ceil(2 * speeds / _CURVE_STEP).astype(int).clip(1))
    points = arcs.points(arc, t)
    is_new_loop = np.append(False, arcs.ends[1:, 0] != arcs.ends[:-1, 1])
    loops = np.split(np.c_[points.real, points.imag], np.flatnonzero(is_new_loop[arc] & (t == -1)))
    # Loops may touch, but never cross. So what an odd number of them go round is inside.
    areas = [shapely.make_valid(shapely.Polygon(loop)) for loop in loops if len(loop) > 2]
    areas = [shapely.MultiPolygon(polygons_of(area)) for area in areas]
    return functools.reduce(shapely.symmetric_difference, areas)


def _traced(piece: Domain, box: Bounds) -> Any:
    low = np.maximum(piece.bounds, box)[:, 0]
    high = np.minimum(piece.bounds, box)[:, 1]
    if (low >= high).any():
        return shapely.MultiPolygon()
    xs, ys = np.linspace(low, high, _TRACE_POINTS).T
    parts = contours(piece, xs, ys, 10)
    geometry = shapely.MultiPolygon([shapely.Polygon(shell, holes) for shell, *holes in parts])
    return shapely.make_valid(geometry, method="structure", keep_collapsed=False)
