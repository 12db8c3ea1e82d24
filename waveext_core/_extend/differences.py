"""Measuring how a field varies near its gaps, by differences at dyadic lags.

A difference of order p at lag 2^j is an undecimated wavelet coefficient of level j with p
vanishing moments. It is taken wherever the mask leaves room for it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base.types import Array

LAGS = (1, 2, 4, 8, 16)
ORDERS = (1, 2, 3)
WHITE_ENERGIES = np.array([math.comb(2 * order, order) for order in ORDERS])
_REACH = 16
_MOST_STARTS = 1 << 16
_MOST_RUNS = 6000
_FEWEST_RUNS = 12


class Energies(NamedTuple):
    """Mean squares of differences and how many went into each, indexed by axis, lag and order.

    ``kurtosis`` is 1 for a Gaussian field, and large where a few edges hold all the energy.
    """

    means: Array
    counts: Array
    kurtosis: float

    def pooled(self, order: int) -> Array:
        """For each lag, the mean over the axes; NaN if no axis was measured.

        An axis with no room for a lag stands in with its longest.
        """
        means = np.where(self._measured, self.means[..., order - 1], np.nan)
        for level in range(1, len(LAGS)):
            means[:, level] = np.where(
                self._measured[:, level], means[:, level], means[:, level - 1]
            )
        with np.errstate(invalid="ignore"):
            return np.nansum(means, axis=0) / np.isfinite(means).sum(axis=0)

    def wavenumbers(self) -> Array:
        """A typical one for each axis, in radians per cell; NaN where nothing smooth shows."""
        first, third = self.means[..., 0], self.means[..., 2]
        smooth = self._measured & (third < first)
        ratios = np.divide(third, first, out=np.full(first.shape, np.nan), where=smooth)
        return np.fmin.reduce(ratios**0.25 / LAGS, axis=1)

    @property
    def _measured(self) -> Array:
        return self.counts.min(axis=2) >= _FEWEST_RUNS


class Differences:
    """A sample of the runs of evenly spaced known cells near the gaps."""

    def __init__(self, known: Array, periodic: tuple[bool, ...]) -> None:
        near = known if known.all() else near_gaps(known, periodic, _REACH)
        centres = thinned(np.flatnonzero(near), _MOST_STARTS)
        self._counts = np.zeros((known.ndim, len(LAGS), len(ORDERS)), int)
        self._runs: dict[tuple[int, int, int], tuple[Array, int]] = {}
        for axis, level in np.ndindex(self._counts.shape[:2]):
            lag, stride = LAGS[level], math.prod(known.shape[axis + 1 :])
            starts_run = known.copy()
            lines = np.moveaxis(starts_run, axis, 0)
            for index, order in enumerate(ORDERS):
                lines[:-lag] &= lines[lag:]  # one cell longer than before
                lines[-lag:] = False
                starts = centres - order * lag // 2 * stride
                starts = starts[starts.searchsorted(0) :]
                starts = thinned(starts[starts_run.reshape(-1)[starts]], _MOST_RUNS)
                if len(starts):
                    self._runs[axis, level, index] = starts, lag * stride
                    self._counts[axis, level, index] = len(starts)

    def energies(self, field: Array) -> Energies:
        flat, means = field.reshape(-1), np.zeros(self._counts.shape)
        kurtosis, total = 0.0, 0
        for key, (starts, step) in self._runs.items():
            order, difference = ORDERS[key[2]], flat[starts]
            for k in range(1, order + 1):
                difference += (-1) ** k * math.comb(order, k) * flat[k * step :][starts]
            squares = difference**2
            means[key] = squares.mean()
            if means[key] > 1e-100:
                kurtosis += squares @ squares / (3 * means[key] ** 2)
                total += len(starts)
        return Energies(means, self._counts, max(1.0, kurtosis / max(total, 1)))


def near_gaps(known: Array, periodic: tuple[bool, ...], reach: int) -> Array:
    """The known cells at most ``reach`` from a gap along every axis."""
    near = ~known
    for axis, wraps in enumerate(periodic):
        lines, covered = np.moveaxis(near, axis, 0), 0
        while covered < min(reach, len(lines)):
            step = min(covered + 1, reach - covered, len(lines))
            before = np.copy(lines)
            lines[step:] |= before[:-step]
            lines[:-step] |= before[step:]
            if wraps:
                lines[:step] |= before[-step:]
                lines[-step:] |= before[:step]
            covered += step
    return near & known


def thinned(indices: Array, most: int) -> Array:
    """One from each of ``most`` equal parts, at places that cannot lock on to rows or stripes."""
    if len(indices) <= most:
        return indices
    places = np.arange(most) + np.arange(most) * 0.6180339887 % 1
    return indices[(places * (len(indices) / most)).astype(np.intp)]
