"""Filling the gaps of a gridded field, and the holes drawn in it, whose true values are known."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from waveext_core import Box, Domain, InputError

from ...engine import Array, Bounds, Field, FillOptions, Measurements, Progress, Raster, inside
from .axes import AxisLabel
from .experiment import Experiment, Outcome, Samples

MAX_CELLS = 2**20
_SECONDS_PER_CELL = 2e-6
_MAX_OUTLINE_EDGES = 6000
_FEWEST_CELLS = 64
_REACH = 1.5  # usual steps from its centre, up to which a row of a series is drawn
_MOST_SHOWN = {1: 2**14, 2: 2**10, 3: 2**7}  # even cells along an axis, to draw uneven ones

Pad = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class FieldExperiment(Experiment):
    """The field is filled as it is stored. The arrays here are upright, and include its pad.

    ``domain`` shows the known cells. Those outside ``kept`` are hidden, and those outside
    ``where`` stay empty.
    """

    field: Field
    options: FillOptions
    domain: Domain
    kept: Domain | None = None
    where: Domain | None = None

    method = "extend"
    time_slope = 1.0
    error_slope = None

    @cached_property
    def plan(self) -> Any:
        return Measurements([self.field]).filling([self.options]).plans[0]

    @cached_property
    def pad(self) -> Pad:
        """The cells added at the low and the high end of each axis; empty if there are none."""
        given, axes = self.options.pad or {}, self.field.axes
        pad = [given.get(k, (0, 0))[:: -1 if axes[k].step < 0 else 1] for k in self.field.order]
        return tuple(pad) if any(map(any, pad)) else ()

    @property
    def cells(self) -> tuple[int, ...]:
        counts = [self.field.data.shape[k] for k in self.field.order]
        return tuple(n + sum(ends) for n, ends in zip(counts, self._ends, strict=True))

    @cached_property
    def axis_labels(self) -> tuple[AxisLabel, ...]:
        axes = (self.field.axes[k] for k in self.field.order)
        return tuple(AxisLabel(axis.name, _units(axis), axis.clock) for axis in axes)

    @property
    def value_label(self) -> AxisLabel:
        return AxisLabel(self.field.name, _units(self.field))

    @property
    def _ends(self) -> Pad:
        return self.pad or ((0, 0),) * len(self.field.order)

    @cached_property
    def box(self) -> Bounds:  # type: ignore[override]
        if not self.pad:
            return self.field.bounds
        halves = [(line[-1] - line[0]) / (len(line) - 1) / 2 for line in self.centres]
        ends = zip(self.centres, halves, strict=True)
        return tuple((float(line[0] - half), float(line[-1] + half)) for line, half in ends)

    @cached_property
    def centres(self) -> list[Array]:
        lines = []
        for k, line, ends in zip(self.field.order, self.field.coordinates, self._ends, strict=True):
            axis = self.field.axes[k]
            line = np.linspace(line[0], line[-1], len(line)) if axis.is_even else line
            lines.append(replace(axis, centers=line, given=True).padded(*ends).centers)
        return lines

    @cached_property
    def values(self) -> Array:
        """With NaN in the gaps and in the pad."""
        return np.pad(self.field.values, self._ends, constant_values=np.nan)

    @cached_property
    def known(self) -> Array:
        return ~np.isnan(self.values) & (inside(self.kept, self.centres) if self.kept else True)

    @cached_property
    def wanted(self) -> Array:
        return inside(self.where or Box(self.box), self.centres)

    @property
    def unpadded(self) -> tuple[slice, ...]:
        ends = zip(self._ends, self.cells, strict=True)
        return tuple(slice(before, count - after) for (before, after), count in ends)

    @cached_property
    def outlined(self) -> bool:
        edges = sum(np.count_nonzero(np.diff(self.known, axis=axis)) for axis in range(self.ndim))
        return int(edges) <= _MAX_OUTLINE_EDGES * (self.cells[-1] if self.ndim == 3 else 1)

    def at(self, cells: Array, axes: Sequence[Array]) -> Array:
        """The cells nearest to the points of a tensor grid."""
        return _nearest(cells, self.centres, axes)

    def masked_options(self, **wishes: Any) -> FillOptions:
        """The options with the holes and with "Only where", as masks of the stored field."""
        known, where = (
            self.field.as_stored(mask[self.unpadded]) if given else None
            for mask, given in ((self.known, self.kept), (self.wanted, self.where))
        )
        return replace(self.options, known=known, where=where, **wishes)

    def seconds(self) -> float:
        return _SECONDS_PER_CELL * math.prod(self.cells)

    def run(self, progress: Progress, *, reuse: bool = True) -> Outcome:
        if not self.known.any():
            raise InputError("No known cell is left. Undo, or draw a larger shape.", "domain")
        started = time.perf_counter()
        filling = Measurements([self.field]).filling([self.masked_options(progress=progress)])
        region = _region(self.known, self.centres, self.box)
        result, fit = filling.result_and_picture(self.known, self.box, region)
        filled, notes = result.plan.output.upright(result.arrays[0]), tuple(filling.notes)
        fit.seconds, fit.notes = time.perf_counter() - started, tuple(filling.doubts)
        errors = self.errors(filled, self.values, self.known)
        if np.isnan(errors).all():
            return FieldOutcome(self, fit, math.nan, filled, math.nan, notes)
        cell = np.unravel_index(np.nanargmax(errors), errors.shape)
        return FieldOutcome(
            self,
            fit,
            float(errors[cell]),
            filled,
            float(np.sqrt(np.nanmean(errors**2))),
            notes,
            worst=tuple(float(line[k]) for line, k in zip(self.centres, cell, strict=True)),
            scale=float(np.abs(self.values[~np.isnan(errors)]).max()),
        )

    def errors(self, filled: Array, truth: Array, known: Array) -> Array:
        """In the hidden cells, and NaN elsewhere. Angles differ by the shorter way round."""
        errors = np.abs(filled - truth)
        if turn := self.plan.rules.turn:
            errors = np.minimum(errors % turn, -errors % turn)
        return np.where(known, np.nan, errors)

    def ladder(self) -> list[Experiment]:
        return [*self.coarser()[::-1], self]

    def coarser(self) -> list[Experiment]:
        rungs: list[Experiment] = []
        rung = self
        while math.prod((rung := rung._halved()).cells) >= _FEWEST_CELLS:
            rungs.append(rung)
        return rungs

    def _halved(self) -> FieldExperiment:
        field, options = self.field, self.options
        factors = {"smoothing": 2, "max_distance": 2, "max_gap": 2 ** len(self.plan.layout.axes)}
        changes = {k: getattr(options, k) / by for k, by in factors.items() if getattr(options, k)}
        changes["pad"] = {k: (a // 2, b // 2) for k, (a, b) in (options.pad or {}).items()} or 0
        index = tuple(slice(None, None, 1 + (count > 2)) for count in field.data.shape)
        axes = (replace(a, centers=a.centers[i]) for a, i in zip(field.axes, index, strict=True))
        field = replace(field, data=field.data[index], axes=tuple(axes), locked=None)
        return replace(self, field=field, options=replace(options, **changes))


@dataclass(frozen=True)
class FieldOutcome(Outcome):
    """``error`` and ``rms_error`` are over the hidden cells."""

    experiment: FieldExperiment
    filled: Array
    rms_error: float
    notes: tuple[str, ...]  # all of them; the fit has those that are doubts

    @cached_property
    def calibrated(self) -> tuple[Array, list[str]]:
        """Each cell's standard error, and the doubts about it. It costs a few more fills."""
        experiment = self.experiment
        filling = Measurements([experiment.field]).filling(
            [experiment.masked_options(return_std=True)]
        )
        (result,) = filling.results()
        doubts = [note for note in filling.doubts if note not in self.notes]
        return result.plan.output.upright(result.arrays[1]), doubts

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

    def doubt_about_std(self) -> str:
        errors, doubts = self.calibrated
        if not doubts:
            return ""
        has_errors = np.nan_to_num(errors).any()
        return "too little data to calibrate" if has_errors else "codes have no standard error"


