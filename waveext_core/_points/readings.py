"""The measurements, grouped by the place where they were taken."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import Array

_COMMON = 0.05  # the share of all readings from which two can well have a value by chance


class Readings(NamedTuple):
    """The mean of the readings at each distinct place, and how many they are.

    ``scatter`` is the square root of the sum of the readings' squared distances from their means.
    """

    places: Array
    means: Array
    counts: Array
    scatter: float

    @property
    def total(self) -> int:
        """The number of readings."""
        return int(self.counts.sum())


def distinct_places(points: Array) -> tuple[Array, Array]:
    """The first row at each place, in the order given, and for each row the number of its place."""
    mixed = np.zeros(len(points), np.uint64)
    for column in points.T:  # sorting by one mix of the bits is far faster than by each column
        mixed = (mixed ^ (mixed >> 31) ^ (column + 0.0).view(np.uint64)) * 0x9E3779B97F4A7C15
    order = np.argsort(mixed)
    is_new = np.r_[True, (points[order[1:]] != points[order[:-1]]).any(axis=1)]
    if is_new.all():
        return (np.arange(len(points)),) * 2
    first = np.empty(len(points), np.intp)
    first[order] = np.minimum.reduceat(order, np.flatnonzero(is_new))[np.cumsum(is_new) - 1]
    return np.unique(first, return_inverse=True)


def grouped(points: Array, values: Array, first: Array, place: Array) -> tuple[Readings, Array]:
    """The readings at the `distinct_places`, and which rows count as readings.

    A row that was given twice would pass for proof that there is no noise. So where the values
    at a place all agree, they count once. They count in full if they agree by chance, as yes/no
    outcomes do: if their value is common, and the readings at some other place disagree.
    """
    counted = np.ones(len(values), bool)
    if len(first) == len(values):
        return Readings(points, values, np.ones(len(values)), 0.0), counted
    offsets = values - values[first][place]
    counted = (np.bincount(place, offsets != 0) > 0)[place]
    if counted.any():
        _, which, uses = np.unique(values, return_inverse=True, return_counts=True)
        elsewhere = uses[which] - np.bincount(place)[place]
        counted |= elsewhere >= _COMMON * len(values)
    counted[first] = True
    counts = np.bincount(place, counted)
    shifts = np.bincount(place, offsets) / counts
    scatter = float(np.hypot.reduce(offsets - shifts[place]))
    return Readings(points[first], values[first] + shifts, counts, scatter), counted
