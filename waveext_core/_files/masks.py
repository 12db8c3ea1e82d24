"""The cells of a field that an outline, or a mask in a file, picks out."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._base.errors import InputError
from .._base.types import Array, Bounds
from .._domains import Domain
from .._labels.field import Field
from .crs import DEGREES, in_map_units, is_geographic
from .formats import read_fields
from .origins import Picture
from .outlines import read_domain

_MAP_SUFFIXES = ("json", ".kml", ".shp", ".zip", ".gpkg")
_GRID_SUFFIXES = (".npy", ".npz", ".nc", ".nc4", ".asc")
_EITHER_SUFFIXES = (".tif", ".tiff", ".csv", ".tsv", ".txt")


def read_mask(field: Field, path: str, decimal: str | None = None) -> Array:
    """From a file with the field's grid, or else an outline. It broadcasts against the data."""
    suffix = Path(path).suffix.lower()
    if suffix in _GRID_SUFFIXES:
        return on_grid_of(field, read_fields(path)[0])
    if suffix in _EITHER_SUFFIXES:
        with contextlib.suppress(InputError):
            return on_grid_of(field, read_fields(path)[0])
    return inside_outline(field, path, decimal)


def inside_outline(field: Field, path: str, decimal: str | None = None) -> Array:
    """Which cell centres lie in the outline in a file. It broadcasts against the data."""
    if len(field.order) < 2:
        raise InputError("An outline applies only to a field with two or more axes.", "domain")
    misses = []
    for x, y, bounds, crs in _places(field, path.lower()):
        domain = read_domain(path, image_bounds=bounds, crs=crs, decimal=decimal)
        wraps = is_geographic(crs) or (crs is None and field.axes[field.order[0]].is_longitude)
        if (inside := _covered(domain, x, y, wraps)).any():
            return inside
        misses.append(f"it lies within {list(domain.bounds)}, and the field within {list(bounds)}")
    raise InputError(
        f"The outline in {path} covers no cell: {misses[0]}. Give both in the same coordinates.",
        "domain",
    )


def _places(field: Field, name: str) -> Iterator[tuple[Array, Array, Bounds, str | None]]:
    """The cells' x and y with their bounds and system, in each way that an outline may mean."""

    def spread(x: Array, y: Array) -> Bounds:
        return tuple((float(np.nanmin(line)), float(np.nanmax(line))) for line in (x, y))

    def on_axes(own: Field) -> tuple[Array, Array, Bounds]:
        centers = np.meshgrid(*(axis.places for axis in own.axes), indexing="ij", sparse=True)
        return centers[own.order[0]], centers[own.order[1]], own.bounds[:2]

    is_picture = name.endswith((".png", ".jpg", ".jpeg", ".tif", ".tiff"))
    if field.positions and name.endswith(_MAP_SUFFIXES):
        yield (*field.positions, spread(*field.positions), DEGREES)  # type: ignore[misc]
    raster = field.origin.raster if isinstance(field.origin, Picture) else None
    if raster and (place := raster.place["transform"]) and not field.axes[-1].given:  # rotated
        if not is_picture:
            rows, columns = (line + 0.5 for line in np.indices(field.data.shape[-2:], sparse=True))
            x = place.a * columns + place.b * rows + place.c
            y = place.d * columns + place.e * rows + place.f
            yield x, y, spread(x, y), field.crs
        yield *on_axes(field), None
        return
    mapped = in_map_units(field)
    yield *on_axes(mapped), field.crs
    if mapped.bounds != field.bounds:
        yield *on_axes(field), None


def _covered(domain: Domain, x: Array, y: Array, is_longitude: bool) -> Array:
    # Outlines count longitude from -180 and many fields from 0.
    turns = (0, -360, 360) if is_longitude else (0,)
    return np.logical_or.reduce([domain.contains(x + turn, y) for turn in turns])


def on_grid_of(field: Field, mask: Field) -> Array:
    """Where a mask is neither 0 nor missing; it broadcasts against ``field.data``."""
    values, own = mask.data[...], sorted(mask.order)
    flags = (mask.markers.unmarked(values) & (values != 0)).reshape([values.shape[k] for k in own])
    if not any(axis.given for axis in mask.axes):  # a bare array, in the field's own order
        targets = sorted(field.order)[-len(own) :]
    else:
        targets = [field.axis_number(mask.axes[k].name, "where") for k in own]
    lengths = tuple(field.data.shape[k] for k in targets)
    if flags.shape != lengths:
        raise InputError(f"The mask has shape {flags.shape}, but the field {lengths}.", "where")
    for number, (k, target) in enumerate(zip(own, targets, strict=True)):
        one, other = mask.axes[k], field.axes[target]
        if one.given and other.given:
            turn = -1 if one.step * other.step < 0 else 1
            if abs(one.places[::turn] - other.places).max() > abs(other.step) / 2:
                raise InputError(f"The mask has other coordinates along {other.name}.", "where")
            flags = np.flip(flags, number) if turn < 0 else flags
    others = [k for k in range(field.data.ndim) if k not in targets]
    return np.expand_dims(flags.transpose(np.argsort(targets)), others)
