"""Quadratic forms on all the splines of a small tensor space, and their banded factors."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._base.types import Array
from .._linalg.axis_matrix import SHORT, AxisMatrix, cached_if_short, summation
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
        storage, shift = _storage(self.axes), _FIRST_SHIFT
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
        inverse = self._factor.inverse_in_band()
        inverse[:, 1:] *= 2
        sums = self._storage.summed(inverse)
        for axis, (pairs, line) in enumerate(zip(self._storage.pairs, positions, strict=True)):
            pieces = np.split(line, range(SHORT, len(line), SHORT))
            products = (AxisMatrix(pairs.products(piece)) for piece in pieces)
            sums = np.concatenate([matrix.apply(sums, axis) for matrix in products], axis)
        return sums.clip(0)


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


@cached_if_short(lambda axes: max(axis.size for axis in axes))
def _storage(axes: tuple[SplineAxis, ...]) -> _BandStorage:
    return _BandStorage(axes)


def _bandwidth(axes: Sequence[SplineAxis]) -> float:
    return min(map(_filled_share, axes)) * math.prod(axis.size for axis in axes)


def _filled_share(axis: SplineAxis) -> float:
    return (Pairs(axis).reach + 1) / axis.size


class _BandStorage:
    """A numbering of the tensor splines that keeps their matrices banded.

    ``order`` lists the flat index of the spline in each row.
    """

    def __init__(self, axes: Sequence[SplineAxis]) -> None:
        # The axis that gives the narrowest band is numbered slowest.
        self._sequence = sorted(range(len(axes)), key=lambda a: _filled_share(axes[a]))
        self.pairs = [Pairs(axis) for axis in axes]
        places = np.arange(math.prod(axis.size for axis in axes)).reshape([a.size for a in axes])
        places = places[np.ix_(*(each.ranks.argsort() for each in self.pairs))]
        self.order = places.transpose(self._sequence).ravel()

        # For each axis, the pair of each rank with that at each offset from it.
        self._numbers: list[Array] = []
        self._offsets: list[list[int]] = []
        for pairs in (self.pairs[axis] for axis in self._sequence):
            offsets = np.arange(-pairs.reach if self._offsets else 0, pairs.reach + 1)
            ranks = np.arange(pairs.axis.size)[:, None]
            self._numbers.append(pairs.number(ranks, ranks + offsets))
            self._offsets.append(offsets.tolist())

    def band(self, entries: Array) -> Array:
        """Row i holds the matrix's entries (i, i), (i, i + 1), …"""
        stencils = entries.transpose(self._sequence)
        for axis, numbers in reversed(list(enumerate(self._numbers))):
            stencils = stencils.take(numbers, axis)
        runs = list(self._runs())
        band = np.zeros((*stencils.shape[::2], runs[-1][0].stop))
        for columns, index in runs:
            band[..., columns] += stencils[index]
        return band.reshape(len(self.order), -1)

    def summed(self, band: Array) -> Array:
        """The transpose of `band`: for each pair, the sum of the entries that belong to it."""
        sums = np.zeros([size for numbers in self._numbers for size in numbers.shape])
        band = band.reshape(*sums.shape[::2], -1)
        for columns, index in self._runs():
            sums[index] = band[..., columns]
        sums = sums.reshape([numbers.size for numbers in self._numbers])
        axes = zip(self._numbers, self._sequence, strict=True)
        gather = [summation(numbers.ravel(), self.pairs[axis].size) for numbers, axis in axes]
        return apply_all(gather, sums).transpose(np.argsort(self._sequence))

    def _runs(self) -> Iterator[tuple[slice, tuple[int | slice, ...]]]:
        """Neighbours along the last axis: their columns in the band, and index in the stencils.

        Along a short axis two runs share columns. In each row only one of them has entries there.
        """
        *leading, last = self._offsets
        for places in np.ndindex(*map(len, leading)):
            column, index = 0, list[int | slice]()
            for place, offsets, following in zip(places, leading, self._numbers[1:], strict=True):
                column = (column + offsets[place]) * len(following)
                index += [slice(None), place]
            first, stop = column + last[0], column + last[-1] + 1
            if stop > 0:
                yield slice(max(first, 0), stop), (*index, slice(None), slice(max(-first, 0), None))
