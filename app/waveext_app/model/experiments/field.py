"""Filling the gaps of a gridded field, and the holes drawn in it, whose true values are known."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from waveext_core import Approximation, Box, Domain, InputError

from ...engine import Array, Bounds, Progress, Raster, fill_layers, inside, moved, noted
from .experiment import Experiment, Outcome, Samples

MAX_CELLS = 2**20
_SECONDS_PER_CELL = 2e-6
_MAX_OUTLINE_EDGES = 6000
_FEWEST_CELLS = 64

Pad = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class FieldExperiment(Experiment):
    """``values`` covers ``box``, with NaN in its gaps and in the cells of ``pad``.

    Cells outside ``domain`` are hidden, and those outside ``where`` stay empty. ``options`` are
    the other arguments of `extend`.
    """

    values: Array
    domain: Domain
    box: Bounds
    options: Mapping[str, Any] = field(default_factory=dict)
    pad: Pad = ()
    where: Domain | None = None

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
    def wanted(self) -> Array:
        return inside(self.where or Box(self.box), self.centres)

    @property
    def unpadded(self) -> tuple[slice, ...]:
        ends = zip(self.pad, self.values.shape, strict=False)
        return tuple(slice(before, count - after) for (before, after), count in ends)

    @property
    def has_fit(self) -> bool:
        """Whether it is one field on an even grid, for which `extend` gives a function."""
        return not {"axes", "coordinates"} & set(self.options)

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

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments of `extend`, apart from the masks."""
        axes = self.options.get("axes", range(self.ndim))
        return {**self.options, **({"pad": [self.pad[k] for k in axes]} if self.pad else {})}

    def fill(self, notes: list[str], **wishes: Any) -> Any:
        own = self.unpadded
        wishes |= {"known": self.known[own], "where": self.wanted[own]}
        with noted(notes.append):
            return fill_layers(self.values[own], **self.arguments(), **wishes)

    def seconds(self) -> float:
        return _SECONDS_PER_CELL * self.values.size

    def run(self, progress: Progress, *, reuse: bool = True) -> Outcome:
        if not self.known.any():
            raise InputError("No known cell is left. Undo, or draw a larger shape.", "domain")
        started, notes = time.perf_counter(), list[str]()
        (filled,), fit, _ = self.fill(notes, return_fit=self.has_fit, progress=progress)
        seconds = time.perf_counter() - started
        if fit is None:  # the coefficients are then those of the picture
            with noted(lambda _: None):
                fit = fill_layers(filled, smoothing=0, return_fit=True, progress=progress).fit
        fit = self._in_coordinates(fit, self.pad if self.has_fit else ())
        fit.seconds, fit.samples, fit.notes = seconds, int(self.known.sum()), tuple(notes)
        errors = self.errors(filled, self.values, self.known)
        if np.isnan(errors).all():
            return FieldOutcome(self, fit, math.nan, filled, math.nan)
        cell = np.unravel_index(np.nanargmax(errors), errors.shape)
        return FieldOutcome(
            self,
            fit,
            float(errors[cell]),
            filled,
            float(np.sqrt(np.nanmean(errors**2))),
            worst=tuple(float(line[k]) for line, k in zip(self.centres, cell, strict=True)),
            scale=float(np.abs(self.values[~np.isnan(errors)]).max()),
        )

    def errors(self, filled: Array, truth: Array, known: Array) -> Array:
        """In the hidden cells, and NaN elsewhere. Angles differ by the shorter way round."""
        errors = np.abs(filled - truth)
        if unit := self.options.get("angles"):
            turn = 360 if unit == "degrees" else 2 * math.pi
            errors = np.minimum(errors % turn, -errors % turn)
        return np.where(known, np.nan, errors)

    def ladder(self) -> list[Experiment]:
        return [*self.coarser()[::-1], self]

    def coarser(self) -> list[Experiment]:
        rungs: list[Experiment] = []
        rung = self
        while (rung := rung._halved()).values.size >= _FEWEST_CELLS:
            rungs.append(rung)
        return rungs

    def _halved(self) -> FieldExperiment:
        options, pad = dict(self.options), tuple((a // 2, b // 2) for a, b in self.pad)
        spread = len(options.get("axes", self.box))
        for name, factor in {"smoothing": 2, "max_distance": 2, "max_gap": 2**spread}.items():
            if options.get(name):
                options[name] /= factor
        if lines := options.get("coordinates"):
            options["coordinates"] = {axis: line[::2] for axis, line in lines.items()}
        values = self.values[self.unpadded][(slice(None, None, 2),) * self.ndim]
        return replace(self, values=with_pad(values, pad), options=options, pad=pad)

    def _in_coordinates(self, fit: Approximation, pad: Pad) -> Approximation:
        """`extend` gives a function of the indices, which start after the ``pad``."""
        first = [before + 0.5 for before, _ in pad or [(0, 0)] * self.ndim]
        box = tuple(
            (low + (high - low) * (start + k) / count, low + (high - low) * (end + k) / count)
            for (low, high), count, k, (start, end) in zip(
                self.box, self.values.shape, first, fit.box, strict=True
            )
        )
        return moved(fit, box, Raster(self.known, self.box))


@dataclass(frozen=True)
class FieldOutcome(Outcome):
    """``error`` and ``rms_error`` are over the hidden cells."""

    experiment: FieldExperiment
    filled: Array
    rms_error: float

    @cached_property
    def calibrated(self) -> tuple[Array, list[str]]:
        """Each cell's standard error, and the doubts about it. It costs a few more fills."""
        notes: list[str] = []
        errors = self.experiment.fill(notes, return_std=True).arrays[1]
        return errors, [note for note in notes if note not in self.fit.notes]

    def values(self, axes: Sequence[Array]) -> tuple[Array, Array]:
        experiment = self.experiment
        return experiment.at(self.filled, axes), experiment.at(experiment.known, axes)

    def exact(self, axes: Sequence[Array]) -> Array:
        return self.experiment.at(self.experiment.values, axes)

    def sample(self, axes: Sequence[Array]) -> Samples:
        values, known = self.values(axes)
        return Samples(values, known, self.experiment.errors(values, self.exact(axes), known))

    def std(self, axes: Sequence[Array]) -> Array:
        return self.experiment.at(self.calibrated[0], axes)


def with_pad(values: Array, pad: Pad) -> Array:
    return np.pad(values, pad, constant_values=np.nan) if pad else values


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
