"""The cascade: fit corrections from the coarsest level to the finest."""

from __future__ import annotations

import math
from functools import lru_cache, partial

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
from .damping import Target, improve
from .extension import extended, flatten, functions_on_domain
from .level import Level
from .window import extent_of, window_around

_COARSEST = 4
_FEWEST_SAMPLES = {1: 256, 2: 64, 3: 16}
# Coarse levels hold their coefficients to these multiples of the largest |f| and of f's deviation
# from its mean. A Daubechies expansion can exceed its coefficients; a spline cannot.
_MAGNITUDE_BOUND = {"cdf": 1.6, "db": 1.15}
_DEVIATION_BOUND = 3.0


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
    held = functions_on_domain(job.setup)
    try:
        with blas_threads(parallel=False):
            if not np.iscomplexobj(samples):
                magnitude = float(max(samples.max(), -samples.min()))
                solution = _solve_real(job, samples, None if start is None else start.real, held)
            else:
                magnitude = float(np.abs(samples).max())
                real, imaginary = (
                    _solve_real(
                        job, part(samples).copy(), None if start is None else part(start), held
                    )
                    for part in (np.real, np.imag)
                )
                solution = Solution(
                    real.coefficients + 1j * imaginary.coefficients,
                    math.hypot(real.residual, imaginary.residual),
                )
    finally:
        cache.trim()
    flatten(solution.coefficients, held, magnitude, job.setup.wavelet.family)
    return solution


def _solve_real(job: Job, samples: Array, start: Array | None, held: Array) -> Solution:
    """Overwrites the samples, and adds every function that has one to ``held``."""
    setup = job.setup
    magnitude = float(max(samples.max(), -samples.min())) or 1.0
    samples /= magnitude
    mean = float(samples.sum()) / np.count_nonzero(setup.mask)
    np.subtract(samples, mean, out=samples, where=setup.mask)
    deviation = float(max(samples.max(), -samples.min()))
    if deviation == 0:
        return Solution(np.full(setup.grid.n, mean * magnitude), 0.0)
    samples /= deviation
    bound = _MAGNITUDE_BOUND[setup.wavelet.family]
    low = max(-_DEVIATION_BOUND, (-bound - mean) / deviation)
    high = min(_DEVIATION_BOUND, (bound - mean) / deviation)

    grids, extent = level_grids(setup.grid), extent_of(setup.mask)
    if start is None:
        values = np.zeros(grids[0].n)
    else:
        grids, values = grids[-1:], (start / magnitude - mean) / deviation
    for grid in grids:
        report = partial(
            job.progress, grid.unknowns / setup.grid.unknowns / 2, f"n = {max(grid.n)}"
        )
        report()
        values = _refined(values, setup.wavelet, grid.n)
        every = tuple(
            slice(None, None, fine // coarse)
            for fine, coarse in zip(setup.grid.shape, grid.shape, strict=True)
        )
        window = window_around(extent, grid, margin=len(setup.wavelet.h) + 1)
        mask = np.ascontiguousarray(setup.mask[every][window.samples])
        if mask.any():
            level = _level(job, grid, window.n, mask)
            if grid == setup.grid:  # accuracy in the domain comes first
                low, high = -math.inf, math.inf
            target = Target(samples[every][window.samples], mask, low, high)
            part = np.ascontiguousarray(values[window.cells])
            values[window.cells], residual = improve(level, part, target, report)
    held[window.cells] |= level.sampled
    values = extended(values, held, setup, partial(job.progress, 0.9, "Extending"))
    values *= deviation
    values += mean
    values *= magnitude
    return Solution(values, residual * deviation * magnitude)


def _level(job: Job, grid: Grid, n: Shape, mask: Array) -> Level:
    build = cache.level_for if job.reuse else Level
    basis = ScalingBasis(job.setup.wavelet, n, grid.q)
    level = build(basis, mask, finest=grid == job.setup.grid)
    # The estimate made beforehand cannot see a boundary that is rough on a fine scale.
    if level.factor_bytes > job.limit.bytes:
        raise LimitError(
            f"The boundary is so long that n = {max(grid.n)} needs {level.factor_bytes / 1e9:.3g} "
            "GB. Use a smaller n; in Python, max_bytes raises the limit.",
            largest_n=max(grid.n) // 2,
        )
    return level


def _refined(values: Array, wavelet: Wavelet, n: Shape) -> Array:
    """The same function in the basis of size ``n``, by the two-scale relation."""
    for axis in reversed(range(values.ndim)):
        while values.shape[axis] < n[axis]:
            values = _subdivision(wavelet, values.shape[axis]).apply(values, axis)
    return values


@lru_cache(maxsize=256)
def _subdivision(wavelet: Wavelet, n: int) -> Banded:
    return Banded(wavelet._father.mask, 2, n)
