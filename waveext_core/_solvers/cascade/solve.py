"""The cascade: fit corrections from the coarsest level to the finest."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..._base.threads import blas_threads
from ..._base.types import Array
from ..._discrete.grid import Grid
from ..._discrete.room import check_room
from ..._splines.evaluation import refined
from ..base import Job, Solution
from . import cache
from .damping import Target, improve, without_start
from .extension import LevelFit, base_n, extended
from .level import coarse_order
from .levels import Levels, level_grids

# Coarse levels hold their coefficients to these multiples of the largest |f| and of f's deviation
# from its mean. A Daubechies expansion can exceed its coefficients; a spline cannot.
_MAGNITUDE_BOUND = {"cdf": 1.6, "db": 1.15}
_DEVIATION_BOUND = 3.0
_FINEST_BOUND = 2.75  # on the fit itself, at the samples' places outside the domain
# Up to this size the coarse levels take most of the time. Other orders, and 1-D, need them.
_MOST_WITHOUT_START, _ORDERS_WITHOUT_START = 64**2, (2, 3, 4)


def solve(job: Job) -> Solution:
    """Fit f on each level, and then extend those fits to the box."""
    setup, notes = job.setup, tuple[str, ...]()
    if setup.outside == "compact":
        notes = check_room(setup.domain.bounds, setup.grid, setup.wavelet)
    job.progress(0.0, "Sampling the function")
    samples = job.f.on_grid(setup.grid.axes(), setup.mask)
    is_complex = np.iscomplexobj(samples)
    largest = np.abs(samples).max() if is_complex else max(samples.max(), -samples.min())
    magnitude = float(largest) or 1.0
    samples /= magnitude
    mean = samples.sum() / np.count_nonzero(setup.mask)
    start = None if job.coarser is None else job.coarser.coefficients / magnitude
    levels = Levels(job)
    try:
        with blas_threads(parallel=False):
            parts = [
                _fit_real(
                    job,
                    levels,
                    np.ascontiguousarray(part(samples)),
                    float(part(mean)),
                    None if start is None else part(start),
                )
                for part in (np.real, np.imag)[: 1 + is_complex]
            ]
            fits = parts[0][0]
            if is_complex:
                pairs = zip(fits, parts[1][0], strict=True)
                fits = [re._replace(values=re.values + 1j * im.values) for re, im in pairs]
            values = extended(fits, start, setup, mean, partial(job.progress, 0.9, "Extending"))
    finally:
        cache.trim()
    values *= magnitude
    return Solution(values, magnitude * math.hypot(*(residual for _, residual in parts)), notes)


def _fit_real(
    job: Job, levels: Levels, samples: Array, mean: float, start: Array | None
) -> tuple[list[LevelFit], float]:
    """The fits from the base level on, and the residual's norm on the last.

    The samples lie in [−1, 1], and are overwritten.
    """
    setup, wavelet = job.setup, job.setup.wavelet
    np.subtract(samples, mean, out=samples, where=setup.mask)
    deviation = float(max(samples.max(), -samples.min())) or 1.0
    samples /= deviation

    def target_on(grid: Grid, finest: bool) -> Target:
        placed, has_room = levels.on(grid, finest), grid.unknowns >= math.prod(base)
        assert placed is not None
        bound = _FINEST_BOUND if has_room else _MAGNITUDE_BOUND[wavelet.family]
        most = math.inf if has_room else _DEVIATION_BOUND
        low, high = max(-most, (-bound - mean) / deviation), min(most, (bound - mean) / deviation)
        return Target(samples[placed.window.samples], placed.mask, low, high, has_room)

    base = base_n(setup)
    grids = level_grids(setup.grid, base) if start is None else [setup.grid]
    found = None
    if start is None and setup.grid.ndim > 1 and wavelet.order in _ORDERS_WITHOUT_START:
        most = min(math.prod(base), _MOST_WITHOUT_START)
        first = [grid for grid in grids if grid.unknowns <= most][-1]
        if placed := levels.on(first, first == setup.grid):
            found = without_start(
                placed.level, target_on(first, first == setup.grid), _reporter(job, grids[0])
            )
        if found:
            grids = grids[grids.index(first) :]

    fits, residual = [], 0.0
    values = np.zeros(grids[0].n) if start is None else (start - mean) / deviation
    stages = [(grid, grid == setup.grid) for grid in grids]
    if coarse_order(wavelet) < wavelet.order and (start is not None or setup.grid.n == base):
        stages.insert(-1, (setup.grid, False))
    for grid, finest in stages:
        report = _reporter(job, grid)
        report()
        values = refined(values, [wavelet._father] * grid.ndim, grid.n)
        if (placed := levels.on(grid, finest)) is None:
            continue
        level, window, _, held = placed
        part = np.ascontiguousarray(values[window.cells])
        part, residual = found or improve(level, part, target_on(grid, finest), report)
        values[window.cells], found = part, None
        if finest or (grid != setup.grid and grid.unknowns >= math.prod(base)):
            fits.append(LevelFit(grid.n, window.cells, part * deviation + mean, held))
    return fits, residual * deviation


def _reporter(job: Job, grid: Grid) -> Callable[[], object]:
    share = grid.unknowns / job.setup.grid.unknowns
    return partial(job.progress, share / 2, f"n = {max(grid.n)}")
