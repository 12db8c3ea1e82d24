"""Banded Cholesky factors of the matrices of tensor splines, which are given by their pairs."""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import linalg
from scipy.linalg import lapack

from .._base.types import Array
from .line import Line

_SMALLEST_BLOCK = 64


def factorisation_flops(lines: list[Line]) -> float:
    size = math.prod(line.size for line in lines)
    band = min((line.reach + 1) / line.size for line in lines) * size
    return size * band**2 * (1 - 2 * band / (3 * size))


class Band:
    """A numbering of the splines on these lines that keeps their matrices banded."""

    def __init__(self, lines: list[Line]) -> None:
        self._lines = lines
        # The axis that gives the narrowest band is numbered slowest.
        self._axes = sorted(range(len(lines)), key=lambda a: (lines[a].reach + 1) / lines[a].size)
        shape = [line.size for line in lines]
        places = np.arange(math.prod(shape)).reshape(shape)
        places = places[np.ix_(*(line.numbers.argsort() for line in lines))]
        self._order = places.transpose(self._axes).ravel()

    def solve(self, factor: Array, rights: Array) -> Array:
        """One solution for each row of ``rights``."""
        solutions = np.empty_like(rights)
        solutions[:, self._order] = lapack.dpbtrs(factor, rights[:, self._order].T, lower=1)[0].T
        return solutions

    def inverse_pairs(self, factor: Array) -> Array:
        """For each pair, the sum of the inverse's entries that belong to it."""
        shape = [line.pairs for line in self._lines]
        owners = self._band(np.arange(math.prod(shape)).reshape(shape))
        entries = _inverse_in_band(factor)
        entries[:, 1:] *= 2
        return np.bincount(owners.ravel(), entries.ravel(), math.prod(shape)).reshape(shape)

    def factorised(self, pairs: Array) -> Array:
        shift = 1e-15
        while True:
            band = self._band(pairs)
            band[:, 0] *= 1 + shift
            factor, failed = lapack.dpbtrf(band.T, lower=1, overwrite_ab=1)
            if not failed:
                return factor
            if shift > 1:
                raise np.linalg.LinAlgError("The splines' matrix is not positive definite.")
            shift *= 100  # rounding has spoilt a nearly singular matrix

    def _band(self, pairs: Array) -> Array:
        """Row i holds the matrix's entries (i, i), (i, i + 1), …"""
        first, *others = (self._lines[axis] for axis in self._axes)
        entries = pairs.transpose(self._axes)
        for axis, line in reversed(list(enumerate(others, 1))):
            rows = np.arange(line.size)
            entries = entries.take(line.pair(rows[:, None], rows), axis)
        rows = np.arange(first.size)[:, None]
        entries = entries[first.pair(rows, rows + np.arange(first.reach + 2))]
        rows_first = [*range(0, entries.ndim, 2), *range(1, entries.ndim, 2)]
        inner = math.prod(line.size for line in others)
        blocks = np.ascontiguousarray(entries.transpose(rows_first)).reshape(first.size, inner, -1)
        width = 0
        for line in (first, *others):
            width = width * line.size + line.reach
        # Each row of a block starts at the block's first column; skip to its diagonal.
        outer, row, column = blocks.strides
        skewed = as_strided(blocks, (first.size, inner, width + 1), (outer, row + column, column))
        return skewed.reshape(-1, width + 1)


def _inverse_in_band(factor: Array) -> Array:
    """The inverse's entries inside the band, block by block from the end (Takahashi)."""
    width, size = factor.shape
    block = max(width, _SMALLEST_BLOCK)
    result, following = np.zeros((size, width)), np.zeros((0, 0))
    for start in reversed(range(0, size, block)):
        count = min(block, size - start)
        dense = np.zeros((count, count + block))  # the rows of the transposed factor
        diagonals = as_strided(dense, (count, width), (sum(dense.strides), dense.strides[1]))
        diagonals[:] = factor.T[start : start + count]
        inverse = linalg.solve_triangular(dense[:, :count], np.eye(count), check_finite=False)
        coupling = inverse @ dense[:, count : count + len(following)]
        beside = -coupling @ following
        following = inverse @ inverse.T - beside @ coupling.T
        dense[:] = 0
        dense[:, : count + beside.shape[1]] = np.hstack([following, beside])
        result[start : start + count] = diagonals
    return result
