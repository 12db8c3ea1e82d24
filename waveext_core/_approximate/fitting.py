"""From a checked job to its fit, with the notes on what is doubtful about it."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._base.types import Array, Bounds, Shape
from .._discrete.accuracy import Error
from .._discrete.budget import MAX_BYTES, MAX_SECONDS, Cost
from .._discrete.grid import place
from .._discrete.sampling import Sampler
from .._discrete.setup import Setup
from .._domains import Domain
from .._functions.approximation import Approximation, Record
from .._local import fit_locally
from .._solvers import solver_for
from .._solvers.base import Job, Solver
from .advice import better_local_wavelet, better_wavelet, bridging
from .diagnosis import thin_parts, wrapping
from .refinement import FIRST_N, error_of, limit_reached, refine_uniformly, solve

DEFAULT_TOL = 1e-6


def run(
    method: Solver, job: Job, tol: float | None, refine: str, fixed_n: bool, advise: bool = True
) -> Approximation:
    """The fit on the job's grid if ``fixed_n``, and otherwise on one that meets the tolerance.

    With ``advise``, the note on a missed tolerance names a wavelet that meets it, if one does.
    """
    if refine == "local":
        tol = tol or DEFAULT_TOL
        fit = fit_locally(method, job, tol, approximator, fixed_n=fixed_n)
        if advise and fit.notes and (advice := better_local_wavelet(job, fit, tol, fixed_n)):
            fit.notes = (*fit.notes[:-1], f"{fit.notes[-1]} {advice}")
            fit._record = replace(fit._record, notes=fit.notes)
        return fit

    started, setup = time.perf_counter(), job.setup
    error: Error | None
    if fixed_n:
        solution, obstacle = solve(method, job), "Raise n, or leave it out."
        error = None if tol is None else error_of(job, solution)
    else:
        tol = tol or DEFAULT_TOL
        (setup, solution, error), obstacle = refine_uniformly(method, job, tol)

    # The error is probed on thin parts too, so they are no concern once it meets the tolerance.
    is_met = tol is not None and error is not None and error.relative <= tol
    wraps, thin = wrapping(setup), () if is_met else thin_parts(setup)
    seconds, job = time.perf_counter() - started, replace(job, setup=setup)
    bridges = () if is_met or wraps else bridging(method, job, solution, error)
    notes = (*wraps, *bridges, *thin, *solution.notes)
    if tol is not None and error is not None and not is_met:
        advice = better_wavelet(method, job, tol, error.largest_value, fixed_n) if advise else ""
        if not advice and obstacle == limit_reached(setup.grid.ndim):
            advice = 'For a cusp or a peak, try refine="local"; otherwise raise tol, or give n.'
        notes += (
            f"The relative error is about {error.relative:.1e} at n = {max(setup.grid.n)}, above "
            f"tol = {tol:g}; it is largest at {place(error.where)}. {obstacle} {advice}".rstrip(),
        )
    job.progress(1.0, "Done")
    samples = int(np.count_nonzero(setup.mask))
    relative = None if error is None else error.relative
    record = Record(method.name, solution.residual, samples, seconds, setup.basis, relative, notes)
    values = solution.coefficients
    return Approximation(values, setup.wavelet, setup.grid, setup.domain, record, approximator)


def approximator(
    f: Callable[..., Array],
    domain: Domain,
    *,
    wavelet: str,
    box: Bounds | None,
    tol: float,
    n: Shape | None = None,
    refine: str = "uniform",
    outside: str = "smooth",
) -> Approximation:
    """The default solver within the default limits. Every fit gets this, for its arithmetic."""
    first = n or FIRST_N[domain.ndim]
    setup = Setup.checked(domain, wavelet=wavelet, n=first, box=box, outside=outside).with_room()
    job = Job(setup, Sampler(f, domain.ndim), lambda *_: None, Cost(MAX_SECONDS, MAX_BYTES))
    return run(solver_for("cascade", setup), job, tol, refine, fixed_n=n is not None, advise=False)
