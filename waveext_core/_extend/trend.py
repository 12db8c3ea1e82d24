"""The smooth part of a field: splines of order 8, refined level by level while that pays."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._base.types import Array, Shape
from .._linalg.axis_matrix import SHORT
from .patch import FitStatistics, Prior
from .patchwork import Patchwork

Checkpoint = Callable[[], object]

_FIRST_PRIOR = Prior(strength=1e-9, shift=4.0)
_STRENGTHS = (1e-10, 1e8)  # any weaker, and rounding errors outweigh the penalty
_SHIFTS = (1e-2, 16.0)
_LARGEST_RESOLVED_SHIFT = 5.0
# What splines cannot resolve is correlated, so it calls for more damping than white noise.
_EXTRA_DAMPING = 30.0
# Refinement stops when the residual's curvature is this share of the field's.
_NEGLIGIBLE_CURVATURE = 3e-5
_MOST_STRETCH = 8
_KEPT_LEVELS = 12  # for the next field of a stack; those of a very long axis are too big to keep
# The factorisations of one level may take a fixed number of operations plus some per cell.
_FIXED_FLOPS = {1: 3e9, 2: 3e9, 3: 1e10}
_FLOPS_PER_CELL = 2.5e4


class Trend(NamedTuple):
    intervals: Shape
    prior: Prior
    values: Array
    statistics: FitStatistics


class TrendFitter:
    """Keeps the levels that it has set up for a mask. Data are 0 in the gaps, with mean 0."""

    def __init__(self, known: Array, periodic: tuple[bool, ...], least_spacing: float) -> None:
        self._known, self._periodic, self._least_spacing = known, periodic, least_spacing
        self._count = np.count_nonzero(known)
        self._levels: dict[tuple[Shape, bool], Patchwork] = {}

    def search(
        self, data: Array, wavenumbers: Array, noise: float, checkpoint: Checkpoint
    ) -> Trend | None:
        """The best of the levels, lightly damped. ``noise`` bounds the variance of white noise."""
        variance = float(np.vdot(data, data)) / self._count
        best, prior = None, _FIRST_PRIOR
        for intervals in self._ladder(wavenumbers):
            level = self._level(intervals, focus=True)
            if level.flops > _FIXED_FLOPS[data.ndim] + _FLOPS_PER_CELL * data.size:
                break
            if best is not None:
                shrink = (math.prod(best.intervals) / math.prod(intervals)) ** (2 / data.ndim)
                prior = prior._replace(
                    shift=max(_learnt(best, variance).shift * shrink, _SHIFTS[0])
                )
            values, statistics = level.fit(data, prior, checkpoint)
            if statistics.weight - statistics.freedom < max(3, statistics.weight / 4):
                break  # so many splines would fit anything
            if best is not None and 0.7 * best.statistics.noise < statistics.noise < 4 * noise:
                # Only noise is left. Splines that barely follow the field extrapolate badly.
                if _learnt(best, variance).shift > _LARGEST_RESOLVED_SHIFT:
                    best = Trend(intervals, prior, values, statistics)
                break
            if best is None or statistics.noise < best.statistics.noise:
                best = Trend(intervals, prior, values, statistics)
            spacing = min(n / m for n, m in zip(data.shape, intervals, strict=True))
            if (
                statistics.noise * (4 / spacing) ** 4
                <= _NEGLIGIBLE_CURVATURE**2 * statistics.curvature / statistics.weight
            ):
                break
        return best

    def settle(self, data: Array, trend: Trend, focus: bool, checkpoint: Checkpoint) -> Trend:
        """Refit until the prior agrees with the fit that it gives."""
        variance = float(np.vdot(data, data)) / self._count
        level = self._level(trend.intervals, focus)
        for turn in range(6):
            prior = _learnt(trend, variance)
            change = np.abs(np.log(np.divide(prior, trend.prior)))
            if (change < (2.5, 0.5)).all() and (focus or turn):
                break
            trend = Trend(trend.intervals, prior, *level.fit(data, prior, checkpoint))
        return trend

    def more_damped(self, data: Array, trend: Trend, focus: bool, checkpoint: Checkpoint) -> Array:
        """The fit under a stronger prior. Where it differs, the data have no say."""
        prior = Prior(10 * trend.prior.strength, 2 * trend.prior.shift)
        return self._level(trend.intervals, focus).fit(data, prior, checkpoint)[0]

    def _level(self, intervals: Shape, focus: bool) -> Patchwork:
        key = (intervals, focus)
        level = self._levels.pop(key, None) or Patchwork(self._known, self._periodic, *key)
        self._levels[key] = level
        if len(self._levels) > (_KEPT_LEVELS if max(self._known.shape) <= SHORT else 1):
            del self._levels[next(iter(self._levels))]
        return level

    def _ladder(self, wavenumbers: Array) -> Iterator[Shape]:
        """Knot intervals per axis, coarse to fine; wider ones where the field varies slowly."""
        shape = np.array(self._known.shape)
        with np.errstate(divide="ignore", invalid="ignore"):
            slowness = np.nan_to_num(np.fmax.reduce(wavenumbers) / wavenumbers, nan=1.0)
        lengths = shape / 2 ** np.floor(np.log2(slowness.clip(1, _MOST_STRETCH)))
        fewest = np.where(self._periodic, 4, 1)
        most = np.maximum(1, shape // self._least_spacing)
        count, last = 1.0 if shape.prod() < 4096 else 4.0, np.zeros(len(shape))
        # In 3-D twice the intervals would cost over a hundred times as much.
        growth = 2 if len(shape) < 3 else 1.45
        # Knots more than half a wavelength apart resolve nothing.
        half_waves = np.nan_to_num(shape * wavenumbers / np.pi).max()
        while growth * count <= half_waves:
            count *= growth
        while (last < most).any():
            wanted = np.ceil(count * lengths / lengths.max() - 0.1).clip(fewest, most)
            if (wanted > last).any():
                yield tuple(map(int, wanted))
            count, last = count * growth, wanted


def _learnt(trend: Trend, variance: float) -> Prior:
    """The prior that a fit suggests: MacKay's update for the strength, a moment for the shift."""
    statistics = trend.statistics
    strength = (
        _EXTRA_DAMPING * statistics.noise * statistics.freedom / max(statistics.penalty, 1e-200)
    )
    shift = (statistics.fourth_differences / statistics.weight / variance) ** 0.25
    return Prior(float(np.clip(strength, *_STRENGTHS)), float(np.clip(shift, *_SHIFTS)))
