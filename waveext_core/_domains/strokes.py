"""From a line drawn by hand to a domain."""

from __future__ import annotations

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .base import Domain
from .checks import as_bounds
from .polygon import Polygon
from .repair import build_geometry, polygons_of

MAX_STROKE_POINTS = 20_000
# In units of the box: well under a screen pixel, and the area of a slip of the hand.
_TOLERANCE = 5e-4
_SMALLEST_AREA = 2e-5


def polygon_from_stroke(xs: ArrayLike, ys: ArrayLike, box: ArrayLike) -> Domain:
    """The part of ``box`` that a stroke encloses once its ends are joined.

    Crossings are repaired, and specks and corners too small to see are dropped.
    """
    (left, right), (bottom, top) = as_bounds(box, "The box", "box")
    size = np.array([right - left, top - bottom])
    try:
        points = np.stack([np.asarray(xs, dtype=float), np.asarray(ys, dtype=float)], axis=1)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or len(points) > MAX_STROKE_POINTS:
        raise InputError(
            f"A stroke is two equally long lists of at most {MAX_STROKE_POINTS:,} numbers.",
            "domain",
        )
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) >= 3:
        line = shapely.simplify(
            shapely.LineString(points), _TOLERANCE * size.min(), preserve_topology=False
        )
        points = shapely.get_coordinates(line)
    parts = []
    if len(points) >= 3:
        clipped = build_geometry([[points]]) & shapely.box(left, bottom, right, top)
        parts = [part for part in polygons_of(clipped) if part.area > _SMALLEST_AREA * size.prod()]
    if not parts:
        raise InputError(
            "That outline encloses nothing inside the box. "
            "Draw a larger loop, or mark at least three corners that are not in line.",
            "domain",
        )
    return Polygon._from_geometry(shapely.MultiPolygon(parts))
