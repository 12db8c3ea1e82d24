"""Rows that are absent from a series count towards the size of the gap that they touch."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from .._base.types import Array
from .._extend.layout import Layout

# The usual step is the longest of this many around it, once the very longest are set aside. So
# neither a change of the sampling rate nor uneven sampling counts as an outage.
_WINDOW, _SET_ASIDE = 21, 3
_ROUNDING = 0.12  # of a step: months differ in length


def cells_with_absent(gaps: Array, layout: Layout) -> Array | None:
    """For each cell of a gap, how many cells it stands for. None if that is 1 everywhere."""
    counts = None
    for axis, line in enumerate(layout.positions):
        absent = None if line is None else absent_after(line[: gaps.shape[axis]])
        if absent is not None and absent.any():
            along = np.moveaxis(gaps, axis, -1)
            own = np.ones(along.shape)
            own[..., :-1] += absent
            own[..., 1:] += absent * ~along[..., :-1]
            counts = np.moveaxis(own, -1, axis) * (1 if counts is None else counts)
    return counts


def absent_after(positions: Array) -> Array:
    """How many rows are absent between each position and the next."""
    steps = np.diff(positions)
    size = min(_WINDOW, len(steps) - 1 + len(steps) % 2)
    if size < 3:
        return np.zeros(len(steps))
    rank = max(size // 2, size - 1 - _SET_ASIDE)
    usual = ndimage.rank_filter(steps, rank, size)[size // 2 : len(steps) - size // 2]
    usual = np.pad(usual, size // 2, "edge")
    ratios = np.divide(steps, usual, out=np.ones(len(steps)), where=usual > 0)
    return (np.floor(ratios + _ROUNDING) - 1).clip(0)
