"""Checking the data given to `fit_points`."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array

_FLAT = 1e-7  # the thickness, as a share of the size, below which a cloud has lost a dimension
_FEWEST_DIGITS = 1e6  # roundings of a coordinate across the cloud
_SHAPES = ("at one place", "on one line", "in one plane")


def checked_data(points: ArrayLike, values: ArrayLike) -> tuple[Array, Array, tuple[str, ...]]:
    """The complete and distinct rows, and notes on what was left out."""
    where, what = _numbers(points, "points"), _numbers(values, "values")
    where = where[:, None] if where.ndim == 1 else where
    what = what[:, 0] if what.shape[1:] == (1,) else what
    if where.ndim != 2 or what.shape != where.shape[:1] or not 1 <= where.shape[1] <= 3:
        advice = " Transpose points." if where.shape[1:] == what.shape else ""
        raise InputError(
            "points must have shape (m, d), with d from 1 to 3, and values shape (m,); got "
            f"{where.shape} and {what.shape}.{advice}",
            "points",
        )
    has_value, has_place = ~np.isnan(what), ~np.isnan(where).any(axis=1)
    unplaced = np.count_nonzero(has_value & ~has_place)
    notes = (f"{unplaced:,} values have a NaN coordinate, and were left out.",) if unplaced else ()
    where, what = where[has_value & has_place], what[has_value & has_place]
    if not len(what):
        raise InputError("No point has both a place and a value: each row has a NaN.", "values")
    _check_spread(where)
    distinct = _distinct_rows(np.column_stack([where, what]))
    return where[distinct], what[distinct], notes


def _numbers(given: ArrayLike, name: str) -> Array:
    try:
        if np.iscomplexobj(given):
            raise TypeError("fit the real and imaginary parts separately")
        array: Array = np.ma.filled(np.ma.asarray(given, float), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}", name) from None
    if np.isinf(array).any():
        row = np.argwhere(np.isinf(np.atleast_1d(array)))[0, 0]
        raise InputError(f"{name} is infinite in row {row}. Use NaN to leave a row out.", name)
    return array


def _check_spread(points: Array) -> None:
    extent = np.ptp(points, axis=0)
    is_spread = extent > _FEWEST_DIGITS * np.spacing(np.abs(points).max(axis=0))
    scaled = (points - points.mean(axis=0))[:, is_spread] / extent[is_spread]
    sizes = np.linalg.svd(scaled, compute_uv=False) if is_spread.any() else np.zeros(1)
    rank = np.count_nonzero(sizes > _FLAT * sizes[0])
    if rank < points.shape[1]:
        remedy = f"Give {rank}-D coordinates along it" if rank else "Add points elsewhere"
        raise InputError(
            f"The {len(points):,} points lie {_SHAPES[rank]}, so they do not determine a "
            f"{points.shape[1]}-D function. {remedy}.",
            "points",
        )


def _distinct_rows(rows: Array) -> Array:
    """A row given twice would pass for proof that there is no noise."""
    mixed = np.zeros(len(rows), np.uint64)
    for column in rows.T:  # sorting by one mix of the bits is far faster than by each column
        mixed = (mixed ^ (mixed >> 31) ^ column.copy().view(np.uint64)) * 0x9E3779B97F4A7C15
    order = np.argsort(mixed)
    repeats = (rows[order[1:]] == rows[order[:-1]]).all(axis=1)
    return np.sort(order[np.r_[True, ~repeats]])