def _units(labelled: Any) -> str:
    units = str(dict(labelled.attributes).get("units", ""))
    return "" if units.startswith(("degrees_", "degree_")) or units == "1" else units


def known_region(field: Field) -> Domain:
    """Where a field has values. Refuses what the dashboard cannot show."""
    if len(field.order) > 3:
        raise InputError(
            f"The field has {len(field.order)} axes, and the dashboard shows up to 3. "
            "Fill it with the command `waveext extend`.",
            "file",
        )
    gaps = np.isnan(field.values)
    if gaps.all():
        raise InputError(f"In {field.name}, every cell is missing. Check No-data.", "file")
    if not gaps.any() and all(axis.is_even for axis in field.axes):
        return Box(field.bounds)
    return _region(~gaps, field.coordinates, field.bounds)


def _region(cells: Array, centres: Sequence[Array], box: Bounds) -> Domain:
    """Cells of any widths as a domain, which is made of even ones."""
    lines = []
    for line, (low, high) in zip(centres, box, strict=True):
        steps, count = np.diff(line), len(line)
        if count > 2 and np.ptp(steps) > steps.mean() / 4:
            finest = 2 * (high - low) / steps[steps > 0].min()
            count = max(count, int(min(finest, _MOST_SHOWN[len(box)])))
        lines.append(low + (high - low) * (np.arange(count) + 0.5) / count)
    even = _nearest(cells, centres, lines)
    return Raster(even if even.any() else cells, box)


def _nearest(cells: Array, centres: Sequence[Array], axes: Sequence[Array]) -> Array:
    """Where rows are absent from a series, the result is NaN or false."""
    walls = ((line[1:] + line[:-1]) / 2 for line in centres)
    indices = [own.searchsorted(line, "right") for own, line in zip(walls, axes, strict=True)]
    found = cells[np.ix_(*indices)]
    if len(centres) > 1 or len(centres[0]) < 3:
        return found
    steps = np.pad(np.diff(centres[0]), 1, "edge")
    reach = _REACH * np.maximum(np.minimum(steps[:-1], steps[1:]), np.median(steps))
    is_near = np.abs(axes[0] - centres[0][indices[0]]) <= reach[indices[0]]
    return found & is_near if found.dtype == bool else np.where(is_near, found, np.nan)
