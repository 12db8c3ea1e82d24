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
from .levels import Levels, PlacedLevel, Stage, stages_for

# Multiples of the largest |f|. Where the box has no room for an extension, a fit would swing wide
# and spoil the next level's start, so its coefficients are bounded. A Daubechies expansion can
# exceed those. With room, accuracy comes first, and only the fit's own values are bounded.
_COEFFICIENT_BOUND, _VALUE_BOUND = {"cdf": 1.6, "db": 1.15}, 2.75
# The levels up to the base take most of a small solve's time, so the last is first tried alone.
# Other orders, and 1-D, would lose digits that way.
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

    def target_for(stage: Stage, placed: PlacedLevel) -> Target:
        bound = _VALUE_BOUND if stage.has_room else _COEFFICIENT_BOUND[wavelet.family]
        low, high = (-bound - mean) / deviation, (bound - mean) / deviation
        return Target(samples[placed.window.samples], placed.mask, low, high, stage.has_room)

    base = base_n(setup)
    stages, found = stages_for(setup, base, start is not None), None
    if start is None and setup.grid.ndim > 1 and wavelet.order in _ORDERS_WITHOUT_START:
        most = min(math.prod(base), _MOST_WITHOUT_START)
        first = [stage for stage in stages if stage.grid.unknowns <= most][-1]
        if placed := levels.of(first):
            report = _reporter(job, stages[0].grid)
            found = without_start(placed.level, target_for(first, placed), report)
        if found:
            stages = stages[stages.index(first) :]

    fits, residual = {}, 0.0
    values = np.zeros(stages[0].grid.n) if start is None else (start - mean) / deviation
    for stage in stages:
        n, report = stage.grid.n, _reporter(job, stage.grid)
        report()
        values = refined(values, [wavelet._father] * len(n), n)
        if (placed := levels.of(stage)) is None:
            continue
        cells = placed.window.cells
        part = np.ascontiguousarray(values[cells])
        part, residual = found or improve(placed.level, part, target_for(stage, placed), report)
        values[cells], found = part, None
        if stage.has_room:
            fits[n] = LevelFit(n, cells, part * deviation + mean, placed.held)
    return list(fits.values()), residual * deviation


def _reporter(job: Job, grid: Grid) -> Callable[[], object]:
    share = grid.unknowns / job.setup.grid.unknowns
    return partial(job.progress, share / 2, f"n = {max(grid.n)}")
