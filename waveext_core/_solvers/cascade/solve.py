"""The cascade: fit corrections from the coarsest level to the finest."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import cast

import numpy as np

from ..._base.errors import LimitError
from ..._base.threads import blas_threads
from ..._base.types import Array, Shape
from ..._discrete.basis import ScalingBasis
from ..._discrete.grid import Grid
from ..._linalg.banded import Banded
from ..._wavelets import Wavelet
from ..._wavelets.wavelet import MAX_OVERSAMPLING
from ..base import Job, Solution
from . import cache
from .damping import Target, improve, without_start
from .extension import extended, flatten, functions_on_domain
from .level import Level
from .window import Window, extent_of, window_around

_COARSEST = 4
_FEWEST_SAMPLES = {1: 256, 2: 64, 3: 16}
# Coarse levels hold their coefficients to these multiples of the largest |f| and of f's deviation
# from its mean. A Daubechies expansion can exceed its coefficients; a spline cannot.
_MAGNITUDE_BOUND = {"cdf": 1.6, "db": 1.15}
_DEVIATION_BOUND = 3.0
_FINEST_BOUND = 2.75  # on the fit itself, at the samples' places outside the domain
# Up to this size the coarse levels take most of the time. Other orders, and 1-D, need them.
_MOST_WITHOUT_START, _ORDERS_WITHOUT_START = 64**2, (2, 3, 4)


def level_grids(grid: Grid) -> list[Grid]:
    """Coarse to fine. Coarse levels sample more densely, to see small features of the domain."""
    grids = []
    for halvings in reversed(range(max(1, (max(grid.n) // _COARSEST).bit_length()))):
        n = tuple(max(size >> halvings, min(size, _COARSEST)) for size in grid.n)
        q = list(grid.q)
        for axis, size in enumerate(n):
            wanted = min(_FEWEST_SAMPLES[grid.ndim], grid.shape[axis])
            while size * q[axis] < wanted and 2 * q[axis] <= MAX_OVERSAMPLING:
                q[axis] *= 2
        grids.append(Grid(grid.box, n, tuple(q)))
    return grids


def solve(job: Job) -> Solution:
    job.progress(0.0, "Sampling the function")
    samples = job.f.on_grid(job.setup.grid.axes(), job.setup.mask)
    start = None if job.coarser is None else job.coarser.coefficients
    is_complex = np.iscomplexobj(samples)
    magnitude = float(np.abs(samples).max() if is_complex else max(samples.max(), -samples.min()))
    levels = _Levels(job)
    try:
        with blas_threads(parallel=False):
            parts = [
                _solve_real(
                    levels,
                    np.ascontiguousarray(part(samples)),
                    None if start is None else part(start),
                    magnitude or 1.0,
                )
                for part in (np.real, np.imag)[: 1 + is_complex]
            ]
    finally:
        cache.trim()
    values = parts[0].coefficients
    if is_complex:
        values = values + 1j * parts[1].coefficients
    flatten(values, levels.held, magnitude, job.setup.wavelet.family)
    return Solution(values, math.hypot(*(part.residual for part in parts)))


class _Levels:
    """The levels of one job. ``held`` marks the functions that are not zero on the domain."""

    def __init__(self, job: Job) -> None:
        self.job, self._extent = job, extent_of(job.setup.mask)
        self._on_domain = functions_on_domain(job.setup)
        self.held = self._on_domain.copy()

    def on(self, grid: Grid) -> tuple[Level, Window, Array] | None:
        """The level, its window and its mask; None if no sample of this grid is in the domain."""
        job, setup = self.job, self.job.setup
        window = window_around(self._extent, grid, setup.grid, margin=len(setup.wavelet.h) + 1)
        mask = np.ascontiguousarray(setup.mask[window.samples])
        if not mask.any():
            return None
        build = cache.level_for if job.reuse else Level
        on_domain = self._on_domain[window.cells] if grid == setup.grid else None
        level = build(ScalingBasis(setup.wavelet, window.n, grid.q), mask, on_domain)
        # The estimate made beforehand cannot see a boundary that is rough on a fine scale.
        if level.factor_bytes > job.limit.bytes:
            raise LimitError(
                f"The boundary is so long that n = {max(grid.n)} needs "
                f"{level.factor_bytes / 1e9:.3g} GB. Use a smaller n; in Python, max_bytes raises "
                "the limit.",
                largest_n=max(grid.n) // 2,
            )
        if level.finest:
            self.held[window.cells] |= level.sampled
        return level, window, mask

    @cached_property
    def finest(self) -> tuple[Level, Window, Array]:
        return cast("tuple[Level, Window, Array]", self.on(self.job.setup.grid))

    def reporter(self, grid: Grid) -> Callable[[], object]:
        share = grid.unknowns / self.job.setup.grid.unknowns
        return partial(self.job.progress, share / 2, f"n = {max(grid.n)}")


def _solve_real(levels: _Levels, samples: Array, start: Array | None, magnitude: float) -> Solution:
    """Overwrites the samples."""
    setup = levels.job.setup
    samples /= magnitude
    mean = float(samples.sum()) / np.count_nonzero(setup.mask)
    np.subtract(samples, mean, out=samples, where=setup.mask)
    deviation = float(max(samples.max(), -samples.min()))
    if deviation == 0:
        return Solution(np.full(setup.grid.n, mean * magnitude), 0.0)
    samples /= deviation

    def bounds(finest: bool) -> tuple[float, float]:
        bound = _FINEST_BOUND if finest else _MAGNITUDE_BOUND[setup.wavelet.family]
        most = math.inf if finest else _DEVIATION_BOUND
        return max(-most, (-bound - mean) / deviation), min(most, (bound - mean) / deviation)

    if start is not None:
        start = (start / magnitude - mean) / deviation
    values, residual = _fitted(levels, samples, start, bounds)
    values = extended(values, levels.held, setup, partial(levels.job.progress, 0.9, "Extending"))
    values *= deviation
    values += mean
    values *= magnitude
    return Solution(values, residual * deviation * magnitude)


def _fitted(
    levels: _Levels,
    samples: Array,
    start: Array | None,
    bounds: Callable[[bool], tuple[float, float]],
) -> tuple[Array, float]:
    """The coefficients and the residual's norm, for samples scaled to [−1, 1]."""
    wavelet, finest = levels.job.setup.wavelet, levels.job.setup.grid
    is_small = finest.ndim > 1 and finest.unknowns <= _MOST_WITHOUT_START
    if start is None and is_small and wavelet.order in _ORDERS_WITHOUT_START:
        level, window, mask = levels.finest
        target = Target(samples[window.samples], mask, *bounds(True))
        if found := without_start(level, target, partial(levels.job.progress, 0.0, "Fitting")):
            values = np.zeros(finest.n)
            values[window.cells], residual = found
            return values, residual

    grids = level_grids(finest) if start is None else [finest]
    values = np.zeros(grids[0].n) if start is None else start
    for grid in grids:
        report = levels.reporter(grid)
        report()
        values = _refined(values, wavelet, grid.n)
        if current := levels.finest if grid == finest else levels.on(grid):
            level, window, mask = current
            target = Target(samples[window.samples], mask, *bounds(level.finest))
            part = np.ascontiguousarray(values[window.cells])
            values[window.cells], residual = improve(level, part, target, report)
    return values, residual


def _refined(values: Array, wavelet: Wavelet, n: Shape) -> Array:
    """The same function in the basis of size ``n``, by the two-scale relation."""
    for axis in reversed(range(values.ndim)):
        while values.shape[axis] < n[axis]:
            values = _subdivision(wavelet, values.shape[axis]).apply(values, axis)
    return values


@lru_cache(maxsize=256)
def _subdivision(wavelet: Wavelet, n: int) -> Banded:
    return Banded(wavelet._father.mask, 2, n)
