"""Step 1 with sparse QR factorisations only, damped in place of a cut-off."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import sparse

from ..._base.types import Array
from ..._problem import System
from ..linear import frontal, suitesparse
from ..linear.child import stoppable
from ..linear.damped import solve_wide
from ..linear.dense import qr_seconds
from ..stages import Stage
from .reduction import WeightedSynthesis, compressed, extended, row_blocks


def first_step(system: System, rhs: Array, weights: Array, stage: Stage) -> Array:
    left, target = compressed(system, rhs, stage.part(0, 0.1))
    if not len(target):
        return np.zeros((system.unknowns, rhs.shape[1]))
    right = WeightedSynthesis(system, weights).matrix
    blocks = (left[rows] @ right for rows in row_blocks(len(target), stage.part(0.1, 0.3)))
    # The matrix is wide, so its transpose has the smaller R.
    matrix = sparse.vstack(list(blocks), format="csr")
    report = stage.part(0.3, 1).saying("Step 1: sparse QR")
    if suitesparse.is_installed():
        call = partial(solve_wide, suitesparse.transposed_solver, matrix, target, system.noise)
        y = stoppable(call, 2.5 * qr_seconds(sum(matrix.shape), len(target)), report)
    else:
        factorise = partial(frontal.transposed_solver, progress=report)
        y = solve_wide(factorise, matrix, target, system.noise)
    return extended(y, system)
