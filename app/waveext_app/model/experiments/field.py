"""Filling the gaps of a gridded field, and the holes drawn in it, whose true values are known."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from waveext_core import Approximation, Box, Domain, InputError, extend

from ...engine import Array, Bounds, Progress, Raster, inside, moved
from .experiment import Experiment, Outcome, Samples

MAX_CELLS = 2**20
_SECONDS_PER_CELL = 2e-6
_MAX_OUTLINE_EDGES = 6000
_FEWEST_CELLS = 64


@dataclass(frozen=True, eq=False)
class FieldExperiment(Experiment):
    """``values`` covers ``box``, with NaN in its gaps. Cells outside ``domain`` are hidden."""

    values: Array
    domain: Domain
    box: Bounds
    smoothing: float | None = None

    method = "extend"
    time_slope = 1.0
    error_slope = None

    @cached_property
    def centres(self) -> list[Array]:
        return [
            low + (high - low) * (np.arange(count) + 0.5) / count
            for (low, high), count in zip(self.box, self.values.shape, strict=True)
        ]

    @cached_property
    def known(self) -> Array:
        return inside(self.domain, self.centres) & ~np.isnan(self.values)

    @cached_property
    def outlined(self) -> bool:
        edges = sum(np.count_nonzero(np.diff(self.known, axis=axis)) for axis in range(self.ndim))
        return int(edges) <= _MAX_OUTLINE_EDGES * (self.values.shape[-1] if self.ndim == 3 else 1)

    def at(self, cells: Array, axes: Sequence[Array]) -> Array:
        """The cells under the points of a tensor grid."""
        indices = [
            ((line - low) / (high - low) * count).astype(int).clip(0, count - 1)
            for line, (low, high), count in zip(axes, self.box, cells.shape, strict=True)
        ]
        return cells[np.ix_(*indices)]

    def seconds(self) -> float:
        return _SECONDS_PER_CELL * self.values.size

    def run(self, progress: Progress, *, reuse: bool = True) -> Outcome:
        if not self.known.any():
            raise InputError("No known cell is left. Undo, or draw a larger shape.", "domain")
        filled, fit = extend(
            self.values, self.known, smoothing=self.smoothing, return_fit=True, progress=progress
        )
        fit, hidden = self._in_coordinates(fit), ~self.known & ~np.isnan(self.values)
        if not hidden.any():
            return FieldOutcome(self, fit, math.nan, filled, math.nan)
        errors = np.abs(filled[hidden] - self.values[hidden])
        cell = np.argwhere(hidden)[errors.argmax()]
        return FieldOutcome(
            self,
            fit,
            float(errors.max()),
            filled,
            float(np.sqrt(np.mean(errors**2))),
            worst=tuple(float(line[k]) for line, k in zip(self.centres, cell, strict=True)),
            scale=float(np.abs(self.values[hidden]).max()),
        )

    def ladder(self) -> list[Experiment]:
        rungs: list[Experiment] = [self]
        values = self.values
        while (values := values[(slice(None, None, 2),) * self.ndim]).size >= _FEWEST_CELLS:
            rungs.insert(0, replace(self, values=values))
        return rungs

    def _in_coordinates(self, fit: Approximation) -> Approximation:
        """`extend` gives a function of the indices."""
        box = tuple(
            (low + (high - low) * (start + 0.5) / count, low + (high - low) * (end + 0.5) / count)
            for (low, high), count, (start, end) in zip(
                self.box, self.values.shape, fit.box, strict=True
            )
        )
        return moved(fit, box, Raster(self.known, self.box))


@dataclass(frozen=True)
class FieldOutcome(Outcome):
    """``error`` and ``rms_error`` are over the hidden cells."""

    experiment: FieldExperiment
    filled: Array
    rms_error: float

    def values(self, axes: Sequence[Array]) -> tuple[Array, Array]:
        experiment = self.experiment
        return experiment.at(self.filled, axes), experiment.at(experiment.known, axes)

    def exact(self, axes: Sequence[Array]) -> Array:
        return self.experiment.at(self.experiment.values, axes)

    def sample(self, axes: Sequence[Array]) -> Samples:
        values, known = self.values(axes)
        return Samples(values, known, np.where(known, np.nan, np.abs(values - self.exact(axes))))


def known_region(values: Array, box: Bounds) -> Domain:
    """Where a field has values. Refuses what the dashboard cannot show."""
    if values.ndim > 3:
        raise InputError(
            f"The field has {values.ndim} axes, and the dashboard shows up to 3. "
            "Fill it with the command `waveext extend`.",
            "file",
        )
    gaps = np.isnan(values)
    if gaps.all():
        raise InputError("The field has no known cell. Check the no-data value.", "file")
    return Raster(~gaps, box) if gaps.any() else Box(box)
