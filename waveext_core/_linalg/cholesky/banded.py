"""Cholesky factorisation in band storage, and an ordering that gives a narrow band."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import linalg, sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..._base.types import Array

_SMALLEST_BLOCK = 64


class BandedCholesky:
    """The factor of a symmetric positive definite matrix. Any other raises `LinAlgError`.

    Row i of ``band`` holds the entries (i, i), (i, i + 1), …, and is overwritten.
    """

    def __init__(self, band: Array) -> None:
        self._factor, failed = lapack.dpbtrf(band.T, lower=1, overwrite_ab=1)
        if failed:
            raise np.linalg.LinAlgError("The matrix is not positive definite.")

    def solve(self, right: Array) -> Array:
        """The solution for a real vector, or for each column of a matrix."""
        return lapack.dpbtrs(self._factor, right, lower=1)[0]

    def log_determinant(self) -> float:
        """The logarithm of the matrix's determinant."""
        return 2 * float(np.log(self._factor[0]).sum())

    def inverse_in_band(self) -> Array:
        """The inverse's entries inside the band, stored as the matrix was.

        They follow block by block from the last, by Takahashi's recurrence.
        """
        factor = self._factor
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


class BandedPlan:
    """A sparse matrix in the reverse Cuthill–McKee order."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self._order = reverse_cuthill_mckee(matrix, symmetric_mode=True).astype(np.intp)
        self._rank = np.empty_like(self._order)
        self._rank[self._order] = np.arange(len(self._order))
        columns = np.repeat(self._rank, np.diff(matrix.indptr))
        depth = self._rank.take(matrix.indices) - columns
        lower = np.flatnonzero(depth >= 0)
        self.bandwidth = int(depth.max(initial=0))
        self._slots = columns[lower] * (self.bandwidth + 1) + depth[lower]
        self._entries = matrix.data[lower]
        self.factor_bytes = 8 * (self.bandwidth + 1) * len(self._order)

    def factorise(
        self, added_diagonal: Array, checkpoint: Callable[[], object]
    ) -> Callable[[Array], Array]:
        band = np.zeros((len(self._order), self.bandwidth + 1))
        band.ravel()[self._slots] = self._entries
        band[:, 0] += added_diagonal[self._order]
        factor = BandedCholesky(band)
        return lambda right: factor.solve(right[self._order])[self._rank]
