"""From a function and a domain to an Approximation, at a given n or to a tolerance."""

from __future__ import annotations

import time
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import ApproximationWarning, InputError, LimitError
from .._base.threads import blas_threads
from .._discrete.accuracy import off_grid_error
from .._discrete.arguments import BoxLike, PerAxis, checked_domain, checked_positive
from .._discrete.budget import MAX_BYTES, MAX_SECONDS, Cost, check_budget
from .._discrete.sampling import Function, Sampler
from .._discrete.setup import NoSampleError, Setup, Weights
from .._domains import Domain
from .._functions.approximation import Approximation, Record
from .._functions.expansion import Expansion
from .._solvers import solver_for
from .._solvers.base import Job, Progress, Solution, Solver
from .._wavelets import Wavelet
from .diagnosis import diagnose

DEFAULT_TOL = 1e-6
_FIRST_N = {1: 32, 2: 16, 3: 8}
_LAST_N = {1: 2**18, 2: 1024, 3: 128}
_ROUNDING = 1e-13


def approximate(
    f: Function,
    domain: Domain,
    *,
    wavelet: str | Wavelet = "cdf33",
    n: PerAxis | None = None,
    tol: float | None = None,
    oversampling: PerAxis | None = None,
    solver: str = "cascade",
    weights: Weights = None,
    box: BoxLike | None = None,
    basis: str = "wavelet",
    projection: str = "discrete",
    dual: str | int | None = None,
    max_seconds: float = MAX_SECONDS,
    max_bytes: float = MAX_BYTES,
    progress: Progress | None = None,
) -> Approximation:
    """Approximate a function on a domain with wavelets on a box around it.

    Parameters
    ----------
    f
        A callable of x (, y, z), a formula such as ``"exp(x*y)"``, or a number. It may be
        complex, and is evaluated only inside the domain.
    domain
        An `Interval`, `Box`, `Disk`, `Ball`, `Polygon` or `Region`, or a combination.
    wavelet
        One of `wavelets`.
    n
        Basis functions per axis: a power of two, or one for each axis. By default n doubles
        until ``tol`` is met.
    tol
        The largest error allowed in the domain, relative to the largest ``|f|``; 1e-6 if
        there is no ``n``. A fit that misses it is returned with a warning.
    oversampling
        Samples per basis function along an axis: 4 by default, 2 in 3-D.
    solver
        One of `solvers`.
    weights
        For the AZ solvers: ``"adaptive"``, or one weight per level, coarse to fine.
    box
        One ``(low, high)`` per axis. By default the domain's bounds plus a quarter each side.
    basis
        ``"scaling"`` works with scaling functions in place of wavelets.
    projection
        ``"continuous"`` fits inner products over the domain in place of samples.
    dual
        For the AZ solvers: the support of the discrete dual, see `Wavelet.discrete_dual`.
    max_seconds, max_bytes
        A solve estimated to need more is refused with a `LimitError` before it starts.
    progress
        Called often as ``progress(fraction, text)``. Raise from it to stop the solve.

    Examples
    --------
    >>> from waveext_core import Disk
    >>> fit = approximate("exp(x*y)", Disk((0, 0), 1))
    >>> round(float(fit(0.5, 0.5)), 5)
    1.28403
    """
    fit = compute(
        f,
        domain,
        wavelet=wavelet,
        n=n,
        tol=tol,
        oversampling=oversampling,
        solver=solver,
        weights=weights,
        box=box,
        basis=basis,
        projection=projection,
        dual=dual,
        max_seconds=max_seconds,
        max_bytes=max_bytes,
        progress=progress,
    )
    for note in fit.notes:
        warnings.warn(note, ApproximationWarning, stacklevel=2)
    return fit


