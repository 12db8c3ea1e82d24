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
from .footprint import footprint, units_of
from .lattice import ORDER
from .lattice import lattice as on_cells
from .selection import Choice, Sample, choose, roughest_likely

_MARGIN = 0.06  # of the domain's size, fitted on each side; more where the points are few
_FEW_POINTS = 10
_BYTES_PER_POINT = 160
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
        are left out.
    domain
        Where the fit is wanted. By default a shape that hugs the points.
    n
        Basis functions per axis, a power of two from 16 up. By default the data decide.
    smoothing
        Detail narrower than about this length counts as noise. With 0 the fit passes through
        the values as nearly as its resolution lets it. By default the data decide.
    max_bytes, progress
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
    _check_memory(_BYTES_PER_POINT * np.size(values), max_bytes, "Fit fewer points")
    where, what, notes = checked_data(points, values)
    if smoothing is not None and smoothing != 0:
        smoothing = checked_positive(smoothing, "smoothing")
    units = units_of(where)
    hugging, spacing = footprint(where, units)
    domain = hugging if domain is None else _matching(checked_domain(domain), hugging)
    low, high = np.sort(np.hstack([domain.bounds, hugging.bounds]))[:, [0, -1]].T
    size = np.max((high - low) / units)
    margin = units * np.clip(1.5 * spacing, _MARGIN * size, size / 4)

    plane = _Plane(where, what)
    sample = Sample(where, plane.rest, low - margin, high + margin, units, spacing)
    shape = None if n is None else checked_n(n, len(units))
    lattice = None if shape is None else _lattice_for(shape, sample, max_bytes)
    with blas_threads(parallel=True):
        choice = choose(sample, lattice, smoothing, progress or (lambda fraction, text: None))
        coefficients = plane.added(choice.estimate.coefficients, choice.posterior.space)
        grid, periodic = _on_box(choice.posterior.space, coefficients, shape)
    residual = plane.scale * np.linalg.norm(
        choice.posterior.residuals(choice.estimate.coefficients)
    )
    noise = plane.scale * math.sqrt(choice.estimate.noise)
    if choice.is_limited and noise > 1e-3 * plane.scale:
        notes += (
            f"The data have finer detail than n = {' × '.join(map(str, grid.n))} can show. It is "
            f"treated as noise of about {noise:.2g}. Give a larger n, or fit parts separately.",
        )
    if len(what) < _FEW_POINTS:
        notes += (f"{len(what)} points are too few to tell noise from shape: std is a guess.",)
    record = Record(
        "points", float(residual), len(what), time.perf_counter() - started, notes=notes
    )
    spread = functools.partial(
        _spread, choice, plane.scale, sample, float(what.std()), smoothing is None
    )
    return PointFit(
        periodic, Wavelet("cdf66"), grid, domain, record, approximator, where, noise, spread
    )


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


def _lattice_for(shape: Shape, sample: Sample, max_bytes: float) -> SplineSpace:
    if min(shape) < 16:
        raise InputError(f"n must be at least 16 for scattered points, not {min(shape)}.", "n")
    counts = tuple(size - ORDER - size // 8 for size in shape)
    lattice = on_cells(sample.low, (sample.high - sample.low) / counts, counts)
    unknowns = math.prod(lattice.shape)
    row = 3 * ORDER * unknowns / max(lattice.shape) + 3 * (2 * ORDER) ** len(shape)
    _check_memory(8 * unknowns * row, max_bytes, "Lower n")
    return lattice


class _Plane:
    """The least-squares plane. It is level in directions in which the points hardly spread."""

    def __init__(self, points: Array, values: Array) -> None:
        peak = float(np.abs(values).max()) or 1.0
        self._centre, self._extent = points.mean(axis=0), np.ptp(points, axis=0)
        offsets, self._height = (
            (points - self._centre) / self._extent,
            peak * np.mean(values / peak),
        )
        self._slopes = np.linalg.lstsq(offsets, values - self._height, rcond=0.02)[0]
        rest = values - self._height - offsets @ self._slopes
        self.scale = float(np.abs(rest).max())
        self.rest = rest / (self.scale or 1.0)

    def added(self, coefficients: Array, lattice: SplineSpace) -> Array:
        """A plane's coefficients are its values at the splines' centres."""
        result = self.scale * coefficients + self._height
        for axis, index in enumerate(np.indices(lattice.shape, sparse=True)):
            offset = lattice.low[axis] - self._centre[axis]
            centres = offset + lattice.widths[axis] * (index + 1 - ORDER // 2)
            result += self._slopes[axis] * (centres / self._extent[axis])
        return result


def _on_box(lattice: SplineSpace, coefficients: Array, shape: Shape | None) -> tuple[Grid, Array]:
    """The same function in the periodic basis, continued smoothly round the box."""
    shape = shape or tuple(1 << (size + size // 5).bit_length() for size in lattice.shape)
    first = (np.array(shape) - lattice.shape + 1) // 2
    low = lattice.low - (first + ORDER // 2 - 1) * lattice.widths
    box = tuple(zip(low.tolist(), (low + shape * lattice.widths).tolist(), strict=True))
    padding = list(zip(first, np.array(shape) - lattice.shape - first, strict=True))
    held = np.pad(np.ones(lattice.shape, bool), padding)
    mean, spread = coefficients.mean(), np.ptp(coefficients) or 1.0
    values = continued(np.pad((coefficients - mean) / spread, padding), held, 2, lambda: None)
    values = np.where(held, np.pad(coefficients, padding), mean + spread * values)
    return Grid(box, shape, (1,) * len(shape)), values


def _spread(
    choice: Choice, scale: float, sample: Sample, deviation: float, is_chosen: bool
) -> Spread:
    """``is_chosen`` tells whether the data chose the smoothing."""
    lattice = choice.posterior.space
    with blas_threads(parallel=True):
        estimate = roughest_likely(choice) if is_chosen else choice.estimate
        variances = choice.posterior.variances(estimate, _STD_STEPS[len(lattice.cells)])
    high = lattice.low + lattice.widths * lattice.cells
    std, bounds = scale * np.sqrt(variances), np.transpose([lattice.low, high])
    if (count := len(sample.points)) < _FEW_POINTS:
        # A plane explains so few points too well. Let the values wander like a random walk.
        axes = list(map(np.linspace, lattice.low, high, std.shape))
        places = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)[..., None, :]
        distances = np.linalg.norm((places - sample.points) / sample.units, axis=-1).min(axis=-1)
        share = (1 - count / _FEW_POINTS) * distances / sample.spacing
        std = np.hypot(std, deviation * np.sqrt(share))
    return Spread(std, bounds)
