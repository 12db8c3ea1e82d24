"""Solutions of small norm from a sparse QR, which has no cut-off: damping takes its place."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..._base.types import Array
from .dense import CUTOFF

Solve = Callable[[Array], Array]
Factorise = Callable[[sparse.csr_array], Solve]

# Rounding leaves a null vector of relative size ε/λ in the solution of a tall system.
_TALL_DAMPING = 10 * CUTOFF
_MOST_REFITS = 4
_SETTLED = 0.99


def solve_tall(factorise: Factorise, matrix: sparse.csr_array, rhs: Array) -> Array:
    """``factorise`` gives the least-squares solver of a matrix with independent columns."""
    solve = factorise(_with_damping(matrix, _TALL_DAMPING, 0))
    zeros = np.zeros((matrix.shape[1], rhs.shape[1]))
    return _refitted(lambda data: solve(np.vstack([data, zeros])), matrix, rhs)


def solve_wide(factorise: Factorise, matrix: sparse.csr_array, rhs: Array, noise: float) -> Array:
    """``factorise`` gives the least-norm solver of the transpose of such a matrix.

    The least-norm solution of [P λI]·(y, s) = c has the y that minimises ‖Py − c‖² + λ²‖y‖².
    """
    solve = factorise(_with_damping(matrix.T.tocsr(), CUTOFF, noise))
    return _refitted(lambda data: solve(data)[: matrix.shape[1]], matrix, rhs)


def _with_damping(matrix: sparse.csr_array, relative: float, noise: float) -> sparse.csr_array:
    """The matrix with Tikhonov rows below it, ``relative`` to its largest column.

    They give it full rank. Without them a sparse QR returns a basic solution, of any norm.
    """
    largest = np.sqrt(np.bincount(matrix.indices, matrix.data**2).max(initial=0))
    rows = max(relative * largest, noise) * sparse.eye_array(matrix.shape[1], format="csr")
    return sparse.vstack([matrix, rows], format="csr")


def _refitted(solve: Solve, matrix: sparse.csr_array, rhs: Array) -> Array:
    """Solve, then fit the fitted values again until the norm settles.

    With damping λ, rounding turns a residual r into a null vector of size εr/λ², which is 1e10·r.
    The fitted values leave almost no residual, so each refit sheds six digits of that.
    """
    x = solve(rhs)
    for _ in range(_MOST_REFITS):
        before, x = np.linalg.norm(x), solve(matrix @ x)
        if np.linalg.norm(x) >= _SETTLED * before:
            break
    return x
