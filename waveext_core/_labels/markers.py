"""Numbers that stand for gaps: those that were declared, and those that look like it."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array
from .conventions import Attributes

_INTEGER_ENDS = (2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1)
_HUGE = 1e15
# How many times the range of the other values away a usual marker, and any number, is stray.
_APART_IF_USUAL, _APART = 2.0, 1e4
_FEWEST_OTHERS = 3
_USUAL = (-999, -999.9, -9999, -9999.9, -99999, -32767, -32768, 9999, 99999)
# What NetCDF leaves in cells that were never written. Bytes have no such value.
_UNWRITTEN = {
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "u8": 18446744073709551614,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}
VALID_KEYS = {"valid_range": (0, 1), "valid_min": (0,), "valid_max": (1,)}
UNLIMITED = (-math.inf, math.inf)


class Markers(NamedTuple):
    """Gaps are ``values``, and what lies outside ``valid``. Both hold to within ``rounding``."""

    values: tuple[float, ...] = ()
    valid: tuple[float, float] = UNLIMITED
    rounding: float = 0.0

    def unmarked(self, data: Array) -> Array:
        """The cells that are neither NaN, nor a marker, nor outside the valid range."""
        known = self.present(data)
        return known if self.valid == UNLIMITED else known & self.in_range(data)

    def present(self, data: Array) -> Array:
        known = ~np.isnan(data)
        for value in self.values:
            known &= abs(data - value) > self.rounding if self.rounding else ~matches(data, value)
        return known

    def in_range(self, data: Array) -> Array:
        with np.errstate(over="ignore"):  # Python floats are compared in the data's precision
            return (data >= self.valid[0] - self.rounding) & (data <= self.valid[1] + self.rounding)


def matches(data: Array, marker: float) -> Array:
    """Where ``data`` holds a marker. Huge ones, like -3.4e38, are seldom typed in full."""
    with np.errstate(over="ignore", invalid="ignore"):
        if abs(marker) >= _HUGE and math.isfinite(marker):
            return np.abs(data / np.float64(marker) - 1) < 1e-3
        if data.dtype.kind in "biu":
            return data == marker
        return (data == marker) | (data == np.float32(marker))


def stored_type(dtype: Any, attributes: Attributes) -> np.dtype[Any]:
    """NetCDF-3 has only signed integers, and marks those that are meant to be unsigned."""
    unsigned = str(attributes.get("_Unsigned", "")).lower() == "true"
    dtype = np.dtype(dtype)
    return np.dtype(dtype.str.replace("i", "u")) if unsigned and dtype.kind == "i" else dtype


def packing_of(attributes: Attributes) -> tuple[float, float]:
    """The CF scale and offset."""
    scale, offset = (_numbers(attributes.get(key)) for key in ("scale_factor", "add_offset"))
    return scale[0] if scale else 1.0, offset[0] if offset else 0.0


def declared_markers(attributes: Attributes, dtype: Any, *, unpacked: bool) -> Markers:
    """The gaps that the CF attributes of a NetCDF variable of type ``dtype`` declare.

    They apply to the stored numbers or, with ``unpacked``, to those scaled and offset.
    """
    stored, (scale, offset) = stored_type(dtype, attributes), packing_of(attributes)
    is_packed = (scale, offset) != (1, 0) and scale != 0

    def as_stored(key: str) -> list[float]:
        numbers = _numbers(attributes.get(key))
        turn = 2.0 ** (8 * stored.itemsize) if stored != np.dtype(dtype) else 0
        return [number + turn if number < 0 else number for number in numbers]

    values = [x for key in ("_FillValue", "missing_value") for x in as_stored(key) if x == x]
    limits = list(UNLIMITED)
    for key, ends in VALID_KEYS.items():
        if len(given := as_stored(key)) != len(ends) or stored.kind == "c":
            continue
        if is_packed and _is_unpacked(attributes[key], stored, scale, offset):
            given = [(number - offset) / scale for number in _numbers(attributes[key])]
            ends = ends if scale > 0 else tuple(1 - end for end in ends)
        for end, limit in zip(ends, given, strict=True):
            limits[end] = limit
    low, high = limits if limits[0] < limits[1] else UNLIMITED
    rounding = 0.25 * (
        is_packed and stored.kind in "iu" and (bool(values) or (low, high) != UNLIMITED)
    )
    if not (unpacked and is_packed):
        return Markers(tuple(values), (low, high), rounding)
    low, high = sorted([low * scale + offset, high * scale + offset])
    return Markers(tuple(x * scale + offset for x in values), (low, high), rounding * abs(scale))


def unwritten_marker(attributes: Attributes, dtype: Any) -> tuple[float, ...]:
    """The stored number in the cells of a NetCDF variable that were never given a value."""
    code = np.dtype(dtype).str[1:]
    declared = "_FillValue" in attributes or "_Unsigned" in attributes
    return (float(_UNWRITTEN[code]),) if code in _UNWRITTEN and not declared else ()


def _is_unpacked(limits: Any, stored: np.dtype[Any], scale: float, offset: float) -> bool:
    """Whether a valid range is in the unpacked units, as many files have it against the rule.

    Its type says so, unless it holds whole numbers that only the stored ones can reach.
    """
    if stored.kind not in "iu" or np.asarray(limits).dtype.kind != "f":
        return False
    numbers, (least, most) = np.ravel(limits), (np.iinfo(stored).min, np.iinfo(stored).max)
    packed = (numbers - offset) / scale
    reachable = (abs(packed - (least + most) / 2) <= 0.51 * (most - least)).all()
    return bool(reachable or (numbers % 1).any() or numbers.min() < least or numbers.max() > most)


def _numbers(attribute: Any) -> list[float]:
    try:
        return [] if attribute is None else np.ravel(attribute).astype(float).tolist()
    except (TypeError, ValueError):
        return []


def usual_markers(sample: Array, packing: tuple[float, float]) -> list[float]:
    """The extremes of the known values that, as stored, are numbers often used to mark gaps."""
    if sample.dtype.kind not in "iuf" or not sample.size:
        return []
    ends = {float(sample.min()), float(sample.max())}
    stored = {end: (end - packing[1]) / packing[0] for end in ends}
    return [end for end in ends if abs(stored[end]) >= 1e20 or round(stored[end], 2) in _USUAL]


def stray_markers(sample: Array) -> list[float]:
    """The extremes of the known values that lie too far from all others to be data."""
    if sample.dtype.kind not in "iuf" or len(sample) <= _FEWEST_OTHERS:
        return []
    ends = [float(sample.min()), float(sample.max())]
    # Both ends may be markers, each of which would hide the other.
    for suspects in (ends[:1], ends[1:], ends):
        rest = sample != suspects[0]
        if len(suspects) > 1:
            rest &= sample != suspects[1]
        others = sample[rest]
        if len(others) < _FEWEST_OTHERS:
            continue
        low, high = float(others.min()), float(others.max())
        if all(_is_stray(value, low, high) for value in suspects):
            return suspects + stray_markers(others)
    return []


def _is_stray(value: float, low: float, high: float) -> bool:
    apart, size = max(low - value, value - high), abs(value)
    if size in _INTEGER_ENDS or re.fullmatch(r"-99(\.9+)?|-?999+(\.9+)?", f"{value:.7g}"):
        return apart > _APART_IF_USUAL * (high - low)
    if size >= _HUGE:
        return apart > _APART * max(-low, high)
    return apart > _APART * (high - low) > 0 and size > _APART * max(-low, high) > _APART
