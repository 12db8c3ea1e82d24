"""Step 1 matrix-free on the whole grid, with a randomized low-rank solver."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._base.types import Array
from ..._problem import System
from ..linear.randomized import Operator, solve_low_rank
from ..stages import Stage

_VALUES_AT_ONCE = 1 << 20
_LONG_LINE = 2048


def first_step(system: System, rhs: Array, weights: Array, stage: Stage) -> Array:
    scales, width = weights[:, None], max(4, _VALUES_AT_ONCE // system.equations)
    if len(system.n) == 1 and system.unknowns > _LONG_LINE:
        width = 1  # on a long line, products are fastest one vector at a time

    def in_parts(product: Callable[[Array], Array], rows: int, block: Array) -> Array:
        result = np.empty((rows, block.shape[1]), order="F")
        for start in range(0, block.shape[1], width):
            stage.again()
            result[:, start : start + width] = product(block[:, start : start + width])
        return result

    operator = Operator(
        (system.equations, system.unknowns),
        partial(in_parts, lambda y: system.plunge(scales * y), system.equations),
        partial(in_parts, lambda data: scales * system.plunge_adjoint(data), system.unknowns),
        len(system.K),
        system.noise,
    )
    return solve_low_rank(operator, rhs, stage)
