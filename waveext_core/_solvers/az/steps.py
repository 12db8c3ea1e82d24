"""The three steps that all AZ variants share."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._base.threads import blas_threads
from ..._base.types import Array
from ..._discrete.budget import Cost, check_budget
from ..._discrete.setup import NoSampleError
from ..._problem import System, system_for
from ..._problem.duals import dual_notes
from .. import costs
from ..base import Job, Solution
from ..stages import RightHandSide, Stage
from . import weights as weighting

# Given the system, (I − AZ*)b and a weight per unknown, gives y with (A − AZ*A)·weights·y ≈ that.
FirstStep = Callable[[System, Array, Array, Stage], Array]


class Steps(NamedTuple):
    """x₁ and x₂, each as the coefficients of a `Solution`, and the residual of their sum."""

    first: Array
    second: Array
    residual: float


def solve(first_step: FirstStep, model: costs.Model, job: Job) -> Solution:
    first, second, residual = run(first_step, job, model)
    return Solution(first + second, residual, dual_notes(job.setup))


# NumPy and SciPy each bring a BLAS. Used in turn, their idle threads fight over the cores,
# so only the large factorisations go parallel.
@blas_threads(parallel=False)
def run(first_step: FirstStep, job: Job, model: costs.Model | None = None) -> Steps:
    weights, stage = weighting.given_weights(job.setup), Stage(job.progress)
    stage(0, "Sampling")
    system = system_for(job.setup)
    if model is not None:
        _check_true_size(model, system, job.limit)
    if weighting.is_adaptive(job.setup):
        weights, stage = _adapt(first_step, job, stage.part(0, 0.3)), stage.part(0.3, 1)
    return _three_steps(first_step, system, RightHandSide(system.rhs(job.f)), weights, stage)


def _check_true_size(model: costs.Model, system: System, limit: Cost) -> None:
    """The first estimate saw the domain on a small grid, which misses fine detail."""
    roughness = len(system.K) / max(system.setup.census.boundary, 1.0)
    if roughness > 1.5:
        estimate = partial(costs.estimate, model, roughness=roughness)
        check_budget("With so long a boundary, AZ", estimate, system.setup, limit)


def _three_steps(
    first_step: FirstStep, system: System, b: RightHandSide, weights: Array | None, stage: Stage
) -> Steps:
    scales = weighting.per_unknown(weights, system.n)
    if len(system.K):
        stage(0.02, "Step 1: fitting the boundary")
        y = first_step(system, system.unexplained(b.block), scales, stage.part(0.02, 0.98))
        first = system.to_scaling(scales[:, None] * y)
    else:
        first = np.zeros((system.unknowns, b.block.shape[1]))
    stage(0.98, "Step 2: projecting the rest")
    second = system.project(b.block - system.evaluate(first))
    return Steps(
        system.unnormalised(b.restored(first)),
        system.unnormalised(b.restored(second)),
        b.residual(system.evaluate(first + second)),
    )


def _adapt(first_step: FirstStep, job: Job, stage: Stage) -> Array:
    """Solve at n = 4, 8, …, each time with weights from the residuals before."""
    errors: list[float] = []
    sizes = weighting.coarser_sizes(job.setup.grid.n)
    for index, n in enumerate(sizes):
        error = errors[-1] if errors else 1.0
        try:
            system = system_for(job.setup.with_n(n))
        except NoSampleError:
            errors.append(error)
            continue
        # With no samples to spare, a residual of zero says nothing about the error.
        if system.equations > np.count_nonzero(system.scaling_regions):
            share = 2.0 ** (index - len(sizes))
            b, weights = RightHandSide(system.rhs(job.f)), weighting.adaptive_weights(errors, n)
            steps = _three_steps(first_step, system, b, weights, stage.part(share, 2 * share))
            error = steps.residual / b.scale
        errors.append(error)
    return weighting.adaptive_weights(errors, job.setup.grid.n)
