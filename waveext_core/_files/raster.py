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
from rasterio.enums import ColorInterp, MaskFlags

from .._base.types import Array
from .._labels.axis import picture_axes
from .._labels.field import Field, Index, Stored, with_gaps
from .._labels.markers import matches
from .crs import map_axes
from .images import ORIENTATION_TAG, turned_upright
from .origins import Picture
from .source import Source

# GDAL sees the file under a fixed name, and of its folder only these companions.
_SIDE_FILES = ("{name}.aux.xml", "{name}.msk", "{stem}.hdr")
_WORLD_FILES = ("{stem}.tfw", "{stem}.tifw", "{stem}.wld")
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_NAMES = {"GTiff": "in.tif", "AAIGrid": "in.asc"}
RGB = (ColorInterp.red, ColorInterp.green, ColorInterp.blue)
_OPAQUE = (1, 255, 32767, 65535)  # each is in use, whatever type the alpha band has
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
def gdal() -> Iterator[None]:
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
        gdal(),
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
    if about.colours[:3] == RGB and len(fields) == 3:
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
    return [
        replace(field, origin=field.origin._replace(raster=about), companions=tuple(names))
        for field in fields
        if field.name in chosen
    ]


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
    names = side.read_bytes() if side else None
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
        integers=dtype.kind in "iu"
        and (raster.scales[band - 1], raster.offsets[band - 1]) == (1, 0),
        packing=(raster.scales[band - 1], raster.offsets[band - 1]),
    )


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
        top = np.nanmax(alpha)
        data[~(alpha >= next((full for full in _OPAQUE if full >= top), top) / 2)] = np.nan
    if raster.mask_flag_enums[band - 1] in ([MaskFlags.per_dataset], []):
        data[raster.read_masks(band) == 0] = np.nan
    scale, offset = raster.scales[band - 1], raster.offsets[band - 1]
    return data if (scale, offset) == (1, 0) else data * np.float64(scale) + offset
