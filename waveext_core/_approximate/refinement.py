"""Automatic resolution: n doubles, along the axes that need it, until the tolerance is met."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.errors import InputError, LimitError
from .._base.threads import blas_threads
from .._base.types import Array, Shape
from .._discrete.accuracy import OFF_GRID, Error, off_grid_error
from .._discrete.budget import check_budget
from .._discrete.grid import Grid, inside
from .._discrete.setup import NoSampleError, Setup
from .._functions.expansion import Expansion
from .._solvers.base import Job, Solution, Solver

FIRST_N = {1: 32, 2: 16, 3: 8}
_LAST_N = {1: 2**18, 2: 1024, 3: 128}
_ROUNDING = 1e-13
_RESOLVED = 0.05  # above this relative error, a fit need not improve at the wavelet's order


class Attempt(NamedTuple):
    setup: Setup
    solution: Solution
    error: Error


class _Step(NamedTuple):
    """A fit's relative error, and f's relative variation within a cell along each axis."""

    error: float
    variation: Array


def solve(method: Solver, job: Job) -> Solution:
    check_budget(method.name, method.cost, job.setup, job.limit)
    with blas_threads(parallel=True):
        return method.solve(job)


def error_of(job: Job, solution: Solution) -> Error:
    grid, fathers = job.setup.grid, [job.setup.wavelet._father] * job.setup.grid.ndim
    fit = Expansion(solution.coefficients, fathers, grid.box, job.setup.domain)
    return off_grid_error(fit, job.f, grid)


def refine_uniformly(method: Solver, job: Job, tol: float) -> tuple[Attempt, str]:
    """The first fit that meets the tolerance, or else the best; and what stood in the way."""
    if not isinstance(job.setup.weights, str | None):
        raise InputError("One weight per level needs a fixed number of levels. Give n.", "weights")
    best: Attempt | None = None
    before: _Step | None = None
    last = _LAST_N[job.setup.grid.ndim]
    while True:
        n, started = job.setup.grid.n, time.perf_counter()
        try:
            solution = solve(method, job)
        except NoSampleError:
            if min(n) >= last:
                raise
            job = replace(job, setup=job.setup.with_n(_doubled(n, np.less(n, last))))
            continue
        except LimitError as refusal:
            if best is None:
                raise
            return best, str(refusal)
        seconds, error = time.perf_counter() - started, error_of(job, solution)
        if best is not None and best.error.relative <= min(error.relative, _ROUNDING):
            return best, "That is the level of rounding errors; raise tol."
        if best is None or error.relative < best.error.relative:
            best = Attempt(job.setup, solution, error)
        if error.relative <= tol or min(n) >= last:
            break
        step = _Step(error.relative, _variation(job) / (error.largest_value or 1.0))
        axes = _axes_to_refine(np.array(n), last, job.setup.wavelet.order, tol, step, before)
        if not axes.any():
            break
        if method.is_own and (obstacle := _own_obstacle(job, best, seconds * 2 ** axes.sum())):
            return best, obstacle
        before = step
        job = replace(job, setup=job.setup.with_n(_doubled(n, axes)), coarser=solution)
    return best, limit_reached(job.setup.grid.ndim)


def limit_reached(ndim: int) -> str:
    return f"Refinement stops at n = {_LAST_N[ndim]}."


def _own_obstacle(job: Job, best: Attempt, next_seconds: float) -> str | None:
    """Why to stop a user's solver, whose cost and convergence are known only by watching it."""
    if next_seconds > job.limit.seconds:
        return (
            f"The next n would take the solver past the limit of {job.limit.seconds:.3g} s; in "
            "Python, max_seconds raises the limit."
        )
    grid, best_grid = job.setup.grid, best.setup.grid
    patience = 4 if best.error.relative < _RESOLVED else 16
    if grid.unknowns >= patience**grid.ndim * best_grid.unknowns:
        return (
            "A larger n does not reduce it. If f is smooth, the solver stops too early or "
            "damps too much."
        )
    return None


def _axes_to_refine(
    n: Array, last: int, order: int, tol: float, step: _Step, before: _Step | None
) -> Array:
    """Those along which f varies most; or the coarsest, if the domain's shape limits the fit."""
    unknown = np.isnan(step.variation)
    variation = np.nan_to_num(step.variation)
    total, coarsest = variation.sum(), (n == n.min()) & (n < last)
    if step.error > 4 * total / 2**order:  # more than the variation explains
        return coarsest
    gain = math.inf if before is None else before.error / step.error
    expected = 1.0 if before is None else np.nansum(before.variation) / total
    if step.error < _RESOLVED and expected > 2 and gain < math.sqrt(expected):
        return coarsest
    dominant = variation > variation.max() / 2**order
    matters = step.error * variation / total > tol / (len(n) + 1)
    wanted = ((dominant & matters) | (variation == variation.max()) | unknown) & (n < last)
    # When those axes are at their limit, others are refined for as long as the error falls.
    return wanted if wanted.any() or gain < 1.2 else coarsest


def _variation(job: Job) -> Array:
    """For each axis, about the largest hᵖ·|∂ᵖf|, to which the error of order p is proportional.

    It is NaN where the domain is too thin along the axis to tell.
    """
    grid, order = job.setup.grid, job.setup.wavelet.order
    result = np.full(grid.ndim, np.nan)
    if grid.ndim == 1:
        return result
    axes = Grid(grid.box, grid.n, (2,) * grid.ndim).axes(OFF_GRID)
    mask = inside(job.setup.domain, axes)
    values = job.f.on_grid(axes, mask)
    noise = 2**order * np.spacing(np.abs(values).max())
    values[~mask] = np.nan
    for axis in range(grid.ndim):
        differences = np.abs(np.diff(values, order, axis))
        result[axis] = np.fmax.reduce(differences, None, initial=np.nan)
    return 2**order * np.maximum(result - noise, 0)


def _doubled(n: Shape, axes: Array) -> Shape:
    return tuple(2 * size if chosen else size for size, chosen in zip(n, axes, strict=True))
