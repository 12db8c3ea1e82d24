"""From a function and a domain to an Approximation, at a given n or to a tolerance."""

from __future__ import annotations

import warnings
from typing import Any

from .._base.errors import ApproximationWarning
from .._discrete.arguments import BoxLike, PerAxis, checked_choice, checked_domain, checked_positive
from .._discrete.budget import MAX_BYTES, MAX_SECONDS, Cost
from .._discrete.sampling import Function, Sampler
from .._discrete.setup import Setup, Weights
from .._domains import DomainLike
from .._functions.approximation import Approximation
from .._solvers import solver_for
from .._solvers.base import Job, Progress, Solver
from .._wavelets import Wavelet
from .fitting import run
from .own_solver import OwnSolver, own_solver
from .refinement import FIRST_N


def approximate(
    f: Function,
    domain: DomainLike,
    *,
    wavelet: str | Wavelet = "cdf33",
    n: PerAxis | None = None,
    tol: float | None = None,
    refine: str = "uniform",
    oversampling: PerAxis | None = None,
    solver: str | OwnSolver = "cascade",
    weights: Weights = None,
    box: BoxLike | None = None,
    basis: str = "wavelet",
    projection: str = "discrete",
    dual: str | int | None = None,
    max_seconds: float = MAX_SECONDS,
    max_bytes: float = MAX_BYTES,
    progress: Progress | None = None,
    outside: str = "smooth",
) -> Approximation:
    """Approximate a function on a domain with wavelets on a box around it.

    Parameters
    ----------
    f
        A callable of x (, y, z), a formula such as ``"exp(x*y)"``, or a number. It may be
        complex, and is evaluated only inside the domain.
    domain
        An `Interval`, `Box`, `Disk`, `Ball`, `Polygon`, `Curve` or `Region`, or a combination.
        A pair of numbers, a Shapely geometry or anything with ``__geo_interface__`` will do too.
    wavelet
        One of `wavelets`.
    n
        Basis functions per axis: a power of two, or one for each axis. By default n doubles,
        along the axes that need it, until ``tol`` is met.
    tol
        The largest error allowed in the domain, relative to the largest ``|f|``; 1e-6 if
        there is no ``n``. A fit that misses it is returned with a warning.
    refine
        ``"local"`` adds finer levels only where the error is, for corners, cusps and peaks. It
        needs a CDF wavelet; ``n`` is then the size of the coarsest level.
    oversampling
        Samples per basis function along an axis: 4 by default, 2 in 3-D.
    solver
        One of `solvers`, or your own: ``solver(problem, b)`` gets a `Problem` and a real
        right-hand side, and returns the coefficients.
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
    outside
        ``"compact"`` makes the extension fall smoothly to exactly 0 before the box's edge, for
        convolutions and free-space solvers. It needs the default solver.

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
        refine=refine,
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
        outside=outside,
    )
    for note in fit.notes:
        warnings.warn(note, ApproximationWarning, stacklevel=2)
    return fit


def compute(
    f: Function,
    domain: DomainLike,
    *,
    wavelet: str | Wavelet = "cdf33",
    n: PerAxis | None = None,
    tol: float | None = None,
    refine: str = "uniform",
    solver: str | Solver | OwnSolver = "cascade",
    max_seconds: float = MAX_SECONDS,
    max_bytes: float = MAX_BYTES,
    progress: Progress | None = None,
    reuse: bool = True,
    **options: Any,
) -> Approximation:
    """`approximate` with its warnings left in ``notes``, since catching them is not thread-safe."""
    domain = checked_domain(domain)
    ndim = domain.ndim
    setup = Setup.checked(domain, wavelet=wavelet, n=FIRST_N[ndim] if n is None else n, **options)
    setup = setup.with_room() if n is None else setup
    method = solver_for(own_solver(solver) if callable(solver) else solver, setup)
    limit = Cost(
        checked_positive(max_seconds, "max_seconds"), checked_positive(max_bytes, "max_bytes")
    )
    job = Job(setup, Sampler(f, ndim), progress or (lambda fraction, text: None), limit, reuse)
    if tol is not None:
        tol = checked_positive(tol, "tol")
    refine = checked_choice(refine, ("uniform", "local"), "refine")
    return run(method, job, tol, refine, fixed_n=n is not None)
