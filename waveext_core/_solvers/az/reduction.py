"""Moving between all of A − AZ*A and its non-zero rows and columns."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..._base.types import Array
from ..._problem import System
from ..linear import frontal
from ..stages import Stage

# With more entries than this per unknown, rows of W⁻¹ are slower than the fast transform.
TRANSFORM_COST = 40
_ROWS_AT_ONCE = 64


class WeightedSynthesis:
    """The rows K and non-zero columns of W⁻¹·diag(weights)."""

    def __init__(self, system: System, weights: Array) -> None:
        self._system, self._columns, right = system, system.reduced.columns, system.reduced.right
        self._weights = weights[self._columns]
        entries = right.data * self._weights[right.indices]
        self.matrix = sparse.csr_array((entries, right.indices, right.indptr), shape=right.shape)
        self._is_sparse = right.nnz < TRANSFORM_COST * system.unknowns

    def forward(self, y: Array) -> Array:
        if self._is_sparse:
            return self.matrix @ y
        system = self._system
        return system.to_scaling(extended(self._weights[:, None] * y, system))[system.K]

    def adjoint(self, block: Array) -> Array:
        if self._is_sparse:
            return self.matrix.T @ block
        scaling = np.zeros((self._system.unknowns, block.shape[1]))
        scaling[self._system.K] = block
        transformed = self._system.to_scaling(scaling, adjoint=True)
        return self._weights[:, None] * transformed[self._columns]

    def after(self, left: sparse.csr_array) -> Array:
        """``left`` times this matrix, dense."""
        if self._is_sparse:
            return (left @ self.matrix).toarray()
        return self.adjoint(left.toarray().T).T


def compressed(system: System, rhs: Array, stage: Stage) -> tuple[sparse.csr_array, Array]:
    """What multiplies W⁻¹, and the right-hand side, once a sparse QR has merged the rows."""
    rows, _, left, middle, _ = system.reduced
    triangle, target = frontal.compress(left, rhs[rows], stage.saying("Step 1: merging rows"))
    return triangle @ middle, target


def row_blocks(count: int, stage: Stage) -> Iterator[slice]:
    for start in range(0, count, _ROWS_AT_ONCE):
        stage(start / count, "Step 1: building A − AZ*A")
        yield slice(start, start + _ROWS_AT_ONCE)


def extended(y: Array, system: System) -> Array:
    result = np.zeros((system.unknowns, y.shape[1]))
    result[system.reduced.columns] = y
    return result
