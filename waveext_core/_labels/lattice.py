"""Recognise the grid behind rows of coordinates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.types import Array

# Printed coordinates are rounded; allow them this far off, in steps.
_SLACK = 0.12
# Any rounded coordinates lie on some fine lattice, so a grid must also be reasonably full.
_LEAST_FILL = 0.05


class Lattice(NamedTuple):
    centers: list[Array]  # ascending, per axis
    cells: Array  # the flat cell of each row

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.centers))


def find_lattice(points: Array) -> Lattice | None:
    """The grid that rows of finite coordinates lie on, with room for absent rows, or None."""
    count, ndim = points.shape
    lines = [_distinct(column) for column in points.T]
    used = math.prod(len(centers) for centers, _ in lines)
    if ndim > 1 and max(len(centers) for centers, _ in lines) > count / 1.5 and used > count:
        return None
    all_centers, all_indices = [], []
    for centers, index in lines:
        steps = _steps_from_first(centers, count / _LEAST_FILL)
        if steps is not None:
            index = steps[index]
            centers = np.interp(np.arange(steps[-1] + 1), steps, centers)
        elif ndim == 1 or used > 2 * count:  # uneven lines count only if they are well filled
            return None
        all_centers.append(centers)
        all_indices.append(index)
    shape = tuple(map(len, all_centers))
    if count < (0.3 if ndim == 1 else _LEAST_FILL) * math.prod(shape):
        return None
    return Lattice(all_centers, np.ravel_multi_index(all_indices, shape))


def is_even(centers: Array) -> bool:
    """Whether coordinates advance in equal steps, to within rounding."""
    if len(centers) < 2 or not np.isfinite(centers).all() or centers[0] == centers[-1]:
        return False
    even, step = np.linspace(centers[0], centers[-1], len(centers), retstep=True)
    return bool(np.abs(centers - even).max() <= _SLACK * abs(step))


def _distinct(values: Array) -> tuple[Array, Array]:
    """Like ``np.unique``, but 0.3 and 0.30000000000000004 are one value."""
    unique, index = np.unique(values, return_inverse=True)
    gaps = np.diff(unique)
    starts = np.concatenate([[True], gaps > 1e-5 * gaps.max(initial=0)])
    return unique[starts], (np.cumsum(starts) - 1)[index]


def _steps_from_first(centers: Array, most: float) -> Array | None:
    if len(centers) == 1:
        return np.zeros(1, dtype=int)
    gaps = np.diff(centers)
    step = gaps[gaps < 1.6 * gaps.min()].mean()
    if centers[-1] - centers[0] > most * step:
        return None
    steps = np.concatenate([[0], np.cumsum(np.rint(gaps / step))])
    step = (centers[-1] - centers[0]) / steps[-1]
    fits = np.abs(centers - centers[0] - steps * step).max() <= _SLACK * step
    return steps.astype(int) if fits else None


def laid_out(lattice: Lattice, directions: Sequence[str]) -> tuple[list[Array], Array]:
    """The grid as a picture, with z first, then y from the top down, then x.

    The results are the centres along each of its axes, and the flat cell of each row.
    """
    flips = [slice(None, None, -1 if key == "y" else 1) for key in directions]
    cells = np.arange(math.prod(lattice.shape)).reshape(lattice.shape[::-1])
    lines = [centers[flip] for centers, flip in zip(lattice.centers, flips, strict=True)]
    return lines[::-1], cells.T[tuple(flips)].ravel()[lattice.cells]


def on_cells(shape: Sequence[int], cells: Array, values: Array) -> tuple[Array, Array]:
    """The rows' values on the grid, and the rows whose cell another row gives another value."""
    data, known = np.full(shape, np.nan, np.result_type(values, np.float32)), ~np.isnan(values)
    data.flat[cells[known]] = values[known]
    return data, np.flatnonzero(known & (data.flat[cells] != values))
