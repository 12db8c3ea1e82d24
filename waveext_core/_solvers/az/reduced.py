"""Step 1 on the non-zero rows and columns, with a complete orthogonal factorisation."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._base.types import Array
from ..._discrete.budget import Cost
from ..._discrete.sampling import Sampler
from ..._discrete.setup import Setup
from ..._problem import System
from ..base import Job, Progress
from ..linear.child import stoppable
from ..linear.dense import least_norm_wide, pivoting_seconds, qr_seconds
from ..stages import Stage
from .reduction import WeightedSynthesis, compressed, extended, row_blocks
from .steps import Steps, run


def reduced_steps(setup: Setup, f: Sampler, progress: Progress, limit: Cost) -> Steps:
    """The parts of a solution, for showing how the algorithm works."""
    return run(first_step, Job(setup, f, progress, limit))


def first_step(system: System, rhs: Array, weights: Array, stage: Stage) -> Array:
    left, target = compressed(system, rhs, stage.part(0, 0.15))
    right, rank, columns = WeightedSynthesis(system, weights), len(target), system.reduced.columns
    matrix = np.empty((rank, len(columns)))
    for rows in row_blocks(rank, stage.part(0.15, 0.3)):
        matrix[rows] = right.after(left[rows])
    y = stoppable(
        partial(least_norm_wide, matrix, target, system.noise),
        qr_seconds(*matrix.shape) + pivoting_seconds(rank, rank),
        stage.part(0.3, 1).saying("Step 1: pivoted QR"),
    )
    return extended(y, system)
