"""Fields in TIFF files and ESRI grids, through GDAL. Each band is a field."""

from __future__ import annotations

import contextlib
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import rasterio
from PIL import Image
from rasterio import Affine
from rasterio.control import GroundControlPoint
from rasterio.enums import ColorInterp, MaskFlags

from .._base.types import Array
from .field import Axis, Blocks, Field, Index, Picture, Stored, matches, picture_axes, with_gaps
from .images import ORIENTATION_TAG, as_picture, turned_upright
from .lattice import is_even
from .source import Source

# GDAL sees the file under a fixed name, and of its folder only these companions.
_SIDE_FILES = ("{name}.aux.xml", "{name}.msk", "{stem}.hdr")
_WORLD_FILES = ("{stem}.tfw", "{stem}.tifw", "{stem}.wld")
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_NAMES = {"GTiff": "in.tif", "AAIGrid": "in.asc"}
_RGB = (ColorInterp.red, ColorInterp.green, ColorInterp.blue)
_STALE_TAGS = ("STATISTICS_", "TIFFTAG_IMAGEDESCRIPTION", "TIFFTAG_M", "TIFFTAG_SOFTWARE")


class Raster(NamedTuple):
    """What a file says besides its values."""

    place: dict[str, Any]  # as `rasterio.open` takes it
    tags: list[dict[str, str]]  # of the file, and then of each band
    descriptions: tuple[str | None, ...]
    colours: tuple[ColorInterp, ...]
    palette: dict[int, tuple[int, ...]] | None
    nodata: float | None
    class_names: bytes | None  # the side file that holds them
    unchosen: Sequence[Field] = ()


@contextlib.contextmanager
def _gdal() -> Iterator[None]:
    # The warnings are about pictures that have no place on a map.
    options = {
        "GDAL_CACHEMAX": 16 << 20,
        "AAIGRID_DATATYPE": "Float64",
        "GDAL_TIFF_INTERNAL_MASK": True,
    }
    with warnings.catch_warnings(action="ignore"), rasterio.Env(**options):
        yield


@contextlib.contextmanager
def _opened(source: Source) -> Iterator[Any]:
    """Open with one driver and in a folder of our own making, so that nothing else is read."""
    driver = _driver(source)
    name = _NAMES.get(driver, "in" + Path(source.name).suffix.lower())
    beside = {side.format(name=name, stem="in"): source.beside(side) for side in _SIDE_FILES}
    text = _checked_grid(source) if driver == "AAIGrid" else None

    def opener(path: str, mode: str = "rb") -> IO[bytes]:
        if path == name and "w" not in mode:
            return source.open() if text is None else io.BytesIO(text)
        side = beside.get(path)
        # GDAL would open a mask with any driver.
        if side and (not path.endswith(".msk") or Source(side, "").head().startswith(_TIFF)):
            return side.open("rb")
        raise FileNotFoundError(path)

    kind = "TIFF" if driver == "GTiff" else "an ESRI grid"
    with (
        source.decoding(kind),
        _gdal(),
        rasterio.open(name, driver=driver, opener=opener) as raster,
    ):
        yield _self_contained(raster, source)


def _driver(source: Source) -> str:
    if source.head().startswith(_TIFF):
        return "GTiff"
    if not source.name.lower().endswith((".flt", ".bil")):
        return "AAIGrid"
    if not source.beside("{stem}.hdr"):
        raise source.error("a binary ESRI grid needs its .hdr file beside it. Or save it as TIFF.")
    return "EHdr"


def _self_contained(raster: Any, source: Source) -> Any:
    """GDAL would open the file or address that this tag names as soon as it looks for a mask."""
    if raster.get_tag_item("OVERVIEW_FILE", "OVERVIEWS") is not None:
        raise source.error("it refers to overviews in another file. Save it without them.")
    return raster


def _checked_grid(source: Source) -> bytes:
    """An ESRI text grid in plain ASCII. GDAL would read a word as 0, and ignore spare cells."""
    text = source.text().lstrip().replace(",", ".").replace("−", "-")
    header = re.match(r"(?:[ \t]*(?!nan)[a-z_]+[ \t]+\S+\s*?\n\s*)*", text, re.IGNORECASE)
    assert header is not None
    keys = dict(line.split() for line in header[0].lower().split("\n") if line.strip())
    with source.decoding("an ESRI grid"):
        shape = int(float(keys["nrows"])), int(float(keys["ncols"]))
        source.check_shape(shape)
        for value in keys.values():
            float(value)
        count = sum(len(np.array(line.split(), float)) for line in text[header.end() :].split("\n"))
    if count != shape[0] * shape[1]:
        raise source.error(f"it has {count:,} values, but its header says {shape[0]} × {shape[1]}.")
    return text.encode("ascii", "replace")


