"""Writing fields as TIFF files and ESRI grids."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio import Affine
from rasterio.control import GroundControlPoint

from .._base.types import Array
from .._labels.field import Blocks, Field
from .._labels.lattice import is_even
from .crs import in_map_units
from .images import as_picture
from .origins import Picture
from .raster import RGB, Raster, gdal


def _place(field: Field) -> dict[str, Any]:
    """The georeferencing of the field's own raster, or else that of its coordinates."""
    if about := _raster_of(field):
        place = dict(about.place)
        (top, _), (left, _) = field.margin[-2:] or ((0, 0), (0, 0))
        if place["transform"]:
            a, b, c, d, e, f = place["transform"][:6]
            place["transform"] = Affine(a, b, c - a * left - b * top, d, e, f - d * left - e * top)
        place["gcps"] = [
            GroundControlPoint(p.row + top, p.col + left, p.x, p.y, p.z) for p in place["gcps"]
        ]
        place["rpcs"] = None if left or top else place["rpcs"]
        return {key: value for key, value in (place | {"crs": field.crs}).items() if value}
    field = in_map_units(field)
    axes = [field.axes[k] for k in field.order[:2]]
    if len(axes) < 2 or not all(axis.given and is_even(axis.places) for axis in axes):
        return {}
    (west, _), (_, north) = field.bounds[:2]
    return {
        "crs": field.crs,
        "transform": Affine(abs(axes[0].step), 0, west, 0, -abs(axes[1].step), north),
    }


def _raster_of(field: Field) -> Raster | None:
    return field.origin.raster if isinstance(field.origin, Picture) else None


def _pictures(field: Field) -> Array:
    data = field.data if _raster_of(field) else as_picture(field)
    return data.reshape(-1, *data.shape[-2:])


def write_tiff(fields: Sequence[Field], path: Path, blocks: Blocks | None = None) -> None:
    """Write floats, so nothing is rounded. Layers on a map are bands, and other layers pages."""
    if blocks is not None:
        _write_bands(fields, path, blocks)
        return
    layers = [(field, picture) for field in fields for picture in _pictures(field)]
    place, (height, width) = _place(fields[0]), layers[0][1].shape
    paged = len(fields) == 1 and (not place or _raster_of(fields[0]))
    for number, page in enumerate([[layer] for layer in layers] if paged else [layers]):
        dtype = np.result_type(*{picture.dtype for _, picture in page})
        more = {"append_subdataset": "YES"} if number else {}
        with _created(path, (len(page), height, width), dtype, **place, **more) as new:
            for band, (field, picture) in enumerate(page, 1):
                new.write(picture, band)
                new.set_band_unit(band, str(dict(field.attributes).get("units", "")))
                new.set_band_description(band, field.name * (field.name != "value"))


@contextlib.contextmanager
def _created(path: Path, shape: Sequence[int], dtype: Any, **profile: Any) -> Iterator[Any]:
    profile = {"nodata": np.nan if dtype.kind == "f" else None} | profile
    profile |= {"compress": "deflate", "interleave": "band", "bigtiff": "if_safer"}
    count, height, width = shape
    with (
        gdal(),
        rasterio.open(path, "w", "GTiff", width, height, count, dtype=dtype, **profile) as new,
    ):
        yield new


def _write_bands(fields: Sequence[Field], path: Path, blocks: Blocks) -> None:
    """Write a raster's bands one at a time, with all that its file said about them."""
    about, first = fields[0].origin.raster, fields[0]
    others = [field for field in about.unchosen if field.data.shape == first.data.shape]
    bands = sorted([*fields, *others], key=lambda field: (bool(field.error_of), field.origin.band))
    codes = all(field.classes for field in bands) and first.origin.dtype.kind in "iu"
    dtype = first.origin.dtype if codes else np.result_type(*{field.data.dtype for field in fields})
    profile = _place(first) | ({"nodata": about.nodata} if codes else {})
    if about.colours[:3] == RGB:
        profile["photometric"] = "rgb" if len(bands) >= 3 else "minisblack"
    with _created(path, (len(bands), *first.data.shape), dtype, **profile) as new:
        new.update_tags(**about.tags[0])
        new.scales, new.offsets = zip(*(field.packing for field in bands), strict=True)
        if about.palette and codes and len(bands) == 1:
            new.write_colormap(1, about.palette)

        def write(field: Field, values: Array) -> None:
            band, (scale, offset) = bands.index(field) + 1, field.packing
            if (scale, offset) != (1, 0):  # whole numbers that were stored come back exactly
                values = (values - offset) / scale
                values = np.where(abs(values - values.round()) < 1e-7, values.round(), values)
            if codes and about.nodata is None and np.isnan(values).any():
                new.write_mask(~np.isnan(values))
            new.write(
                (np.nan_to_num(values, nan=about.nodata or 0) if codes else values).astype(dtype),
                band,
            )
            own = about.descriptions[field.origin.band - 1]
            new.set_band_description(band, field.name if field.error_of else own or "")
            new.set_band_unit(band, dict(field.attributes).get("units", ""))
            new.update_tags(band, **about.tags[field.origin.band])

        for k, _, values in blocks:
            write(fields[k], values)
        for field in others:
            write(field, field.data[...])


def write_grid(fields: Sequence[Field], path: Path) -> None:
    """An ESRI text grid."""
    picture, place = _pictures(fields[0])[0], _upright_place(fields[0])
    marker = min(-9999.0, 10 * np.floor(np.nanmin(picture)))
    height, width = picture.shape
    place = place or Affine(1, 0, -0.5, 0, -1, height - 0.5)
    with gdal(), rasterio.MemoryFile(ext=".asc") as memory:
        with memory.open(
            "AAIGrid", width, height, 1, None, place, "float64", marker, significant_digits=17
        ) as new:
            new.write(np.nan_to_num(picture, nan=marker), 1)
        path.write_bytes(memory.read())


def _upright_place(field: Field) -> Affine | None:
    """An ESRI grid cannot be rotated."""
    place = _place(field).get("transform")
    return place if place and place.b == place.d == 0 else None


def side_files(field: Field, path: Path) -> tuple[dict[Path, bytes], bool]:
    """What the format keeps in files beside its own, and whether the field has a place on Earth."""
    if path.suffix.lower() == ".asc":
        if not (field.crs and _upright_place(field)):
            return {}, False
        wkt = rasterio.CRS.from_user_input(field.crs).to_wkt(version="WKT1_ESRI")
        return {path.with_suffix(".prj"): wkt.encode()}, True
    about, is_placed = _raster_of(field), bool(_place(field).get("crs"))
    if about and about.class_names and field.classes and not field.margin:
        return {path.with_name(f"{path.name}.aux.xml"): about.class_names}, is_placed
    return {}, is_placed
