"""Fields in PNG and JPEG images, and what they share with TIFF."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, JpegImagePlugin, PngImagePlugin

from .._base.errors import InputError
from .._base.types import Array
from .._labels.axis import picture_axes
from .._labels.field import Field, with_gaps
from .origins import Picture
from .source import Source

ORIENTATION_TAG = 274


def read_image(source: Source, any_colour: bool = False) -> list[Field]:
    with source.decoding("an image"), source.open() as stream:
        image = _open(stream, source)
        source.check_shape(image.size[::-1])
        key = image.info.get("transparency")
        if image.format == "PNG" and str(image.tile[0].args).endswith(("A;16B", "RGB;16B")):
            pixels = _deep_pixels(source)
        elif image.mode.startswith("I") or (image.mode == "L" and key is None):
            pixels = np.asarray(image)[..., None]
        else:
            pixels, key = np.asarray(image.convert("RGBA")), None
        orientation = image.getexif().get(ORIENTATION_TAG, 1)
    data = grey_values(pixels, source, any_colour, has_alpha=pixels.shape[-1] in (2, 4))
    if key is not None:
        data[(pixels == key).all(axis=-1)] = np.nan
    data = turned_upright(data, orientation)
    return [Field(data, picture_axes(data.shape), origin=Picture(pixels.dtype))]


def _open(stream: Any, source: Source) -> Any:
    """Open without `Image.open`, whose own size limit would warn before ours refuses."""
    if source.head().startswith(b"\x89PNG"):
        return PngImagePlugin.PngImageFile(stream)
    return JpegImagePlugin.JpegImageFile(stream)


def _deep_pixels(source: Source) -> Array:
    """Pillow keeps only the high byte of 16-bit pixels with several channels; fetch both."""

    def decoded(raw_mode: str | None) -> tuple[Array, str]:
        with source.open() as stream:
            image = _open(stream, source)
            own_mode = image.tile[0].args
            image.tile = [tile._replace(args=raw_mode or own_mode) for tile in image.tile]
            return np.asarray(image).astype(np.uint16), own_mode

    high, mode = decoded(None)
    if mode == "LA;16B":
        both, _ = decoded("RGBA")
        return both[..., 0::2] << 8 | both[..., 1::2]
    return high << 8 | decoded(mode.replace("16B", "16L"))[0]


def grey_values(pixels: Array, source: Source, any_colour: bool, has_alpha: bool) -> Array:
    """One value a pixel from channels along the last axis; NaN where mostly transparent."""
    missing = np.zeros(pixels.shape[:-1], dtype=bool)
    if has_alpha:
        opaque = np.iinfo(pixels.dtype).max if pixels.dtype.kind in "iu" else 1
        pixels, missing = pixels[..., :-1], pixels[..., -1] < opaque / 2
    if pixels.shape[-1] > 1:
        if any_colour:
            return with_gaps(pixels.mean(axis=-1), missing)
        differs = (pixels != pixels[..., :1]) & (pixels == pixels)
        if (differs.any(axis=-1) & ~missing).any():
            raise source.error(
                "it is a colour image, and a field has one value a pixel. Convert it to grey, "
                "or save it as TIFF, whose channels and class codes are filled as such."
            )
    return with_gaps(pixels[..., 0], missing)


def turned_upright(data: Array, orientation: int) -> Array:
    """Apply an EXIF or TIFF orientation to the last two axes."""
    if orientation in (5, 6, 7, 8):
        data = np.swapaxes(data, -1, -2)
    down = -1 if orientation in (3, 4, 7, 8) else 1
    across = -1 if orientation in (2, 3, 6, 7) else 1
    return data[..., ::down, ::across]


def as_picture(field: Field) -> Array:
    """The values with the top row first, whatever order the field's file had."""
    if not any(axis.given for axis in field.axes) and field.data.ndim > 1:
        return field.data if field.axes[-2].step < 0 else field.data[..., ::-1, :]
    return np.atleast_2d(field.values.T)[..., ::-1, :]


def write_png(fields: Sequence[Field], path: Path) -> None:
    """Write the values rounded to the grey levels of the image that the field came from."""
    dtype = fields[0].origin.dtype
    levels = np.clip(np.rint(np.nan_to_num(as_picture(fields[0]))), 0, np.iinfo(dtype).max)
    key = None
    if (gaps := np.isnan(as_picture(fields[0]))).any():  # a grey level that no pixel has marks them
        unused = np.setdiff1d(np.arange(np.iinfo(dtype).max + 1), levels[~gaps])
        if not unused.size:
            raise InputError(
                "No grey level is free to mark the gaps that are left. Use .tif.", "file"
            )
        levels[gaps] = key = int(unused[0])
    Image.fromarray(levels.astype(dtype)).save(path, format="PNG", transparency=key)
