"""The public `fit_points`."""

from __future__ import annotations

import functools
import math
import time
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._approximate.fitting import approximator
from .._base.errors import ApproximationWarning, InputError, LimitError
from .._base.threads import blas_threads
from .._base.types import Array, Shape
from .._discrete.arguments import PerAxis, checked_domain, checked_n, checked_positive
from .._discrete.budget import MAX_BYTES
from .._discrete.grid import Grid
from .._domains import Domain
from .._functions.approximation import Record
from .._functions.point_fit import PointFit, Spread
from .._solvers.base import Progress
from .._splines import SplineSpace
from .._splines.continuation import continued
from .._wavelets import Wavelet
from .arguments import checked_data
from .footprint import footprint
from .lattice import ORDER, coarsest, covering, lattice, peak_bytes
from .models import roughest_likely
from .plane import Plane
from .sample import Sample
from .selection import Choice, choose
from .units import units_of

_MARGIN = 0.06  # of the domain's size, fitted on each side; more where the points are few
_FEW_POINTS = 10
_BYTES_PER_POINT = 160
_NEGLIGIBLE_NOISE = 1e-3  # of the values' size
_STD_STEPS = {1: 8, 2: 4, 3: 2}


def fit_points(
    points: ArrayLike,
    values: ArrayLike,
    domain: Any = None,
    *,
    n: PerAxis | None = None,
    smoothing: float | None = None,
    max_bytes: float = MAX_BYTES,
    progress: Progress | None = None,
) -> PointFit:
    """Fit a smooth function to values at scattered points, in one to three dimensions.

    Parameters
    ----------
    points, values
        Coordinates of shape (m, d), or (m,) on a line, and m real numbers. Rows with a NaN
        are left out. So are, with a warning, a few far from all others and outside ``domain``.
    domain
        Where the fit is wanted. By default a shape that hugs the points.
    n
        Basis functions per axis, a power of two from 16 up. By default the data decide.
    smoothing
        Detail narrower than about this length counts as noise. With 0 the fit passes through
        the values as nearly as its resolution lets it. By default the data decide.
    max_bytes
        The resolution stops where it would take more memory, with a warning if detail is lost.
    progress
        As for `extend`.

    Returns
    -------
    Approximation
        With ``std(x, y)``, the standard error of the fit, and ``noise``, that of a value.

    Examples
    --------
    >>> x = np.linspace(0, 1, 20) ** 2
    >>> fit = fit_points(x, np.exp(x))
    >>> round(float(fit(0.5)), 4), bool(fit.std(0.5) < 1e-4)
    (1.6487, True)
    """
    fit = compute_points(points, values, domain, n, smoothing, max_bytes, progress)
    for note in fit.notes:
        warnings.warn(note, ApproximationWarning, stacklevel=2)
    return fit


def compute_points(
    points: ArrayLike,
    values: ArrayLike,
    domain: Any = None,
    n: PerAxis | None = None,
    smoothing: float | None = None,
    max_bytes: float = MAX_BYTES,
    progress: Progress | None = None,
) -> PointFit:
    """`fit_points` with its warnings left in ``notes``."""
    started, max_bytes = time.perf_counter(), checked_positive(max_bytes, "max_bytes")
    point_bytes = _BYTES_PER_POINT * np.size(values)
    _check_memory(point_bytes, max_bytes, "Fit fewer points")
    domain = None if domain is None else checked_domain(domain)
    where, readings, notes = checked_data(points, values, domain)
    if smoothing is not None and smoothing != 0:
        smoothing = checked_positive(smoothing, "smoothing")
    units = units_of(readings.places)
    hugging, spacing = footprint(readings.places, units)
    domain = hugging if domain is None else _matching(domain, hugging)
    low, high = np.sort(np.hstack([domain.bounds, hugging.bounds]))[:, [0, -1]].T
    size = np.max((high - low) / units)
    margin = units * np.clip(1.5 * spacing, _MARGIN * size, size / 4)

    plane = Plane(readings)
    sample = Sample(plane.rest, low - margin, high + margin, units, spacing)
    shape = None if n is None else checked_n(n, len(units))
    given = None if shape is None else _lattice_for(shape, sample)
    least = point_bytes + peak_bytes(given or coarsest(sample))
    _check_memory(least, max_bytes, "Lower n" if given else "Fit fewer points")
    spare_bytes = max_bytes - point_bytes
    with blas_threads(parallel=True):
        choice = choose(sample, given, smoothing, spare_bytes, progress or (lambda *_: None))
        space, estimate = choice.posterior.space, choice.estimate
        grid, periodic = _on_box(space, plane.added(estimate.coefficients, space), shape)
    residual = plane.scale * math.sqrt(
        sample.misfit(sample.residuals(space, estimate.coefficients))
    )
    noise = plane.scale * math.sqrt(estimate.noise)
    if choice.has_detail and not smoothing and noise > _NEGLIGIBLE_NOISE * plane.scale:
        is_short = peak_bytes(covering(sample, choice.posterior.cell / 1.4)) > spare_bytes
        remedy = "Raise max_bytes" if is_short and not given else "Give a larger n"
        notes += (
            f"The data have finer detail than n = {' × '.join(map(str, grid.n))} can show. It is "
            f"treated as noise of about {noise:.2g}. {remedy}, or fit parts separately.",
        )
    if (count := len(readings.places)) < _FEW_POINTS:
        notes += (f"{count} points are too few to tell noise from shape: std is a guess.",)
    record = Record(
        "points", float(residual), len(where), time.perf_counter() - started, notes=notes
    )
    spread = functools.partial(
        _spread, choice, plane.scale, sample, _deviation(readings.means), smoothing is None
    )
    return PointFit(
        periodic, Wavelet("cdf66"), grid, domain, record, approximator, where, noise, spread
    )


