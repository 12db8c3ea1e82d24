"""The neighbours of each cell of a grid."""

from __future__ import annotations

import math

import numpy as np

from .._base.types import Array


def combine_neighbours(
    combine: np.ufunc, array: Array, axis: int, out: Array, wraps: bool = True
) -> Array:
    """Of the cells before and after each, on an axis of two cells or more.

    An axis that does not wrap round is mirrored at its ends.
    """
    size, stride = array.shape[axis], math.prod(array.shape[axis + 1 :])
    lines, ends = array.reshape(-1, size, stride), out.reshape(-1, size, stride)
    flat = array.ravel()  # flat slices keep the main pass contiguous
    combine(flat[: -2 * stride], flat[2 * stride :], out=out.ravel()[stride:-stride])
    combine(lines[:, 1], lines[:, -1 if wraps else 0], out=ends[:, 0])
    combine(lines[:, -2], lines[:, 0 if wraps else -1], out=ends[:, -1])
    return out


def grown(marked: Array, *, diagonally: bool = False) -> Array:
    """The marked cells of a periodic grid, and their neighbours."""
    result, around = marked.copy(), np.empty(marked.shape, bool)
    for axis, n in enumerate(marked.shape):
        if n > 1:
            result |= combine_neighbours(
                np.logical_or, result if diagonally else marked, axis, around
            )
    return result