def compute(
    f: Function,
    domain: Domain,
    *,
    wavelet: str | Wavelet = "cdf33",
    n: PerAxis | None = None,
    tol: float | None = None,
    solver: str = "cascade",
    max_seconds: float = MAX_SECONDS,
    max_bytes: float = MAX_BYTES,
    progress: Progress | None = None,
    reuse: bool = True,
    **options: Any,
) -> Approximation:
    """`approximate` with its warnings left in ``notes``, since catching them is not thread-safe."""
    started = time.perf_counter()
    ndim = checked_domain(domain).ndim
    setup = Setup.checked(domain, wavelet=wavelet, n=_FIRST_N[ndim] if n is None else n, **options)
    method = solver_for(solver, setup)
    limit = Cost(
        checked_positive(max_seconds, "max_seconds"), checked_positive(max_bytes, "max_bytes")
    )
    job = Job(setup, Sampler(f, ndim), progress or (lambda fraction, text: None), limit, reuse)
    if tol is not None:
        tol = checked_positive(tol, "tol")

    error: float | None
    if n is None:
        tol = tol or DEFAULT_TOL
        setup, solution, error, obstacle = _refine(method, job, tol)
    else:
        solution, obstacle = _solve(method, job), "Raise n, or leave it out."
        error = None if tol is None else _relative_error(job, solution)

    notes = (*diagnose(setup), *solution.notes)
    if tol is not None and error is not None and error > tol:
        notes += (
            f"The relative error is about {error:.1e} at n = {max(setup.grid.n)}, above "
            f"tol = {tol:g}. {obstacle}",
        )
    job.progress(1.0, "Done")
    samples, seconds = int(np.count_nonzero(setup.mask)), time.perf_counter() - started
    record = Record(method.name, solution.residual, samples, seconds, setup.basis, error, notes)
    return Approximation(solution.coefficients, setup.wavelet, setup.grid, domain, record)


def estimate(
    domain: Domain,
    *,
    n: PerAxis,
    wavelet: str | Wavelet = "cdf33",
    solver: str = "cascade",
    **options: Any,
) -> Cost:
    """What `compute` would cost with these arguments."""
    setup = Setup.checked(domain, wavelet=wavelet, n=n, **options)
    return solver_for(solver, setup).cost(setup)


def _solve(method: Solver, job: Job) -> Solution:
    check_budget(method.name, method.cost, job.setup, job.limit)
    with blas_threads(parallel=True):
        return method.solve(job)


def _relative_error(job: Job, solution: Solution) -> float:
    grid, fathers = job.setup.grid, [job.setup.wavelet._father] * job.setup.grid.ndim
    fit = Expansion(solution.coefficients, fathers, grid.box, job.setup.domain)
    return off_grid_error(fit, job.f, grid).relative


def _refine(method: Solver, job: Job, tol: float) -> tuple[Setup, Solution, float, str]:
    """Double n until the tolerance is met. Give the best fit, and what stood in the way."""
    if not isinstance(job.setup.weights, str | None):
        raise InputError("One weight per level needs a fixed number of levels. Give n.", "weights")
    best: tuple[Setup, Solution, float] | None = None
    last = _LAST_N[job.setup.grid.ndim]
    obstacle = (
        f"Refinement stops at n = {last}. If f is smooth, use a wavelet of higher order; "
        "otherwise raise tol, or give n."
    )
    while True:
        is_last = job.setup.grid.n[0] >= last
        try:
            solution = _solve(method, job)
        except NoSampleError:
            if is_last:
                raise
        except LimitError as refusal:
            if best is None:
                raise
            obstacle = str(refusal)
            break
        else:
            error = _relative_error(job, solution)
            if best is None or error < best[2]:
                best = (job.setup, solution, error)
            elif best[2] < _ROUNDING:
                obstacle = "That is the level of rounding errors; raise tol."
                break
            if error <= tol or is_last:
                break
            job = replace(job, coarser=solution)
        job = replace(job, setup=job.setup.with_n(tuple(2 * size for size in job.setup.grid.n)))
    return *best, obstacle
