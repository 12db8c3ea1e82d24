"""Fitting scattered points: measured ones, or a formula's values at points placed by hand."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from waveext_core import Box, Domain

from ...engine import (
    Array,
    Bounds,
    Function,
    Grid,
    PointFit,
    Progress,
    Sampler,
    Survey,
    compute_points,
    inside,
    off_grid_error,
)
from ..placing import many_measured
from .axes import AxisLabel
from .experiment import Experiment, Outcome, Samples
from .function import true_values
from .sweep import RUNG_SECONDS

_FEWEST_POINTS = 16
_MOST_RUNGS = 8
_SECONDS_PER_POINT = {1: 2e-5, 2: 3e-4, 3: 6e-3}


@dataclass(frozen=True, eq=False)
class PointsExperiment(Experiment):
    """The fit covers ``box``. ``f`` is the truth, if it is known, and ``noise`` was added to it."""

    points: Array
    values: Array
    domain: Domain
    box: Bounds
    smoothing: float | None = None
    f: Function | None = None
    noise: float = 0.0
    bounds: tuple[float, ...] = ()  # of the values that are shown
    names: tuple[str, ...] = ()  # of the coordinates, and last of the values

    method = "fit_points"
    size_name = "points"
    time_slope = 1.0
    error_slope = None

    @property
    def portable(self) -> bool:
        return not callable(self.f)

    @property
    def axis_labels(self) -> tuple[AxisLabel, ...]:
        return tuple(map(AxisLabel, self.names[:-1])) or super().axis_labels

    @property
    def value_label(self) -> AxisLabel:
        return AxisLabel(self.names[-1]) if self.names else super().value_label

    def seconds(self) -> float:
        return self._seconds_for(len(self.values))

    def _seconds_for(self, count: int) -> float:
        return min(0.04 + _SECONDS_PER_POINT[self.ndim] * count, 15.0)

    def run(self, progress: Progress, *, reuse: bool = True) -> Outcome:
        fit = compute_points(
            self.points, self.values, Box(self.box), smoothing=self.smoothing, progress=progress
        )
        fit.domain = self.domain
        if self.f is None:
            return PointsOutcome(self, fit, math.nan)
        grid = Grid(self.box, fit.n, fit.oversampling)
        error = off_grid_error(fit, Sampler(self.f, self.ndim), grid)
        return PointsOutcome(self, fit, error.largest, worst=error.where, scale=error.largest_value)

    def ladder(self) -> list[Experiment]:
        """Ever more of the measured points, or of random ones where the function is known."""
        if self.f is None:
            order = np.random.default_rng(0).permutation(len(self.values))
            counts = [len(order) >> k for k in range(_MOST_RUNGS)][::-1]
            parts = [order[:count] for count in counts if count >= _FEWEST_POINTS]
            return [replace(self, points=self.points[k], values=self.values[k]) for k in parts]
        counts = [_FEWEST_POINTS << 2 * k for k in range(_MOST_RUNGS)]
        counts = [c for c in counts if self._seconds_for(c) <= max(RUNG_SECONDS, self.seconds())]
        points, values = many_measured(counts[-1], self.domain, self.f, self.noise)
        return [replace(self, points=points[:count], values=values[:count]) for count in counts]


@dataclass(frozen=True)
class PointsOutcome(Outcome):
    experiment: PointsExperiment
    fit: PointFit

    def values(self, axes: Sequence[Array]) -> tuple[Array, Array]:
        values = Survey.within(self.fit.on_grid(*axes), self.experiment.bounds)
        return values, inside(self.experiment.domain, axes)

    def exact(self, axes: Sequence[Array]) -> Array:
        if self.experiment.f is None:
            return np.full([len(line) for line in axes], np.nan)
        return true_values(self.experiment.f, axes, self.fit)

    def sample(self, axes: Sequence[Array]) -> Samples:
        values, mask = self.values(axes)
        return Samples(values, mask, np.where(mask, np.abs(values - self.exact(axes)), np.nan))

    def std(self, axes: Sequence[Array]) -> Array:
        return self.fit.std(*np.ix_(*axes))

    def scattered(self) -> Array:
        return self.experiment.points

    def measured(self) -> Array:
        return self.experiment.values

    @property
    def size(self) -> int:
        return len(self.experiment.values)
