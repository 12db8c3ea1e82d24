"""Fitting one field: its smooth part first, then the rough rest."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._base.types import Array
from .._linalg.multigrid import Laplacian
from .._splines import Penalty
from . import multigrid, roughness
from .differences import near_gaps
from .layout import Layout
from .overshoot import limit_rough, limit_trend
from .roughness import Roughness
from .smooth import SmoothFitter, SmoothPart

Report = Callable[[float], object]

_LEAST_SPACING = 2.0
_LEAST_DATA_WEIGHT = 1e-10
_MOST_FORCED = 10.0
# The solver's error at each cell next to a gap, as a share of what cannot be predicted there.
_TOLERANCE = 0.1
_MOST_STEPS = 200
_POLISHING_STEPS = 2  # for the little that a resolving trend leaves


class Fitter:
    """Fits any number of fields that share a mask, each as if it were the only one.

    ``model`` is the roughness of the last field, if that had no smooth part.
    """

    def __init__(self, known: Array, layout: Layout) -> None:
        self.known, self._smoothing = known, layout.smoothing
        axes = [axis for axis, size in enumerate(known.shape) if size > 1]
        self._known = known.squeeze()
        self._wraps = tuple(layout.wraps[axis] for axis in axes)
        self._pad = tuple(layout.pad[axis] for axis in axes)
        self.model: Roughness | None = None

    def fit(self, values: Array, report: Report, model: Roughness | None = None) -> Array:
        """The fit on every cell. ``values`` are real, and ignored in the gaps.

        With a ``model``, the field is taken to be rough in that way, and is not examined.
        """
        self.model = model
        sample = values[self.known].astype(float, copy=False)
        low, high = float(sample.min()), float(sample.max())
        if low == high:
            return np.full(values.shape, low)
        # A power of two scales exactly, and keeps sums and squares within range.
        exponent = math.frexp(max(-low, high))[1]
        np.ldexp(sample, -exponent, out=sample)
        mean = sample.mean()
        sample -= mean
        size = max(-sample.min(), sample.max())
        sample /= size
        data = np.zeros(self._known.shape)
        data[self._known] = sample

        if model is None:
            fitted = self._in_parts(data, sample, report)
        else:
            fitted = self._rough(data, model, report)
            limit_rough(fitted, sample)
        if self._smoothing == 0:
            fitted[self._known] = sample
        fitted *= size
        fitted += mean
        with np.errstate(over="ignore"):
            np.ldexp(fitted, exponent, out=fitted)
        return fitted.reshape(values.shape)

    def _in_parts(self, data: Array, sample: Array, report: Report) -> Array:
        fitted, done = np.zeros(data.shape), 0.0
        for share, part in self._smooth.fit(data, lambda: report(done)):  # noqa: B023
            model = self._model(part)
            own = self._rough(part.rest, model, part_of(report, done, share), part.resolved)
            if part.values is None:
                limit_rough(own, sample)
                self.model = model if share == 1 else None
            else:
                own += part.values
                limit_trend(own, sample, self._known, part.error_estimate, part.close)
            fitted += np.multiply(own, share, out=own)
            done += share
        return fitted

    @cached_property
    def _smooth(self) -> SmoothFitter:
        spacing = max(_LEAST_SPACING, self._smoothing or 0)
        return SmoothFitter(self._known, self._wraps, self._pad, spacing)

    @cached_property
    def _rim(self) -> int:
        return max(1, int(np.count_nonzero(near_gaps(self._known, self._wraps, 1))))

    def _rough(
        self, rest: Array, model: Roughness, report: Report, resolved: bool = False
    ) -> Array:
        size = float(np.abs(rest).max())
        if size <= 1e-13:
            return np.zeros(rest.shape)
        penalty, data_weight = self._penalty(model), 1 / model.noise
        if self._smoothing and not resolved:
            data_weight = _data_weight_at_width(penalty, self._smoothing)
        steps = _POLISHING_STEPS if resolved else _MOST_STEPS
        tolerance = _TOLERANCE**2 * (model.variance / size**2 or 1e-6) * self._rim
        data = rest / size
        fitted = multigrid.solve(penalty, self._known, data_weight, data, tolerance, steps, report)
        fitted *= size
        return fitted

    def _model(self, part: SmoothPart) -> Roughness:
        if part.resolved:
            return roughness.plain(part.rest.ndim)
        model = roughness.estimate(part.energies, noisy=self._smoothing != 0)
        if self._smoothing:
            # A stiff plate that is forced through noise swings wide in the gaps.
            forced = _data_weight_at_width(self._penalty(model), self._smoothing) * model.noise
            if forced > _MOST_FORCED:
                return roughness.estimate(part.energies, noisy=False)
        return model

    def _penalty(self, model: Roughness) -> Penalty:
        """L·(L + tension)·(1 + rigidity·L): a membrane over long distances, a plate over short."""
        laplacian = Laplacian(self._known.shape, self._wraps, model.stiffness)
        if not model.rigidity:
            return Penalty(laplacian, (0.0, model.tension))
        return Penalty(laplacian, (0.0, model.tension, 1 / model.rigidity), model.rigidity)


def part_of(report: Report, start: float, share: float) -> Report:
    """For a step that makes up this share of the work."""
    return lambda done: report(start + share * done)


def _data_weight_at_width(penalty: Penalty, width: float) -> float:
    """The weight of the data that halves a wave whose crests are that wide."""
    data_weight = penalty.eigenvalue((math.pi / max(width, 1e-3)) ** 2)
    return min(max(data_weight, _LEAST_DATA_WEIGHT), 1 / roughness.LEAST_NOISE)
