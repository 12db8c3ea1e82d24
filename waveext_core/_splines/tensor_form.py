"""Quadratic forms on all the splines of a small tensor space, and their banded factors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .._base.types import Array
from .._linalg.axis_matrix import AxisMatrix
from .._linalg.axis_operator import apply_all
from .._linalg.cholesky.banded import BandedCholesky
from .axis import SplineAxis
from .pairs import Pairs

_FIRST_SHIFT = 1e-15  # of the diagonal


@dataclass(frozen=True, eq=False)
class TensorForm:
    """A sum of quadratic terms cᵀMc. Forms add up, and can be multiplied by numbers.

    ``entries`` holds M by `Pairs`, which suits any weighted sum of squares of values, or of
    derivatives or differences of one kind.
    """

    axes: tuple[SplineAxis, ...]
    entries: Array

    def __add__(self, other: TensorForm) -> TensorForm:
        return TensorForm(self.axes, self.entries + other.entries)

    def __mul__(self, weight: float) -> TensorForm:
        return TensorForm(self.axes, weight * self.entries)

    def factorise(self) -> TensorFactor:
        """Cholesky's factor. Where rounding spoils a nearly singular M, its diagonal is raised."""
        storage, shift = _BandStorage(self.axes), _FIRST_SHIFT
        while True:
            band = storage.band(self.entries)
            band[:, 0] *= 1 + shift
            try:
                return TensorFactor(storage, BandedCholesky(band))
            except np.linalg.LinAlgError:
                if shift > 1:
                    raise
                shift *= 100


class TensorFactor:
    """The factorised matrix M of a `TensorForm`."""

    def __init__(self, storage: _BandStorage, factor: BandedCholesky) -> None:
        self._storage, self._factor = storage, factor

    def solve(self, right: Array) -> Array:
        """M⁻¹ times an array of coefficients, or times each of a stack of them."""
        order = self._storage.order
        rows = right.reshape(-1, len(order))
        solutions = np.empty_like(rows)
        solutions[:, order] = self._factor.solve(rows[:, order].T).T
        return solutions.reshape(right.shape)

    def log_determinant(self) -> float:
        """The logarithm of the determinant of M."""
        return self._factor.log_determinant()

    def variances(self, positions: Sequence[Array]) -> Array:
        """The variance of a spline whose coefficients have the covariance M⁻¹.

        It is given at every combination of the positions along the axes, which are in cells.
        """
        pairs = self._storage.pairs
        shape = [each.size for each in pairs]
        owners = self._storage.band(np.arange(math.prod(shape)).reshape(shape))
        entries = self._factor.inverse_in_band()
        entries[:, 1:] *= 2
        sums = np.bincount(owners.ravel(), entries.ravel(), math.prod(shape)).reshape(shape)
        products = [each.products(line) for each, line in zip(pairs, positions, strict=True)]
        return apply_all([AxisMatrix(matrix) for matrix in products], sums).clip(0)


def factorisation_flops(axes: Sequence[SplineAxis]) -> float:
    """About how many operations `TensorForm.factorise` takes."""
    size, band = math.prod(axis.size for axis in axes), _bandwidth(axes)
    return size * band**2 * (1 - 2 * band / (3 * size))


def form_bytes(axes: Sequence[SplineAxis]) -> int:
    """The memory that a `TensorForm` takes."""
    return 8 * math.prod(Pairs(axis).size for axis in axes)


def factor_bytes(axes: Sequence[SplineAxis]) -> float:
    """About the memory that a `TensorFactor` takes."""
    return 8 * math.prod(axis.size for axis in axes) * _bandwidth(axes)


def _bandwidth(axes: Sequence[SplineAxis]) -> float:
    return min(map(_filled_share, axes)) * math.prod(axis.size for axis in axes)


def _filled_share(axis: SplineAxis) -> float:
    return (Pairs(axis).reach + 1) / axis.size


class _BandStorage:
    """A numbering of the tensor splines that keeps their matrices banded.

    ``order`` lists the flat index of the spline in each row.
    """

    def __init__(self, axes: Sequence[SplineAxis]) -> None:
        self.pairs = [Pairs(axis) for axis in axes]
        # The axis that gives the narrowest band is numbered slowest.
        self._sequence = sorted(range(len(axes)), key=lambda a: _filled_share(axes[a]))
        shape = [axis.size for axis in axes]
        places = np.arange(math.prod(shape)).reshape(shape)
        places = places[np.ix_(*(each.ranks.argsort() for each in self.pairs))]
        self.order = places.transpose(self._sequence).ravel()

    def band(self, entries: Array) -> Array:
        """Row i holds the matrix's entries (i, i), (i, i + 1), …"""
        first, *others = (self.pairs[axis] for axis in self._sequence)
        entries = entries.transpose(self._sequence)
        for axis, pairs in reversed(list(enumerate(others, 1))):
            rows = np.arange(pairs.axis.size)
            entries = entries.take(pairs.number(rows[:, None], rows), axis)
        rows = np.arange(first.axis.size)[:, None]
        entries = entries[first.number(rows, rows + np.arange(first.reach + 2))]
        rows_first = [*range(0, entries.ndim, 2), *range(1, entries.ndim, 2)]
        inner = math.prod(pairs.axis.size for pairs in others)
        blocks = np.ascontiguousarray(entries.transpose(rows_first)).reshape(len(rows), inner, -1)
        width = 0
        for pairs in (first, *others):
            width = width * pairs.axis.size + pairs.reach
        # Each row of a block starts at the block's first column; skip to its diagonal.
        outer, row, column = blocks.strides
        skewed = as_strided(blocks, (len(rows), inner, width + 1), (outer, row + column, column))
        return skewed.reshape(-1, width + 1)
