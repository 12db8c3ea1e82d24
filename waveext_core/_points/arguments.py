"""Checking the data given to `fit_points`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array
from .._discrete.grid import place as place_text
from .._domains import Domain
from .readings import Readings, distinct_places, grouped
from .strays import strays

_FLAT = 1e-7  # the thickness, as a share of the size, below which a cloud has lost a dimension
_FEWEST_DIGITS = 1e6  # roundings of a coordinate across the cloud
_SHAPES = ("at one place", "on one line", "in one plane")


class Data(NamedTuple):
    """The place of each reading that counts, those readings, and notes on rows left out."""

    points: Array
    readings: Readings
    notes: tuple[str, ...]


def checked_data(points: ArrayLike, values: ArrayLike, domain: Domain | None = None) -> Data:
    """The complete rows, without copies, and without strays that lie outside the ``domain``."""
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
    notes: tuple[str, ...] = (
        (f"{unplaced:,} values have a NaN coordinate, and were left out.",) if unplaced else ()
    )
    rows = np.flatnonzero(has_value & has_place)
    if not len(rows):
        raise InputError("No point has both a place and a value: each row has a NaN.", "values")
    first, place = distinct_places(where[rows])
    is_stray = strays(where[rows[first]])
    if domain is not None and domain.ndim == where.shape[1] and is_stray.any():
        is_stray[is_stray] = ~domain.contains(*where[rows[first[is_stray]]].T)
    if is_stray.any():
        notes += (_left_out(where, rows[is_stray[place]]),)
        rows = rows[~is_stray[place]]
        first, place = distinct_places(where[rows])
    where, what = where[rows], what[rows]
    _check_spread(where)
    readings, counted = grouped(where, what, first, place)
    return Data(where if counted.all() else where[counted], readings, notes)


def _left_out(points: Array, rows: Array) -> str:
    example = f"Row {rows[0]}, at {place_text(points[rows[0]])},"
    subject = f"{example} lies" if len(rows) == 1 else f"{example} and {len(rows) - 1:,} more lie"
    return (
        f"{subject} far from all other points, and would leave them too few cells. Such rows are "
        "left out: correct their coordinates, or give a domain that holds them."
    )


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
