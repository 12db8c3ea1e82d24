"""Validation of the numbers that describe a domain."""

from __future__ import annotations

import reprlib
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Array, Bounds

# Squares of lengths in this range neither overflow nor underflow.
LARGEST, SMALLEST = 1e150, 1e-150


def as_numbers(value: Any, what: str, argument: str = "domain") -> Array:
    """``value`` as a new array of finite floats; ``what`` names it in the error."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO":
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{what} must be real numbers in rows of equal length, not {reprlib.repr(value)}.",
            argument,
        ) from None
    if not (np.abs(array) <= LARGEST).all():
        raise InputError(
            f"{what} must be finite (at most {LARGEST:g} in size), not {reprlib.repr(value)}.",
            argument,
        )
    return array


def as_bounds(value: Any, what: str = "The bounds", argument: str = "domain") -> Bounds:
    """One ``(low, high)`` per axis, with ``low < high``. A bare pair means one axis."""
    array = np.atleast_2d(as_numbers(value, what, argument))
    if array.ndim != 2 or array.shape[1] != 2 or not 1 <= len(array) <= 3:
        raise InputError(
            f"{what} must be one (low, high) pair per axis, for 1 to 3 axes, "
            f"such as [(0, 1), (0, 2)], not {reprlib.repr(value)}.",
            argument,
        )
    for axis, (low, high) in zip("xyz", array.tolist(), strict=False):
        if high - low < SMALLEST:
            raise InputError(
                f"{what} along {axis} run from {low!r} to {high!r}, which is empty. "
                "Give one (low, high) pair per axis, with low below high.",
                argument,
            )
    return tuple((low, high) for low, high in array.tolist())
