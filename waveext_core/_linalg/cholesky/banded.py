"""Cholesky factorisation in band storage, after reverse Cuthill–McKee ordering."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..._base.types import Array


class BandedPlan:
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
        factor, failed = lapack.dpbtrf(band.T, lower=1, overwrite_ab=1)
        if failed:
            raise np.linalg.LinAlgError("The matrix is not positive definite.")
        return lambda right: lapack.dpbtrs(factor, right[self._order], lower=1)[0][self._rank]
