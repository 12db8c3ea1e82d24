"""Remedies for a poor fit. Each is tried before it is named, so that it is true."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._base.errors import InputError
from .._discrete.accuracy import OFF_GRID, Error, typical_error
from .._discrete.budget import Cost
from .._discrete.grid import AXIS_NAMES, Grid, inside
from .._discrete.setup import Setup
from .._functions.approximation import Approximation
from .._local import fit_locally
from .._solvers.base import Job, Solution, Solver
from .._solvers.cascade import CASCADE
from .._wavelets import Wavelet
from .refinement import FIRST_N, error_of, refine_uniformly, solve

_WAVELETS = ("cdf66", "cdf44")  # the second has a shorter support, for small n
_LEAST_SECONDS = 2.0  # a trial may take this long, or else a few times as long as the fit
_SINGULAR = 1e-3  # a local fit that stays above this error has a jump or a pole
_SKETCH_N = 8  # nobody expects digits of so few functions, nearly all of which reach round
_ROUNDING = 1e-11
_HARM = 30  # times the error, which a narrow gap must cost to be reported


def better_wavelet(method: Solver, job: Job, tol: float, peak: float, fixed_n: bool) -> str:
    """A sentence that names a wavelet which meets the tolerance, or else nothing."""
    for wavelet in map(Wavelet, _WAVELETS):
        own = job.setup.wavelet
        is_worse = own._father.is_spline and wavelet.order <= own.order
        if is_worse or _expected_error(job, wavelet) > 2 * tol * peak:
            continue
        trial = _trial(job, replace(job.setup, wavelet=wavelet), f"Trying {wavelet.name}")
        try:
            if fixed_n:
                error, where = error_of(trial, solve(CASCADE, trial)), "at this n"
            else:
                first = trial.setup.with_n(
                    (FIRST_N[trial.setup.grid.ndim],) * trial.setup.grid.ndim
                )
                (setup, _, error), _ = refine_uniformly(
                    CASCADE, replace(trial, setup=first.with_room()), tol
                )
                where = f"at n = {max(setup.grid.n)}"
        except InputError:
            continue
        if error.relative <= tol:
            solver = "" if method is CASCADE else " and the default solver"
            return f'With wavelet="{wavelet.name}"{solver}, tol is met {where}.'
    return ""


def better_local_wavelet(job: Job, fit: Approximation, tol: float, fixed_n: bool) -> str:
    """Like `better_wavelet`, for a locally refined fit."""
    wavelet = Wavelet(_WAVELETS[0])
    if fit.wavelet.order >= wavelet.order or not tol < (fit.error_estimate or 0) < _SINGULAR:
        return ""
    approximator = fit._approximator
    assert approximator is not None
    seconds = min(job.limit.seconds, max(_LEAST_SECONDS, 2 * fit.seconds))
    trial = _trial(job, replace(job.setup, wavelet=wavelet), f"Trying {wavelet.name}")
    trial = replace(trial, limit=job.limit._replace(seconds=seconds))
    try:
        trial = trial if fixed_n else replace(trial, setup=trial.setup.with_room())
        better = fit_locally(CASCADE, trial, tol, approximator, fixed_n=fixed_n)
    except InputError:
        return ""
    return "" if better.notes else f'With wavelet="{wavelet.name}", tol is met.'


def bridging(method: Solver, job: Job, solution: Solution, error: Error | None) -> list[str]:
    """Look for harm from functions that reach round the box to both sides of the domain."""
    setup, grid = job.setup, job.setup.grid
    lengths = np.diff(grid.box)[:, 0]
    gaps = (1 - np.diff(setup.domain.bounds)[:, 0] / lengths) * grid.n
    width = setup.wavelet._father.width
    is_bridged = (gaps < width) & np.greater(grid.n, _SKETCH_N)
    if not is_bridged.any() or method.is_own:
        return []
    error = error or error_of(job, solution)
    if error.relative < _ROUNDING or error.largest < _HARM * _expected_error(job, setup.wavelet):
        return []
    # The same cells on a longer box.
    factors = [
        2 ** math.ceil(math.log2(1 + width / n)) if b else 1
        for n, b in zip(grid.n, is_bridged, strict=True)
    ]
    box = tuple(
        (low, low + k * (high - low)) for (low, high), k in zip(grid.box, factors, strict=True)
    )
    longer = Grid(box, tuple(k * n for k, n in zip(factors, grid.n, strict=True)), grid.q)
    try:
        trials = [
            _trial(job, s, "Trying a larger box") for s in (setup, replace(setup, grid=longer))
        ]
        narrow = error if method is CASCADE else error_of(trials[0], solve(CASCADE, trials[0]))
        wide = error_of(trials[1], solve(CASCADE, trials[1]))
    except InputError:
        return []
    if narrow.relative < _HARM * max(wide.relative, _ROUNDING):
        return []
    names = " and ".join(AXIS_NAMES[axis] for axis in np.flatnonzero(is_bridged))
    return [
        f"The basis is periodic, and along {names} the functions of {setup.wavelet.name} span "
        f"{width} cells, more than the {max(gaps.min(), 0):.1f} between the domain and its copy. "
        f"So they join its opposite sides: the relative error is {error.relative:.0e}, against "
        f"{wide.relative:.0e} with room. Raise n, or use a larger box or a shorter wavelet."
    ]


def _trial(job: Job, setup: Setup, text: str) -> Job:
    """For the default solver, at a cost in keeping with the job's."""
    plain = replace(setup, weights=None, projection="discrete", dual=None)
    seconds = max(_LEAST_SECONDS, 8 * CASCADE.cost(job.setup).seconds)
    limit = Cost(min(job.limit.seconds, seconds), job.limit.bytes)
    return Job(plain, job.f, lambda *_: job.progress(1.0, text), limit, reuse=False)


def _expected_error(job: Job, wavelet: Wavelet) -> float:
    """From the differences of f on the job's grid, or on a finer one if the domain is too small."""
    grid = job.setup.grid
    for q in (1, 2, 4):
        axes = Grid(grid.box, grid.n, (q,) * grid.ndim).axes(OFF_GRID)
        mask = inside(job.setup.domain, axes)
        if min(mask.sum(axis).max() for axis in range(grid.ndim)) > wavelet.order + 1:
            values = np.where(mask, job.f.on_grid(axes, mask), np.nan)
            errors = [typical_error(values, wavelet._father, axis) for axis in range(grid.ndim)]
            return q**wavelet.order * max(errors)
    return 0.0