def read_raster(source: Source, any_colour: bool = False) -> list[Field]:
    with _opened(source) as raster:
        pages = (len(raster.subdatasets),) * (raster.count == 1 and len(raster.subdatasets) > 1)
        source.check_shape((*pages, *raster.shape))
        source.check_shape(raster.block_shapes[0])
        if raster.count > 4:
            source.check_stack((raster.count, *raster.shape))
            source.check_shape((raster.count, *raster.block_shapes[0]))
        if raster.subdatasets and not pages:
            source.notes.append(f"Only the first of {len(raster.subdatasets)} pages was read.")
        about = _about(raster, source)
        bands = [k for k in raster.indexes if raster.colorinterp[k - 1] != ColorInterp.alpha]
        fields = [_field(raster, k, pages, about, source) for k in bands or raster.indexes]

    if about.palette:
        shades = np.array([about.palette[k][:3] for k in sorted(about.palette)])
        if any_colour or not (fields[0].classes or np.ptp(shades, axis=1).any()):
            codes = fields[0].data[...]
            grey = shades.mean(axis=1)[np.nan_to_num(codes).astype(int)] + 0 * codes
            origin = fields[0].origin._replace(raster=about._replace(palette=None))
            return [replace(fields[0], data=grey, origin=origin, classes=False)]
        return [replace(fields[0], classes=True)]
    if about.colours[:3] == _RGB and len(fields) == 3:
        red, green, blue = (field.data[...] for field in fields)
        if any_colour or all(np.array_equal(red, other, equal_nan=True) for other in (green, blue)):
            origin = fields[0].origin._replace(raster=about._replace(colours=()))
            return [
                replace(
                    fields[0],
                    data=(red + green + blue) / 3 if any_colour else red,
                    name="value",
                    origin=origin,
                )
            ]

    names = [field.name for field in fields]
    if (wanted := source.options.get("variable")) and len(fields) == 1 and wanted != "all":
        source.options["variable"] = None if wanted in ("1", *names) else wanted
    elif wanted:  # bands also go by their numbers
        numbered = {str(field.origin.band): field.name for field in fields}
        source.options["variable"] = ",".join(numbered.get(k, k) for k in wanted.split(","))
    chosen = source.choose(names, names, together=True)
    about = about._replace(unchosen=[field for field in fields if field.name not in chosen])
    return [replace(f, origin=f.origin._replace(raster=about)) for f in fields if f.name in chosen]


def _about(raster: Any, source: Source) -> Raster:
    points, crs = raster.gcps
    place = {"crs": raster.crs or crs, "gcps": points, "rpcs": raster.rpcs}
    place["transform"] = None if raster.transform.is_identity else raster.transform
    # GDAL reads no lines of text through an opener, so these two side files are read here.
    if not place["crs"] and (side := source.beside("{stem}.prj")):
        try:
            place["crs"] = rasterio.CRS.from_wkt(Source(side, side.name).text().strip())
        except rasterio.errors.CRSError:
            source.notes.append(f"{side.name} is not WKT, so the coordinate system is unknown.")
    for side in filter(None, map(source.beside, () if place["transform"] else _WORLD_FILES)):
        a, d, b, e, x, y = map(float, Source(side, side.name).text().replace(",", ".").split())
        place["transform"] = Affine(a, b, x - (a + b) / 2, d, e, y - (d + e) / 2)
    tags = [
        {key: text for key, text in raster.tags(k).items() if not key.startswith(_STALE_TAGS)}
        for k in (0, *raster.indexes)
    ]
    palette = raster.colormap(1) if raster.colorinterp[0] == ColorInterp.palette else None
    side = source.beside("{name}.aux.xml")
    names = side.read_bytes() if side and palette else None
    return Raster(
        place, tags, raster.descriptions, raster.colorinterp, palette, raster.nodata, names
    )


def _field(raster: Any, band: int, pages: tuple[int, ...], about: Raster, source: Source) -> Field:
    turn = 1 if about.place["transform"] else _orientation(source)
    shape = (*pages, *raster.shape[:: -1 if turn in (5, 6, 7, 8) else 1])
    axes, place = picture_axes(shape), about.place["transform"]
    crs = about.place["crs"].to_wkt() if about.place["crs"] else None
    if place and place.b == place.d == 0 and np.isfinite(place).all() and place.determinant:
        ys, xs = (np.arange(count) + 0.5 for count in raster.shape)
        axes = (*axes[:-2], *map_axes(place.c + place.a * xs, place.f + place.e * ys, crs))
    name = description = raster.descriptions[band - 1]
    if not name or raster.descriptions.count(name) > 1:
        name = f"band{band}" if raster.count > 1 + (ColorInterp.alpha in about.colours) else "value"
    labels = {"units": raster.units[band - 1], "long_name": description}
    dtype = np.dtype(raster.dtypes[band - 1].replace("complex_int16", "complex64"))
    return Field(
        Stored(shape, partial(_band, source, band, bool(pages), turn)),
        axes,
        name,
        attributes=tuple((key, text) for key, text in labels.items() if text),
        origin=Picture(dtype, about, band),
        crs=crs,
        classes=about.tags[band].get("LAYER_TYPE") == "thematic",
        packing=(raster.scales[band - 1], raster.offsets[band - 1]),
    )


