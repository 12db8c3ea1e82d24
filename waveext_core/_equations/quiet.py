"""The equations with their warnings left in ``notes``, since catching them is not thread-safe."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.threads import blas_threads
from .._base.types import Array
from .._discrete.arguments import BoxLike, PerAxis, checked_choice
from .._discrete.budget import MAX_BYTES, MAX_SECONDS
from .._discrete.sampling import Function
from .._domains import DomainLike
from .._functions.approximation import Approximation, Record
from .._solvers.base import Progress
from .._wavelets import Wavelet
from .conditions import BoundaryLike, Datum, Operator
from .evolution import evolved
from .fits import fits_of
from .refinement import Method, solved
from .spectrum import SPARE, UNKNOWNS_PER_MODE, lowest
from .steady import steady
from .task import Task, checked_domain

MAX_MODES, MAX_TIMES = 500, 10_000
_IMBALANCE = 1e-4  # that quadrature may cause in a Neumann problem, if there is no tolerance
_TIME_SHARE = 0.05  # of the tolerance
_KRYLOV_VECTORS = 100


def solve(
    f: Function,
    domain: DomainLike,
    *,
    boundary: BoundaryLike = 0,
    diffusion: Function = 1,
    advection: Sequence[Function] | Function | None = None,
    reaction: Function = 0,
    wavelet: str | Wavelet = "cdf44",
    n: PerAxis | None = None,
    tol: float | None = None,
    box: BoxLike | None = None,
    max_seconds: float = MAX_SECONDS,
    max_bytes: float = MAX_BYTES,
    progress: Progress | None = None,
) -> Approximation:
    """`waveext_core.solve` without Python's warnings."""
    domain = checked_domain(domain)
    source = Datum(f, domain.ndim, "f")
    operator = Operator.checked(domain, boundary, diffusion, advection, reaction)
    task = Task(domain, operator, 1, wavelet, n, tol, box, max_seconds, max_bytes, progress)
    imbalance = _IMBALANCE if task.tol is None else max(task.tol, 1e-10)
    return _run(task, Method(lambda forms: steady(forms, source, imbalance)))[1][0]


def modes(
    domain: DomainLike,
    k: int,
    *,
    boundary: BoundaryLike = 0,
    diffusion: Function = 1,
    reaction: Function = 0,
    wavelet: str | Wavelet = "cdf44",
    n: PerAxis | None = None,
    tol: float | None = None,
    box: BoxLike | None = None,
    max_seconds: float = MAX_SECONDS,
    max_bytes: float = MAX_BYTES,
    progress: Progress | None = None,
) -> tuple[Array, list[Approximation]]:
    """`waveext_core.modes` without Python's warnings."""
    domain = checked_domain(domain)
    if isinstance(k, bool) or not isinstance(k, Integral) or not 1 <= k <= MAX_MODES:
        raise InputError(
            f"k must be a whole number from 1 to {MAX_MODES}, not {reprlib.repr(k)}.", "k"
        )
    operator = Operator.checked(domain, boundary, diffusion, reaction=reaction)
    if not all(part.value.is_zero for part in operator.parts):
        raise InputError(
            "Modes have no data on the boundary. Use 0, as in Dirichlet(0), Neumann(0) or "
            "Robin(alpha, 0).",
            "boundary",
        )
    vectors = 5 * (k + SPARE)
    task = Task(domain, operator, vectors, wavelet, n, tol, box, max_seconds, max_bytes, progress)
    method = Method(
        lambda forms: lowest(forms, int(k)), int(k), 2 * UNKNOWNS_PER_MODE * (k + SPARE)
    )
    eigenvalues, fits = _run(task, method)
    assert eigenvalues is not None
    return eigenvalues[:k], fits


def evolve(
    initial: Function,
    domain: DomainLike,
    times: ArrayLike,
    *,
    equation: str = "heat",
    velocity: Function = 0,
    boundary: BoundaryLike = 0,
    diffusion: Function = 1,
    wavelet: str | Wavelet = "cdf44",
    n: PerAxis | None = None,
    tol: float | None = None,
    box: BoxLike | None = None,
    max_seconds: float = MAX_SECONDS,
    max_bytes: float = MAX_BYTES,
    progress: Progress | None = None,
) -> list[Approximation]:
    """`waveext_core.evolve` without Python's warnings."""
    domain, moments = checked_domain(domain), _checked_times(times)
    is_wave = checked_choice(equation, ("heat", "wave"), "equation") == "wave"
    start, speed = Datum(initial, domain.ndim, "initial"), Datum(velocity, domain.ndim, "velocity")
    if not is_wave and not speed.is_zero:
        raise InputError(
            'The heat equation has no initial velocity. Leave it out, or use equation="wave".',
            "velocity",
        )
    operator = Operator.checked(domain, boundary, diffusion)
    vectors = _KRYLOV_VECTORS + 3 * len(moments)
    task = Task(domain, operator, vectors, wavelet, n, tol, box, max_seconds, max_bytes, progress)
    in_time = None if task.tol is None else max(_TIME_SHARE * task.tol, 1e-13)
    method = Method(
        lambda forms: evolved(forms, start, speed, moments, is_wave, in_time),
        len(moments) + 1,
        has_initial=True,
    )
    return _run(task, method)[1]


def _run(task: Task, method: Method) -> tuple[Array | None, list[Approximation]]:
    with blas_threads(parallel=False):
        solution, errors, notes = solved(task, method)
        skip = int(method.has_initial)
        estimates = [None] * (method.functions - skip) if errors is None else errors.tolist()
        samples = sum(rule.weights.size for rule in solution.forms.rules)
        records = [
            Record("galerkin", solution.residual, samples, task.seconds, "wavelet", estimate, notes)
            for estimate in estimates
        ]
        fits = fits_of(solution, task.wavelet, records, skip)
    task.finish()
    return solution.eigenvalues, fits


def _checked_times(times: ArrayLike) -> Array:
    try:
        moments = np.atleast_1d(np.asarray(times, float))
    except (TypeError, ValueError):
        moments = np.zeros(0)
    is_listed = moments.ndim == 1 and 1 <= len(moments) <= MAX_TIMES
    if not is_listed or not np.isfinite(moments).all() or moments.min() < 0:
        raise InputError(
            f"times must be from 1 to {MAX_TIMES:,} finite numbers, none negative; got "
            f"{reprlib.repr(times)}.",
            "times",
        )
    return moments
