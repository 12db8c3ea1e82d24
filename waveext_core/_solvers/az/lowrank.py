"""Step 1 on the non-zero rows and columns, with a randomized low-rank solver."""

from __future__ import annotations

from ..._base.types import Array
from ..._problem import System
from ..linear.randomized import Operator, solve_low_rank
from ..stages import Stage
from .reduction import WeightedSynthesis, extended


def first_step(system: System, rhs: Array, weights: Array, stage: Stage) -> Array:
    rows, columns, left, middle, _ = system.reduced
    right = WeightedSynthesis(system, weights)
    operator = Operator(
        (len(rows), len(columns)),
        lambda y: left @ (middle @ right.forward(y)),
        lambda data: right.adjoint(middle.T @ (left.T @ data)),
        min(middle.shape),
        system.noise,
    )
    return extended(solve_low_rank(operator, rhs[rows], stage), system)
