"""Sparse factors of Galerkin's matrices."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from .._base.types import Array
from .._linalg.cholesky.dissection import DissectionPlan
from .._splines.sparse_form import SparseForm
from .space import Space

_PIVOT_SHIFT = 1e-14  # of the diagonal; keeps the matrix positive definite despite rounding


class Factor:
    """Solves with a matrix. `LinAlgError` is raised if it is singular, or not ``definite``."""

    def __init__(
        self,
        matrix: sparse.csr_array,
        space: Space,
        checkpoint: Callable[[], object],
        definite: bool = True,
    ) -> None:
        # The orderings need a symmetric pattern, and an entry may cancel on one side only.
        self.matrix = matrix = sparse.csr_array((matrix + matrix.T) / 2 if definite else matrix)
        self._solve: Callable[[Array], Array]
        if not definite:
            self._solve = _by_lu(matrix)
        elif len(space.levels) == 1:
            positions = space.levels[0].functions.indices
            positions = positions - positions.min(axis=1, keepdims=True)
            period = tuple(2 * n for n in space.mesh.n)  # so that nothing wraps round
            form = SparseForm(matrix, positions, [space.order] * space.ndim, period)
            self._solve = form.factorise(0.0, checkpoint)
        else:
            plan = DissectionPlan(matrix, _places(space))
            self._solve = plan.factorise(_PIVOT_SHIFT * matrix.diagonal(), checkpoint)

    def __call__(self, right: Array) -> Array:
        return self._solve(right)

    def residual(self, solution: Array, right: Array) -> float:
        """The norm of what is left of the equations, each divided by its diagonal entry."""
        return float(np.linalg.norm((right - self.matrix @ solution) / self.matrix.diagonal()))

    def accurately(self, right: Array) -> Array:
        """With one step of iterative refinement."""
        first = self(right)
        return first + self(right - self.matrix @ first)


def _places(space: Space) -> Array:
    """The level and the centre of each unknown. Round a corner, a cut between levels is short."""
    places = []
    for depth, level in enumerate(space.levels):
        centres = (level.functions.indices[:, level.is_unknown] + space.order / 2) / 2.0**depth
        places.append(np.vstack([np.full(centres.shape[1], depth), centres]))
    return np.hstack(places)


def _by_lu(matrix: sparse.csr_array) -> Callable[[Array], Array]:
    from scipy.sparse.linalg import splu

    scales = abs(matrix.diagonal()).clip(1e-300) ** -0.5
    scaled = sparse.csc_array(sparse.diags_array(scales) @ matrix @ sparse.diags_array(scales))
    try:
        factor = splu(scaled, "MMD_AT_PLUS_A", 1e-3, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise np.linalg.LinAlgError from error
    return lambda right: scales * factor.solve(scales * right)
