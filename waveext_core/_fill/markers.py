"""Numbers that stand for gaps: those that were declared, and those that look like it."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from .._base.types import Array

_INTEGER_ENDS = (2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1)
_HUGE = 1e15
# How many times the range of the other values away a usual marker, and any number, is stray.
_APART_IF_USUAL, _APART = 2.0, 1e4
_FEWEST_OTHERS = 3


class Markers(NamedTuple):
    values: tuple[float, ...] = ()
    valid: tuple[float, float] = (-math.inf, math.inf)

    def unmarked(self, data: Array) -> Array:
        """The cells that are neither NaN, nor a marker, nor outside the valid range."""
        known = ~np.isnan(data)
        with np.errstate(over="ignore"):  # Python floats are compared in the data's precision
            for value in self.values:
                known &= data != value
                if data.dtype == float and abs(value) > _HUGE:  # it may have been a single once
                    known &= data != float(np.float32(value))
            if self.valid != (-math.inf, math.inf):
                known &= (data >= self.valid[0]) & (data <= self.valid[1])
        return known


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
