"""Building a fit of any kind from a saved file."""

from __future__ import annotations

import os

import numpy as np

from .._base.types import Array
from .._functions import storage
from .._functions.approximation import Approximation
from .._functions.point_fit import PointFit, Spread
from .._local.functions import LocalApproximation
from .._local.hierarchy import Hierarchy, Terms
from .._local.indices import IndexSet
from .fitting import approximator

_BLOCK_BITS = 3


def load(path: str | os.PathLike[str]) -> Approximation:
    """Read a fit that `Approximation.save` wrote. Nothing in the file is ever executed.

    >>> fit = load("fit.npz")  # doctest: +SKIP
    """
    array, wavelet, grid, domain, record, levels, scattered = storage.read(path)
    fit: Approximation
    common = wavelet, grid, domain, record, approximator
    if levels is not None:
        try:
            corrections = _corrections(levels, grid.ndim, wavelet._father.width)
        except ValueError as error:
            raise storage.damaged(path, str(error)) from None
        hierarchy = Hierarchy(array, [wavelet._father] * grid.ndim, corrections)
        fit = LocalApproximation(hierarchy, *common)
    elif record.is_edited:
        fit = Approximation(array, *common).with_coefficients(array)
    elif scattered is not None:
        points, noise, std, bounds = scattered
        fit = PointFit(array, *common, points, noise, Spread(std, bounds))
    else:
        fit = Approximation(array, *common)
    fit.axis_names = record.axis_names or fit.axis_names
    return fit


def _corrections(levels: list[tuple[Array, Array]], ndim: int, width: int) -> list[Terms]:
    """A lone term needs its surroundings on every coarser level, so those are counted first."""
    corrections, blocks, needed = [], np.zeros((ndim, 0), np.int64), 0
    for indices, values in reversed(levels):
        blocks = IndexSet(np.hstack([blocks >> 1, indices >> _BLOCK_BITS])).indices
        needed += blocks.shape[1] * (2**_BLOCK_BITS + 2 * width) ** ndim
        if needed > storage.MAX_COEFFICIENTS:
            raise ValueError("its functions are too scattered to evaluate")
        functions = IndexSet(indices)
        if not np.array_equal(functions.indices, indices):
            raise ValueError("its functions are repeated or out of order")
        corrections.append(Terms(functions, values))
    return corrections[::-1]
