"""Rebuild a domain from `Domain.to_dict`. The description may come from anyone."""

from __future__ import annotations

import base64
import math
import reprlib
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._formula import Formula
from .base import Domain, from_steps
from .checks import as_bounds, as_numbers
from .curve import Curve
from .panels import DEGREE
from .paths import MAX_PANELS
from .polygon import Polygon
from .raster import Raster
from .region import Region
from .repair import build_geometry
from .shapes import Ball, Box, Disk, Interval

MAX_CELLS = 1 << 27
_MAX_DEPTH = 8
_CURVE_GAP = 1e-9


def domain_from_dict(description: Any, *, max_items: int = 4_000_000) -> Domain:
    """The domain that ``description`` stands for; anything amiss raises InputError.

    ``max_items`` bounds the count of lists, numbers and characters. A corner counts three.
    """
    _check_size(description, max_items)
    if isinstance(description, dict) and description.get("type") == "combination":
        (steps,) = _fields(description, ("steps",))
        if not isinstance(steps, list):
            raise _damaged("the steps of a combination must be a list")
    else:
        steps = [description]
    cells = sum(_cell_count(step["shape"]) for step in steps if _has_shape(step))
    if cells > MAX_CELLS:
        raise _damaged(f"it has more than {MAX_CELLS:,} cells")
    return from_steps(step if step in ("|", "&", "-") else _piece(step) for step in steps)


def _damaged(reason: str) -> InputError:
    return InputError(f"The stored domain cannot be read: {reason}.", "domain")


def _check_size(description: Any, max_items: int) -> None:
    level, items = [description], 0
    for _ in range(_MAX_DEPTH):
        children: list[Any] = []
        for value in level:
            if isinstance(value, dict | list | tuple | str):
                items += len(value)
                if items > max_items:
                    raise _damaged(f"it holds more than {max_items:,} items")
                if not isinstance(value, str):
                    children += value.values() if isinstance(value, dict) else value
            elif isinstance(value, bool) or not isinstance(value, int | float):
                raise _damaged(f"{reprlib.repr(value)} is no number, text or list")
        level = children
    if level:
        raise _damaged("it is nested too deeply")


def _fields(description: dict[str, Any], names: tuple[str, ...]) -> list[Any]:
    if set(description) != {"type", *names}:
        raise _damaged(f"a {description['type']} has exactly the fields {', '.join(names)}")
    return [description[name] for name in names]


def _piece(description: Any) -> Domain:
    kind = description.get("type") if isinstance(description, dict) else None
    if not isinstance(kind, str) or kind not in _PIECES:
        raise _damaged(f"each piece needs a type, one of {', '.join(_PIECES)}")
    build, names = _PIECES[kind]
    return build(*_fields(description, names))


def _polygon(parts: Any) -> Domain:
    if not isinstance(parts, list) or not all(isinstance(part, list) and part for part in parts):
        raise _damaged("each part of a polygon must be a list of rings")
    return Polygon._from_geometry(build_geometry(parts))


def _curve(x: Any, y: Any) -> Domain:
    real, imaginary = (as_numbers(part, "The coefficients of a curve") for part in (x, y))
    panels, terms = real.shape if real.ndim == 2 else (0, 0)
    if real.shape != imaginary.shape or not (
        1 <= panels <= MAX_PANELS and 2 <= terms <= DEGREE + 1
    ):
        raise _damaged(f"each panel of a curve needs 2 to {DEGREE + 1} coefficients for x and y")
    for series in (real, imaginary):
        gaps = series.sum(axis=1) - np.roll(series @ (-1.0) ** np.arange(terms), -1)
        if abs(gaps).max() > _CURVE_GAP * abs(series[:, 1:]).sum() + 64 * np.spacing(
            abs(series).max()
        ):
            raise _damaged("the panels of a curve do not join")
    return Curve._of(real + 1j * imaginary)


def _region(condition: Any, bounds: Any) -> Domain:
    """A stored condition keeps its reading, also where new input is refused as ambiguous."""
    if isinstance(condition, str):
        condition = Formula(condition, len(as_bounds(bounds)), is_condition=True, strict=False)
    return Region(condition, bounds)


def _has_shape(step: Any) -> bool:
    return isinstance(step, dict) and "shape" in step


def _cell_count(shape: Any) -> int:
    if not (
        isinstance(shape, list)
        and 1 <= len(shape) <= 3
        and all(isinstance(count, int) and count > 0 for count in shape)
    ):
        raise _damaged("the shape of a raster must be one to three positive whole numbers")
    return math.prod(shape)


def _raster(shape: Any, bits: Any, bounds: Any) -> Domain:
    cells = _cell_count(shape)
    size = -(-cells // 8)
    try:
        packed = zlib.decompressobj().decompress(base64.b64decode(bits, validate=True), size + 1)
    except (TypeError, ValueError, zlib.error):
        packed = b""
    if len(packed) != size:
        raise _damaged("the cells of a raster do not match its shape")
    mask = np.unpackbits(np.frombuffer(packed, dtype=np.uint8), count=cells)
    return Raster(mask.view(bool).reshape(shape), bounds)


_PIECES: dict[str, tuple[Callable[..., Domain], tuple[str, ...]]] = {
    "interval": (Interval, ("a", "b")),
    "box": (Box, ("bounds",)),
    "disk": (Disk, ("center", "radius")),
    "ball": (Ball, ("center", "radius")),
    "polygon": (_polygon, ("parts",)),
    "curve": (_curve, ("x", "y")),
    "region": (_region, ("condition", "bounds")),
    "raster": (_raster, ("shape", "bits", "bounds")),
}