def map_axes(xs: Array, ys: Array, crs: str | None) -> tuple[Axis, Axis]:
    """The y and x axes of a map, with the attributes by which CF readers know them."""
    degrees = bool(crs) and rasterio.CRS.from_user_input(crs).is_geographic

    def axis(name: str, centers: Array, meaning: str, side: str) -> Axis:
        labels = {"axis": name.upper(), "standard_name": f"projection_{name}_coordinate"}
        if degrees:
            labels |= {"standard_name": meaning, "units": f"degrees_{side}"}
        return Axis(name, centers, name, attributes=tuple(labels.items()))

    return axis("y", ys, "latitude", "north"), axis("x", xs, "longitude", "east")


def _orientation(source: Source) -> int:
    """GDAL ignores this tag, which cameras and scanners set."""
    exif = Image.Exif()
    with source.open() as stream, contextlib.suppress(Exception):  # it may be no plain TIFF
        exif.load_from_fp(stream)
        return int(exif.get(ORIENTATION_TAG, 1))
    return 1


def _band(source: Source, band: int, paged: bool, turn: int, index: Index) -> Array:
    with _opened(source) as raster:
        layers = [] if paged else [_values(raster, band)]
        for name in raster.subdatasets if paged else ():
            with rasterio.open(name, driver="GTiff") as page:
                if page.shape != raster.shape or page.count != 1:
                    raise source.error("its pages differ in size. Save each on its own.")
                source.check_shape(page.block_shapes[0])
                layers.append(_values(_self_contained(page, source), band))
    return turned_upright(np.stack(layers) if paged else layers[0], turn)[index]


def _values(raster: Any, band: int) -> Array:
    data = with_gaps(raster.read(band))
    if (marker := raster.nodatavals[band - 1]) is not None:
        data[matches(data, marker)] = np.nan
    if ColorInterp.alpha in raster.colorinterp and raster.count > 1:
        alpha = raster.read(raster.colorinterp.index(ColorInterp.alpha) + 1)
        data[alpha < (np.iinfo(alpha.dtype).max if alpha.dtype.kind in "iu" else 1) / 2] = np.nan
    if raster.mask_flag_enums[band - 1] in ([MaskFlags.per_dataset], []):
        data[raster.read_masks(band) == 0] = np.nan
    scale, offset = raster.scales[band - 1], raster.offsets[band - 1]
    return data if (scale, offset) == (1, 0) else data * np.float64(scale) + offset


def _place(field: Field) -> dict[str, Any]:
    """The georeferencing of the field's own raster, or else that of its coordinates."""
    if about := _raster_of(field):
        place, (left, top) = dict(about.place), field.origin.margin
        if place["transform"]:
            a, b, c, d, e, f = place["transform"][:6]
            place["transform"] = Affine(a, b, c - a * left - b * top, d, e, f - d * left - e * top)
        place["gcps"] = [
            GroundControlPoint(p.row + top, p.col + left, p.x, p.y, p.z) for p in place["gcps"]
        ]
        place["rpcs"] = None if left or top else place["rpcs"]
        return {key: value for key, value in (place | {"crs": field.crs}).items() if value}
    axes = [field.axes[k] for k in field.order[:2]]
    if len(axes) < 2 or not all(axis.given and is_even(axis.centers) for axis in axes):
        return {}
    (left, _), (_, top) = field.bounds[:2]
    return {
        "crs": field.crs,
        "transform": Affine(abs(axes[0].step), 0, left, 0, -abs(axes[1].step), top),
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
        _gdal(),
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
    if about.colours[:3] == _RGB:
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
    picture, place = _pictures(fields[0])[0], _place(fields[0]).get("transform")
    marker = min(-9999.0, 10 * np.floor(np.nanmin(picture)))
    height, width = picture.shape
    place = place or Affine(1, 0, -0.5, 0, -1, height - 0.5)
    with _gdal(), rasterio.MemoryFile(ext=".asc") as memory:
        with memory.open(
            "AAIGrid", width, height, 1, None, place, "float64", marker, significant_digits=17
        ) as new:
            new.write(np.nan_to_num(picture, nan=marker), 1)
        path.write_bytes(memory.read())


def side_files(field: Field, path: Path) -> dict[Path, bytes]:
    """What the format keeps in files beside its own."""
    about = _raster_of(field)
    if path.suffix.lower() == ".asc":
        wkt = field.crs and rasterio.CRS.from_user_input(field.crs).to_wkt(version="WKT1_ESRI")
        return {path.with_suffix(".prj"): wkt.encode()} if wkt else {}
    if about and about.class_names and field.classes and field.origin.margin == (0, 0):
        return {path.with_name(f"{path.name}.aux.xml"): about.class_names}
    return {}
