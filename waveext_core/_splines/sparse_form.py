"""Quadratic forms on a selection of splines, and their sparse factors."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from .._base.types import Array, Shape
from .._linalg import cholesky

_PIVOT_SHIFT = 1e-13  # of the matrix's own diagonal; keeps it positive definite despite rounding


class SparseForm:
    """A sum of quadratic terms cᵀMc, ordered once for factorising with any damping.

    M is symmetric and has no duplicate entries. Unknown i sits at ``positions[:, i]`` on a grid
    with the period ``n``, and is coupled only to those at most ``reach`` away along each axis.
    """

    def __init__(
        self, matrix: sparse.csr_array, positions: Array, reach: Sequence[int], n: Shape
    ) -> None:
        self._plan = cholesky.plan(matrix, positions, reach, n)
        self._shift = _PIVOT_SHIFT * matrix.diagonal()

    @property
    def factor_bytes(self) -> int:
        """The memory that each factor takes."""
        return self._plan.factor_bytes

    def factorise(self, damping: Array | float, checkpoint: Callable[[], object]) -> cholesky.Solve:
        """A function that solves (M + diag(damping))·c = b, for a real or complex b.

        `LinAlgError` is raised if that matrix is not positive definite.
        """
        solve_real = self._plan.factorise(damping + self._shift, checkpoint)

        def solve(right: Array) -> Array:
            if np.iscomplexobj(right):
                return solve_real(right.real) + 1j * solve_real(right.imag)
            return solve_real(right)

        return solve
