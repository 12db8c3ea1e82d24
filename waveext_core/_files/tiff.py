"""Fields in TIFF and GeoTIFF files."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from PIL import TiffImagePlugin

from .._base.types import Array
from .field import Axis, Field, Picture, matches, picture_axes
from .images import as_picture, grey_values, turned_upright
from .source import Source

_ORIENTATION, _NODATA = 274, 42113
_SCALE, _TIEPOINT, _TRANSFORM, _GEOKEYS = 33550, 33922, 34264, 34735
_GEOTAGS = (_SCALE, _TIEPOINT, _TRANSFORM, _GEOKEYS, 34736, 34737, 42112)
_ALPHA = (tifffile.EXTRASAMPLE.ASSOCALPHA, tifffile.EXTRASAMPLE.UNASSALPHA)


def read_tiff(source: Source, any_colour: bool = False) -> Field:
    with (
        source.decoding("TIFF"),
        source.open() as stream,
        tifffile.TiffFile(stream, is_ome=False) as tiff,  # OME metadata can name other files
    ):
        series = tiff.series[0]
        page: Any = series.keyframe
        shape = [
            count for count, axis in zip(series.shape, series.axes, strict=True) if axis != "S"
        ]
        source.check_shape(shape)
        source.check_shape([math.prod(page.chunks) // page.samplesperpixel])
        if page.samplesperpixel > 4:
            raise source.error(f"it has {page.samplesperpixel} bands. Save one band on its own.")
        pixels = _decode(series, page, source)
        has_alpha = bool(page.extrasamples) and page.extrasamples[-1] in _ALPHA
        data = grey_values(_shades(pixels, page, has_alpha), source, any_colour, has_alpha)
        if (marker := page.tags.valueof(_NODATA)) is not None:
            data[matches(data, float(str(marker).replace(",", ".")))] = np.nan
        for other in tiff.series[1:2]:  # GDAL keeps a mask of valid pixels in a second image
            if other.keyframe.subfiletype & tifffile.FILETYPE.MASK and other.shape == data.shape:
                data[other.asarray() == 0] = np.nan
        data = turned_upright(data, page.tags.valueof(_ORIENTATION, 1))
        geotags = tuple(
            (tag.code, tag.dtype, tag.count, tag.value)
            for tag in page.tags.values()
            if tag.code in _GEOTAGS
        )
        return Field(data, _axes(data.shape, page), origin=Picture(pixels.dtype, geotags))


def _decode(series: Any, page: Any, source: Source) -> Array:
    """The pixels, with the channels along the last axis."""
    try:
        pixels = series.asarray(maxworkers=1)
    except (ValueError, ImportError, NotImplementedError) as error:
        # Pillow has the codecs that tifffile leaves to an optional package, LZW above all.
        if "imagecodecs" not in str(error):
            raise
        pixels = _decode_with_pillow(series, source)
    if "S" in series.axes:
        return np.moveaxis(pixels, series.axes.index("S"), -1)
    return pixels[..., None]


def _decode_with_pillow(series: Any, source: Source) -> Array:
    page = series.keyframe
    exact = page.bitspersample <= 8 or (page.samplesperpixel == 1 and page.bitspersample <= 32)
    untouched = page.photometric != 0 and page.tags.valueof(_ORIENTATION, 1) == 1
    if not (exact and page.planarconfig == 1 and page.parent.byteorder == "<" and untouched):
        raise source.error(
            f"its {page.compression.name} compression needs `pip install imagecodecs`. "
            "Or save it uncompressed or with Deflate."
        )
    with source.open() as stream:
        image = TiffImagePlugin.TiffImageFile(stream)
        frames = []
        for member in series.pages:
            image.seek(member.index)
            frames.append(np.asarray(image).astype(series.dtype))
    return np.reshape(frames, series.shape)


def _shades(pixels: Array, page: Any, has_alpha: bool) -> Array:
    """Pixels in which more means brighter."""
    if page.photometric == tifffile.PHOTOMETRIC.PALETTE and not has_alpha:
        return (page.colormap.T >> (8 if page.colormap.max() > 255 else 0))[
            pixels[..., 0].astype(int)
        ]
    if page.photometric == tifffile.PHOTOMETRIC.MINISWHITE and pixels.dtype == bool:
        return ~pixels
    return pixels


def _axes(shape: tuple[int, ...], page: Any) -> tuple[Axis, ...]:
    """Map coordinates, if the file is a GeoTIFF that is not rotated."""
    scale, tie, matrix = (page.tags.valueof(code) for code in (_SCALE, _TIEPOINT, _TRANSFORM))
    if scale is not None and tie is not None:
        steps = (scale[0], -scale[1])
        starts = (tie[3] - tie[0] * steps[0], tie[4] - tie[1] * steps[1])
    elif matrix is not None and (matrix := np.ravel(matrix))[1] == matrix[4] == 0:
        steps, starts = (matrix[0], matrix[5]), (matrix[3], matrix[7])
    else:
        return picture_axes(shape)
    if not (np.isfinite([steps, starts]).all() and all(steps)):
        return picture_axes(shape)
    keys = np.reshape(page.tags.valueof(_GEOKEYS, ()), (-1, 4)).tolist()
    offset = 0 if [1025, 0, 1, 2] in keys else 0.5  # that key ties centres, not corners, to the map
    x, y = (
        Axis(name, start + step * (np.arange(count) + offset), name)
        for name, start, step, count in zip("xy", starts, steps, shape[::-1], strict=False)
    )
    return (*picture_axes(shape)[:-2], y, x)


def _moved(code: int, value: Any, margin: tuple[int, int]) -> Any:
    """A tag's value once cells have been added at the left and the top."""
    if code == _TIEPOINT:
        return (np.reshape(value, (-1, 6)) + np.pad(margin, (0, 4))).ravel()
    if code == _TRANSFORM:
        matrix = np.reshape(value, (4, 4)).copy()
        matrix[:, 3] -= matrix[:, :2] @ margin
        return matrix.ravel()
    return value


def write_tiff(field: Field, path: Path) -> None:
    """Write floats, so nothing is rounded, with the place on the map that the file had."""
    origin = field.origin if isinstance(field.origin, Picture) else Picture(None)
    tags: list[Any] = [
        (*tag[:3], _moved(tag[0], tag[3], origin.margin), True) for tag in origin.geotags
    ]
    picture = field.data if tags else as_picture(field)
    tifffile.imwrite(path, picture, photometric="minisblack", compression="zlib", extratags=tags)
