"""Differential equations on a domain. docs/equations.md explains the method."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

from numpy.typing import ArrayLike

from .._base.errors import ApproximationWarning
from .._base.types import Array
from .._discrete.arguments import BoxLike, PerAxis
from .._discrete.budget import MAX_BYTES, MAX_SECONDS
from .._discrete.sampling import Function
from .._domains import DomainLike
from .._functions.approximation import Approximation
from .._solvers.base import Progress
from .._wavelets import Wavelet
from . import quiet
from .conditions import BoundaryLike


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
    """Solve −∇·(a∇u) + b·∇u + cu = f on a domain in 1-D or 2-D, without a mesh.

    Parameters
    ----------
    f
        The source. Like each coefficient, a real callable, formula, number or fit.
    domain
        As for `approximate`.
    boundary
        A `Dirichlet`, `Neumann` or `Robin` condition, or a list in which the first that holds
        applies. A bare function gives the values of u. Where only fluxes are given, the
        solution with mean 0 is returned.
    diffusion, advection, reaction
        a, which must be positive; b, with one component for each axis; and c.
    wavelet
        A CDF wavelet of order 2 or more.
    n
        Basis functions per axis. By default the grid is refined, locally, until ``tol`` is met.
    tol
        The largest error allowed, relative to the largest ``|u|``; 1e-6 if there is no ``n``.
        A solution that misses it is returned with a warning.
    box, max_seconds, max_bytes, progress
        As for `approximate`.

    Examples
    --------
    >>> from waveext_core import Disk
    >>> u = solve(4, Disk((0, 0), 1))
    >>> round(float(u(0, 0)), 6)
    1.0
    """
    fit = quiet.solve(
        f,
        domain,
        boundary=boundary,
        diffusion=diffusion,
        advection=advection,
        reaction=reaction,
        wavelet=wavelet,
        n=n,
        tol=tol,
        box=box,
        max_seconds=max_seconds,
        max_bytes=max_bytes,
        progress=progress,
    )
    _warn(fit)
    return fit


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
    """The k lowest eigenvalues of −∇·(a∇u) + cu = λu, and a list of eigenfunctions of norm 1.

    Parameters
    ----------
    domain, k
        The domain, in 1-D or 2-D, and the number of modes.
    boundary, diffusion, reaction
        As for `solve`. The boundary's data must be 0.
    tol
        The relative error allowed in each eigenvalue; 1e-6 if there is no ``n``. The
        eigenfunctions have about half as many digits.
    wavelet, n, box, max_seconds, max_bytes, progress
        As for `solve`.

    Examples
    --------
    >>> from waveext_core import Disk
    >>> eigenvalues, shapes = modes(Disk((0, 0), 1), 3)
    >>> eigenvalues.round(3).tolist()
    [5.783, 14.682, 14.682]
    """
    eigenvalues, fits = quiet.modes(
        domain,
        k,
        boundary=boundary,
        diffusion=diffusion,
        reaction=reaction,
        wavelet=wavelet,
        n=n,
        tol=tol,
        box=box,
        max_seconds=max_seconds,
        max_bytes=max_bytes,
        progress=progress,
    )
    _warn(fits[0])
    return eigenvalues, fits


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
    """Solve the heat equation uₜ = ∇·(a∇u) or the wave equation uₜₜ = ∇·(a∇u); one fit a time.

    Parameters
    ----------
    initial, velocity
        u at time 0 and, for a wave, uₜ.
    domain, times
        The domain, in 1-D or 2-D, and the times at which u is wanted, none negative.
    equation
        ``"heat"`` or ``"wave"``.
    boundary, diffusion
        As for `solve`. They do not depend on time.
    tol
        The largest error allowed, relative to the initial size, or to the largest one if u
        starts from nearly 0; 1e-6 if there is no ``n``.
    wavelet, n, box, max_seconds, max_bytes, progress
        As for `solve`.

    Examples
    --------
    >>> from waveext_core import Interval
    >>> (later,) = evolve("sin(x)", Interval(0, 3.141592653589793), [1])
    >>> round(float(later.max()), 4)
    0.3679
    """
    fits = quiet.evolve(
        initial,
        domain,
        times,
        equation=equation,
        velocity=velocity,
        boundary=boundary,
        diffusion=diffusion,
        wavelet=wavelet,
        n=n,
        tol=tol,
        box=box,
        max_seconds=max_seconds,
        max_bytes=max_bytes,
        progress=progress,
    )
    _warn(fits[0])
    return fits


def _warn(fit: Approximation) -> None:
    for note in fit.notes:
        warnings.warn(note, ApproximationWarning, stacklevel=3)
