"""The domain that hugs a cloud of points."""

from __future__ import annotations

import math
from typing import cast

import contourpy
import numpy as np
import shapely
from numpy.typing import ArrayLike

from .._base.types import Array
from .._domains import Domain, Interval, Polygon, Raster
from .arguments import checked_data
from .units import units_of

_PIXELS = {2: 160, 3: 40}
_BAY = 0.1  # of the cloud's size: the radius of the smallest bay or hole that is left out


def hugging(points: ArrayLike) -> Domain:
    """The default domain of `fit_points`."""
    where = checked_data(points, np.zeros(np.shape(points)[0])).readings.places
    return footprint(where, units_of(where))[0]


def footprint(points: Array, units: Array) -> tuple[Domain, float]:
    """The points' surroundings with narrow gaps closed, and their mean spacing in ``units``."""
    from scipy import ndimage

    count, ndim = points.shape
    low, high = points.min(axis=0), points.max(axis=0)
    if ndim == 1:
        return Interval(low[0], high[0]), float((high - low)[0] / units[0]) / count
    extent = (high - low) / units
    spacing = (extent.prod() / count) ** (1 / ndim)
    pixel = extent.max() / _PIXELS[ndim]
    rim = max(min(spacing / 2, extent.max() / 16) / pixel, 1.6)
    closing = min(max(2.5 * spacing, _BAY * extent.max()), extent.max() / 2) / pixel
    margin = math.ceil(rim + closing) + 2
    origin, widths = low - margin * pixel * units, pixel * units
    empty = np.ones(np.ceil(extent / pixel).astype(int) + 2 * margin + 1, bool)
    empty[tuple(np.rint((points - origin) / widths).astype(np.intp).T)] = False
    reached = ndimage.distance_transform_edt(empty) <= closing + rim
    depth = ndimage.distance_transform_edt(reached) - closing
    spacing = min(spacing, pixel * (np.count_nonzero(depth > 0) / count) ** (1 / ndim))
    if ndim == 3:
        (span,) = ndimage.find_objects((depth > 0).astype(np.int8))
        ends = np.array([(part.start, part.stop) for part in span]) - 0.5
        return Raster(depth[span] > 0, origin[:, None] + widths[:, None] * ends), spacing
    contours = contourpy.contour_generator(z=depth.T, fill_type="OuterOffset")
    parts, offsets = cast("tuple[list[Array], list[Array]]", contours.filled(0.25, np.inf))
    rings = (np.split(part, ends[1:-1]) for part, ends in zip(parts, offsets, strict=True))
    shape = shapely.MultiPolygon([(shell, holes) for shell, *holes in rings]).simplify(0.3)
    return Polygon._from_geometry(shapely.transform(shape, lambda p: origin + widths * p)), spacing