def _deviation(values: Array) -> float:
    """The standard deviation, also of values whose squares would overflow."""
    peak = float(np.abs(values).max()) or 1.0
    return peak * float(np.std(values / peak))


def _matching(domain: Domain, hugging: Domain) -> Domain:
    if domain.ndim != hugging.ndim:
        raise InputError(
            f"The domain is {domain.ndim}-D, and the points are {hugging.ndim}-D.", "domain"
        )
    ours, theirs = np.transpose(hugging.bounds), np.transpose(domain.bounds)
    if (theirs[0] > ours[1]).any() or (theirs[1] < ours[0]).any():
        raise InputError(
            f"The domain lies within {list(domain.bounds)}, and the points within "
            f"{list(hugging.bounds)}. Give both in the same coordinates.",
            "domain",
        )
    return domain


def _check_memory(needed: float, max_bytes: float, remedy: str) -> None:
    if needed > max_bytes:
        raise LimitError(
            f"This fit would take about {needed / 1e9:.3g} GB, past the limit of "
            f"{max_bytes / 1e9:.3g} GB. {remedy}, or raise max_bytes."
        )


def _lattice_for(shape: Shape, sample: Sample) -> SplineSpace:
    """The lattice that leaves room to close a periodic basis of this shape round the box."""
    if min(shape) < 16:
        raise InputError(f"n must be at least 16 for scattered points, not {min(shape)}.", "n")
    cells = tuple(size - ORDER - size // 8 for size in shape)
    return lattice(sample.low, (sample.high - sample.low) / cells, cells)


def _on_box(space: SplineSpace, coefficients: Array, shape: Shape | None) -> tuple[Grid, Array]:
    """The same function in the periodic basis, continued smoothly round the box."""
    shape = shape or tuple(1 << (size + size // 5).bit_length() for size in space.shape)
    first = (np.array(shape) - space.shape + 1) // 2
    low = space.low - (first + ORDER // 2 - 1) * space.widths
    box = tuple(zip(low.tolist(), (low + shape * space.widths).tolist(), strict=True))
    padding = list(zip(first, np.array(shape) - space.shape - first, strict=True))
    held = np.pad(np.ones(space.shape, bool), padding)
    mean, spread = coefficients.mean(), np.ptp(coefficients) or 1.0
    values = continued(np.pad((coefficients - mean) / spread, padding), held, 2, lambda: None)
    values = np.where(held, np.pad(coefficients, padding), mean + spread * values)
    return Grid(box, shape, (1,) * len(shape)), values


def _spread(
    choice: Choice, scale: float, sample: Sample, deviation: float, is_chosen: bool
) -> Spread:
    """``is_chosen`` tells whether the data chose the smoothing."""
    space = choice.posterior.space
    with blas_threads(parallel=True):
        estimate = (
            roughest_likely(choice.posterior, choice.estimate) if is_chosen else choice.estimate
        )
        variances = choice.posterior.variances(estimate, _STD_STEPS[len(space.cells)])
    high = space.low + space.widths * space.cells
    std, bounds = scale * np.sqrt(variances), np.transpose([space.low, high])
    if (count := len(sample.readings.places)) < _FEW_POINTS:
        # A plane explains so few points too well. Let the values wander like a random walk.
        axes = list(map(np.linspace, space.low, high, std.shape))
        places = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)[..., None, :]
        distances = np.linalg.norm((places - sample.readings.places) / sample.units, axis=-1).min(
            axis=-1
        )
        share = (1 - count / _FEW_POINTS) * distances / sample.spacing
        std = np.hypot(std, deviation * np.sqrt(share))
    return Spread(std, bounds)
