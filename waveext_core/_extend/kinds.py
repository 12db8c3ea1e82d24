"""Fitting each kind of value: amounts, bounded amounts, complex numbers, angles and classes."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy import ndimage

from .._base.types import Array
from .field import Fitter, Report, part_of
from .gaps import distances, nearest
from .lattice import LatticeFitter
from .layout import Layout
from .roughness import Roughness
from .rules import ValueRules
from .uneven import UnevenFitter, is_strongly_uneven

_TURNING_CELLS = 3.0  # cells over which a fill turns to run along a bound


class Filler:
    """Fits the fields that share a mask, and keeps what depends on the mask alone."""

    def __init__(self, known: Array, layout: Layout, rules: ValueRules) -> None:
        self.known, self._layout, self._rules = known, layout, rules

    def fit(self, field: Array, report: Report, like: Filler | None = None) -> Array:
        """The fit on every cell. If ``like`` has just found the field rough, that is trusted."""
        if self._rules.classes:
            return field.reshape(-1)[self._sources].astype(np.result_type(field, float))
        if self._rules.turn:
            return self._angles(field, self._rules.turn, report)
        if np.iscomplexobj(field):
            return self._complex(field, report)
        return self._bounded(self._fitter.fit(field, report, like.model if like else None))

    @property
    def model(self) -> Roughness | None:
        return self._fitter.model

    @cached_property
    def distances(self) -> Array:
        return distances(self.known, self._layout)

    @cached_property
    def _sources(self) -> Array:
        return nearest(self.known, self._layout)[1]

    @cached_property
    def _fitter(self) -> Fitter | LatticeFitter | UnevenFitter:
        if is_strongly_uneven(self._layout):
            return UnevenFitter(self.known, self._layout)
        return (LatticeFitter if self._layout.is_uneven else Fitter)(self.known, self._layout)

    def _complex(self, field: Array, report: Report) -> Array:
        real = self._fitter.fit(field.real, part_of(report, 0, 0.5))
        return real + 1j * self._fitter.fit(field.imag, part_of(report, 0.5, 0.5))

    def _angles(self, field: Array, turn: float, report: Report) -> Array:
        """Fitted as points on a circle. They count from 0 unless a known one is negative."""
        angles = np.where(self.known, field, 0).astype(float)
        fitted = np.angle(self._complex(np.exp(2j * math.pi / turn * angles), report))
        fitted *= turn / (2 * math.pi)
        if angles.min() >= 0:
            fitted %= turn
            fitted[fitted > turn * (1 - 1e-7)] = 0  # or rounding would make it a whole turn
        return np.where(self.known, angles + wrapped(fitted - angles, turn), fitted)

    def _bounded(self, fitted: Array) -> Array:
        low, high = self._rules.bounds
        if (low, high) == (-math.inf, math.inf):
            return fitted
        widest = (high - low) / 8
        bent = fitted + self._lift(fitted - low, widest) - self._lift(high - fitted, widest)
        return np.where(self.known, fitted, bent.clip(low, high))

    def _lift(self, room: Array, widest: float) -> Array | float:
        """What makes ``room`` positive, by a softplus whose width follows the slope nearby.

        The width vanishes at the known cells and away from any crossing, so the fill still meets
        the data, and is untouched where it keeps its bounds.
        """
        crossed = np.where(self.known, 0, np.maximum(-room, 0))
        if not crossed.any():
            return 0.0
        slope = np.zeros(room.shape)
        for axis in np.flatnonzero(np.array(room.shape) > 1):
            slope = np.hypot(slope, np.gradient(room, axis=axis))
        modes = ["wrap" if wraps else "nearest" for wraps in self._layout.wraps]
        # Spread to both sides of the crossing: a width that grew across it would make a bump.
        width = np.minimum(crossed, _TURNING_CELLS * slope)
        width = ndimage.maximum_filter(width, int(6 * _TURNING_CELLS) + 1, mode=modes)
        width = 0.6 * ndimage.gaussian_filter(width, _TURNING_CELLS, mode=modes)
        width = np.minimum(width, widest) * np.tanh(self.distances / _TURNING_CELLS)
        with np.errstate(over="ignore"):
            depth = np.divide(np.abs(room), width, out=np.full(room.shape, np.inf), where=width > 0)
        return crossed + width * np.log1p(np.exp(-depth))


def wrapped(difference: Array, turn: float) -> Array:
    """The shorter way round."""
    return (difference + turn / 2) % turn - turn / 2
