"""Domains from a pair of numbers, a Shapely geometry or anything with ``__geo_interface__``."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np
import shapely

from .._base.errors import InputError
from .base import Domain, converted
from .polygon import Polygon
from .repair import build_geometry, rings_of
from .shapes import Interval


def as_domain(value: Any) -> Domain:
    """The domain that ``value`` is or stands for."""
    domain = converted(value)
    if domain is None:
        raise InputError(
            "domain must be an Interval, Box, Disk, Ball, Polygon, Curve or Region, a pair of "
            f"numbers or a Shapely geometry, not this {type(value).__name__}. For example (0, 1), "
            "Box([(0, 1), (0, 2)]) or Disk((0, 0), 1).",
            "domain",
        )
    return domain


# Registered, since the set operations of the base class cannot import its subclasses.
@converted.register(object)
def _from_other(value: Any) -> Domain | None:
    is_row = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim == 1)
    if is_row and len(value) == 2 and all(isinstance(end, Real) for end in value):
        return Interval(*value)
    is_geojson = isinstance(value, Mapping) and "type" in value
    if not (is_geojson or hasattr(value, "__geo_interface__")):
        return None
    try:
        parts = [rings_of(area) for area in _areas(value)]
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError) as why:
        raise InputError(
            f"This {type(value).__name__} does not describe a geometry as GeoJSON does: {why}",
            "domain",
        ) from None
    if not parts:
        raise InputError(
            "The geometry has no area: it is empty, or holds only points and lines. Give a "
            "polygon, or widen it with Shapely's buffer.",
            "domain",
        )
    return Polygon._from_geometry(build_geometry(parts))


def _areas(item: Any) -> Iterator[Any]:
    """Every polygon in a geometry, a feature or a collection of them."""
    if isinstance(item, shapely.Polygon):
        if not item.is_empty:
            yield item
    elif isinstance(item, shapely.Geometry):
        for part in getattr(item, "geoms", ()):
            yield from _areas(part)
    elif item is not None:  # a feature need not have a geometry
        item = getattr(item, "__geo_interface__", item)
        if item["type"] == "FeatureCollection":
            for feature in item["features"]:
                yield from _areas(feature)
        elif item["type"] == "Feature":
            yield from _areas(item["geometry"])
        else:
            yield from _areas(shapely.geometry.shape(item))
