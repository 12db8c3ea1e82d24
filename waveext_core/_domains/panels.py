"""Polynomial panels along a boundary that is known only at the points that are asked for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array
from .arcs import Arcs, evaluated, lobatto

DEGREE = 16
NODES = lobatto(DEGREE)
_MISFIT = 32  # between its nodes, a panel may miss by so many times its last coefficients


class Panels(NamedTuple):
    """Chebyshev ``series`` between two ``marks`` each, which are a path's parameters or points.

    ``ends`` are the points at the marks, and coefficients below ``noise`` mean nothing.
    """

    marks: Array
    ends: Array
    series: Array
    noise: Array

    @classmethod
    def joined(cls, parts: Sequence[Panels]) -> Panels:
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    def take(self, index: Any) -> Panels:
        return Panels(*(array[index] for array in self))

    @property
    def tails(self) -> Array:
        """The size of the last coefficients, which is about that of the error."""
        return abs(self.series[:, -3:]).max(axis=1)

    def straightened(self, which: Array) -> Panels:
        """With chords in place of the panels that this mask marks."""
        chords = Arcs.through(np.zeros_like(self.series), self.ends).series
        return self._replace(series=np.where(which[:, None], chords, self.series))

    def trimmed(self) -> Array:
        """The series without their noise, and no longer than the longest needs."""
        parts = []
        for part in (self.series.real, self.series.imag):
            remaining = np.maximum.accumulate(abs(part[:, ::-1]), axis=1)[:, ::-1]
            parts.append(part * (remaining > 2 * self.noise[:, None]))
        series = parts[0] + 1j * parts[1]
        degree = np.flatnonzero(series.any(axis=0)).max(initial=1)
        return Arcs.through(series[:, : degree + 1], self.ends).series


def merged(panels: Panels, fit: Callable[[Array], Panels]) -> Panels:
    """Join neighbours wherever one panel does for both. ``fit`` gives the panels between marks.

    Halving closes in on a corner with dozens of ever smaller panels. This leaves one on each side.
    """
    by_points = np.iscomplexobj(panels.marks)
    is_open = np.append(panels.marks[1:, 0] == panels.marks[:-1, 1], False)
    while len(first := np.flatnonzero(is_open)[::2]):
        marks = np.stack([panels.marks[first, 0], panels.marks[first + 1, 1]], axis=1)
        trials, both = fit(marks), np.stack([first, first + 1], axis=1)
        noise = np.maximum(trials.noise, panels.noise[both].min(axis=1))
        # The new nodes could pass over a narrow feature, so the old panels are compared too.
        points = np.c_[panels.ends[first, 1], evaluated(panels.series, both, 0)]
        known = points if by_points else np.c_[panels.marks[first, 1], panels.marks[both].mean(2)]
        with np.errstate(all="ignore"):
            t = 2 * ((known - marks[:, :1]) / np.diff(marks)).real - 1
            misfit = abs(evaluated(trials.series, np.arange(len(first))[:, None], t) - points)
        is_good = (trials.tails <= noise) & (misfit.max(axis=1) <= _MISFIT * noise)
        for array, new in zip(panels, trials._replace(noise=noise), strict=True):
            array[first[is_good] + 1] = new[is_good]
        is_open[first] = False
        kept = np.delete(np.arange(len(is_open)), first[is_good])
        panels, is_open = panels.take(kept), is_open[kept]
    return panels
