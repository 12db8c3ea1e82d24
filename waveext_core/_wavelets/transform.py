"""The periodic wavelet transform, to full depth along each axis in turn."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array
from .._linalg.banded import Banded
from .._linalg.taps import Taps

Axes = int | Sequence[int] | None


def is_power_of_two(number: int) -> bool:
    return number > 0 and number & (number - 1) == 0


def levels(shape: Sequence[int]) -> Array:
    """The level of every wavelet coefficient: the finest of its axes' levels.

    Along an axis, index 0 (the father function) has level 0, and indices 2^(j−1) to
    2^j − 1 have level j.
    """
    result = np.zeros(tuple(shape), np.int8)
    for indices in np.indices(tuple(shape), sparse=True):
        np.maximum(result, np.frexp(indices)[1], out=result, casting="unsafe")
    return result


def analyse(array: ArrayLike, low: Taps, high: Taps, axes: Axes) -> Array:
    result, axes = _prepared(array, axes)
    for axis in axes:
        smooth, parts = result, []
        while (half := smooth.shape[axis] // 2) >= 1:
            parts.append(_half_step(high, half).apply_transpose(smooth, axis))
            smooth = _half_step(low, half).apply_transpose(smooth, axis)
        result = np.concatenate([smooth, *reversed(parts)], axis)
    return result


def synthesise(array: ArrayLike, low: Taps, high: Taps, axes: Axes) -> Array:
    result, axes = _prepared(array, axes)
    for axis in axes:
        sizes = [2**level for level in range(result.shape[axis].bit_length() - 1)]
        smooth, *details = np.split(result, sizes, axis)
        for size, detail in zip(sizes, details, strict=True):
            smooth = _half_step(low, size).apply(smooth, axis)
            smooth += _half_step(high, size).apply(detail, axis)
        result = smooth if details else smooth.copy()
    return result


@lru_cache(maxsize=512)
def _half_step(taps: Taps, n: int) -> Banded:
    return Banded(taps, 2, n)


def _prepared(array: ArrayLike, axes: Axes) -> tuple[Array, Sequence[int]]:
    values = np.asarray(array)
    try:
        axes = normalize_axis_tuple(range(values.ndim) if axes is None else axes, values.ndim)
    except (TypeError, ValueError):
        raise InputError(
            f"axes must be one or several different axes of this {values.ndim}-D array, from "
            f"{-values.ndim} to {values.ndim - 1}, not {reprlib.repr(axes)}.",
            "axes",
        ) from None
    if not all(is_power_of_two(values.shape[axis]) for axis in axes):
        raise InputError(
            f"The wavelet transform needs a power of two along each axis, not shape "
            f"{values.shape}. Pad the array first, for example with extend."
        )
    return values.astype(np.result_type(values, float), copy=False), axes
