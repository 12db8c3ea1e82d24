"""Sparse factors of Galerkin's matrices."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from .._base.types import Array
from .._splines.sparse_form import SparseForm
from .space import Space


class Factor:
    """Solves with a matrix. `LinAlgError` is raised if it is singular, or not ``definite``."""

    def __init__(
        self,
        matrix: sparse.csr_array,
        space: Space,
        checkpoint: Callable[[], object],
        definite: bool = True,
    ) -> None:
        self.matrix = matrix = sparse.csr_array(matrix)
        diagonal = matrix.diagonal()
        if definite and diagonal.min() <= 0:
            raise np.linalg.LinAlgError
        self._solve: Callable[[Array], Array]
        if definite and len(space.levels) == 1:
            positions = space.levels[0].functions.indices
            positions = positions - positions.min(axis=1, keepdims=True)
            period = tuple(2 * n for n in space.mesh.n)  # so that nothing wraps round
            matrix.sum_duplicates()
            form = SparseForm(matrix, positions, [space.order] * space.ndim, period)
            self._solve = form.factorise(0.0, checkpoint)
            return

        from scipy.sparse.linalg import splu

        scales = abs(diagonal).clip(1e-300) ** -0.5
        scaled = sparse.csc_array(sparse.diags_array(scales) @ matrix @ sparse.diags_array(scales))
        try:
            factor = splu(
                scaled,
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0 if definite else 1e-3,
                options={"SymmetricMode": True},
            )
        except RuntimeError as error:
            raise np.linalg.LinAlgError from error
        # With pivots from the diagonal, their signs are those of the eigenvalues.
        if definite and factor.U.diagonal().min() <= 0:
            raise np.linalg.LinAlgError
        self._solve = lambda right: scales * factor.solve(scales * right)

    def __call__(self, right: Array) -> Array:
        return self._solve(right)

    def residual(self, solution: Array, right: Array) -> float:
        """The norm of what is left of the equations, each divided by its diagonal entry."""
        return float(np.linalg.norm((right - self.matrix @ solution) / self.matrix.diagonal()))

    def accurately(self, right: Array) -> Array:
        """With one step of iterative refinement."""
        first = self(right)
        return first + self(right - self.matrix @ first)
