"""Fields whose steps differ widely: several fills, weighted by how each does near each gap.

No one fill suits all such fields. On an even lattice, a field is taken to vary as fast where
its cells are far apart as where they are crowded. By the order of the cells, it is taken to vary
as fast from each cell to the next. A straight line or a polynomial across a gap assumes neither,
but sees one axis only. So known cells are hidden, and each fill counts as far as it finds them.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from .._base.types import Array
from .field import Fitter, Report, part_of
from .lattice import LatticeFitter
from .layout import Layout
from .roughness import Roughness
from .runs import Runs

_MILD = 3.5  # the ratio of steps up to which the lattice alone will do, as for weekends
_HIDDEN_EVERY = 6
_SHORTEST_COPIED = 3  # cells; shorter gaps are like the single cells that are hidden anyway
_REACH, _REACH_ACROSS = 12, 4  # the cells round a gap whose errors count, beyond its copies
_ROUNDING = 1e-32  # of a squared error
_NOISE_BOUND = 10.0  # times the geometric mean of squared errors, which is far below their mean
_ERROR_BOUND = 4.0  # times the polynomial's estimated error


def is_strongly_uneven(layout: Layout) -> bool:
    """Whether the steps along some axis differ so much that `UnevenFitter` is needed."""
    return any(_step_ratio(line) > _MILD for line in layout.positions)


class UnevenFitter:
    """Like `Fitter`. The trials run along the axis whose steps differ most.

    Arrays of fills are stacked in the order of `_Fills.of`.
    """

    def __init__(self, known: Array, layout: Layout) -> None:
        self._known, self._layout = known, layout
        self._fills = _Fills(known, layout)
        axis = int(np.argmax([_step_ratio(line) for line in layout.positions]))
        self._runs = self._fills.runs[axis]
        self._other_axes = [other for other in range(known.ndim) if other != axis]

    @property
    def model(self) -> Roughness | None:
        """The roughness that the last fit on the lattice found."""
        return self._fills.on_lattice.model

    def fit(self, values: Array, report: Report, model: Roughness | None = None) -> Array:
        """The fit on every cell. ``values`` are real, and ignored in the gaps."""
        # A power of two scales exactly, and keeps the squared errors within range.
        data = np.where(self._known, values, 0).astype(float)
        exponent = np.frexp(np.abs(data).max())[1]
        data = np.ldexp(data, -exponent)
        errors = self._trial_errors(data, part_of(report, 0, 2 / 3))
        fills, estimates = self._fills.of(data, part_of(report, 2 / 3, 1 / 3), model, errors)
        self._add_errors_in_gaps(errors, fills, estimates)
        errors[1:] += self._misplacement_errors(fills[1])
        weights = self._weights(errors)
        # By differences, so that a value on which all agree stays exactly so.
        fitted = fills[0] + np.average(fills - fills[0], axis=0, weights=weights)
        with np.errstate(over="ignore"):
            return np.ldexp(fitted, exponent)

    def _weights(self, errors: Array) -> Array:
        """The share of each fill, from its squared errors."""
        errors[self._is_unfit] = np.inf
        # Squared, since these errors are often alike: the worse fill adds nothing to the better.
        weights = (errors.min(axis=0) / errors) ** 2
        weights = self._mean_across(weights)  # or the lines of cells would show as streaks
        for axis, runs in self._fills.runs.items():
            if self._layout.wraps[axis]:  # one mix for the passage from end to end
                joined = weights.sum(1 + axis, keepdims=True, where=runs.is_open)
                weights = np.where(runs.is_open, joined, weights)
        weights[self._is_unfit] = 0
        weights[0] += _ROUNDING
        return weights

    def _trial_errors(self, data: Array, report: Report) -> Array:
        """For each fill, its typical squared error on the hidden cells round each cell.

        The mean is geometric, since one hidden cell beside a wide step can outweigh all others.
        """
        logarithms = np.zeros((2 + 2 * len(self._fills.along), *data.shape))
        counts = np.zeros(data.shape)
        for is_backward in (False, True):
            hidden = _hidden(self._known, self._runs, is_backward)
            if hidden.any():
                trial = _Fills(self._known & ~hidden, self._layout)
                found = trial.of(data, part_of(report, is_backward / 2, 1 / 2))[0]
                logarithms += hidden * np.log((found - data) ** 2 + _ROUNDING)
                counts += hidden
        # Where nothing was hidden nearby, the mean over the field stands in.
        overall = logarithms.sum(tuple(range(1, 1 + data.ndim)), keepdims=True)
        means = np.zeros(logarithms.shape) + overall / max(counts.sum(), 1)
        nearby = self._sums_nearby(counts[None])
        np.divide(self._sums_nearby(logarithms), nearby, out=means, where=nearby > 0)
        return np.exp(means)

    def _add_errors_in_gaps(self, errors: Array, fills: Array, estimates: list[Array]) -> None:
        """Add to the trials' errors what the fills of the real gaps tell of each other."""
        for index, (runs, estimate) in enumerate(zip(self._fills.along, estimates, strict=True)):
            line, polynomial = 2 + 2 * index, 3 + 2 * index
            bound = _ERROR_BOUND * (np.sqrt(estimate) + np.sqrt(errors[polynomial]))
            # To leave the straight line is an error, as far as it gained nothing in the trials.
            unexplained = np.minimum(errors / errors[line], 1)
            added = 2 * unexplained * (fills - fills[line]) ** 2
            # So it is to lie further from the polynomial than that can be from the truth.
            added += (np.abs(fills - fills[polynomial]) - bound).clip(0) ** 2
            added[[line, polynomial]] += estimate.clip(0, 1)
            errors += np.where(runs.is_open | self._known, 0, added)

    def _sums_nearby(self, fields: Array) -> Array:
        """The sums of each field over each cell's run, its copies and its surroundings."""
        runs, fields = self._runs, self._mean_across(fields)
        reach = _REACH + 2 * runs.lengths
        return np.array([runs.sums_around(field, reach) for field in fields])

    def _mean_across(self, fields: Array) -> Array:
        """Each field, averaged over the neighbouring lines of cells."""
        taps = np.hanning(2 * _REACH_ACROSS + 3)
        for axis in self._other_axes:
            mode = "wrap" if self._layout.wraps[axis] else "reflect"
            fields = ndimage.correlate1d(fields, taps / taps.sum(), 1 + axis, mode=mode)
        return fields

    def _misplacement_errors(self, by_order: Array) -> Array:
        """The squared errors that no trial shows, of the fills other than that on the lattice.

        Applied to a coordinate, a fill gives the place for which its value would be right. That
        is off where the step changes inside a gap, or where a value is held beyond the last cell.
        """
        errors = np.zeros((1 + 2 * len(self._fills.along), *by_order.shape))
        for axis, (places, offsets) in self._offsets.items():
            steps = np.gradient(places, axis=axis)
            slopes = np.gradient(by_order, axis=axis) / np.where(steps > 0, steps, np.inf)
            errors += (slopes * offsets) ** 2
        return errors

    @cached_property
    def _offsets(self) -> dict[int, tuple[Array, Array]]:
        """For each uneven axis, the coordinate of each cell and how far the fills miss it."""
        known, layout, result = self._known, self._layout, {}
        open_ends = replace(
            layout, periodic=(False,) * known.ndim, pad=((0, 0),) * known.ndim, smoothing=0
        )
        by_order = Fitter(known, open_ends)
        for axis, runs in self._fills.runs.items():
            places = np.broadcast_to(layout.places(axis)[runs.index], known.shape)
            fills = [by_order.fit(places, lambda _: None)]
            fills += [each.line(places) for each in self._fills.along for _ in range(2)]
            result[axis] = places, np.array(fills) - places
        return result

    @cached_property
    def _is_unfit(self) -> Array:
        """Where a fill along an axis has no data, would keep noise, or would break a period."""
        marks = [np.zeros(self._known.shape, bool)] * 2
        for runs in self._fills.along:
            is_bare = runs.is_open if self._layout.wraps[runs.axis] else runs.is_empty
            marks += [self._known | is_bare] * 2
        return np.array(marks)


class _Fills:
    """The fills for one mask. ``along`` holds the runs of the axes that are interpolated along.

    There are none if the user asks for smoothing, which interpolation would not give.
    """

    def __init__(self, known: Array, layout: Layout) -> None:
        self.on_lattice, self._by_order = LatticeFitter(known, layout), Fitter(known, layout)
        uneven = [axis for axis, line in enumerate(layout.positions) if line is not None]
        self.runs = {axis: Runs(known, axis, layout.places(axis)) for axis in uneven}
        self.along = [] if layout.smoothing else list(self.runs.values())

    def of(
        self,
        data: Array,
        report: Report,
        model: Roughness | None = None,
        errors: Array | None = None,
    ) -> tuple[Array, list[Array]]:
        """The fills on the lattice, by order, and by a line and a polynomial along each axis.

        Also the squared error that each polynomial estimates for itself. Its squared ``errors``
        in the trials, if given, bound the noise.
        """
        fills = [
            self.on_lattice.fit(data, part_of(report, 0, 0.7), model),
            self._by_order.fit(data, part_of(report, 0.7, 0.3)),
        ]
        estimates = []
        for runs in self.along:
            noise = None if errors is None else _NOISE_BOUND * errors[len(fills) + 1]
            polynomial, estimate = runs.polynomial(data, noise)
            fills += [runs.line(data), polynomial]
            estimates.append(estimate)
        return np.array(fills), estimates


def _hidden(known: Array, runs: Runs, is_backward: bool) -> Array:
    """The known cells that a trial hides: single ones all over, and a copy of each long gap.

    The copy lies as far from its gap as it is long: after it in one trial, before it in the other.
    """
    axis, index = runs.axis, np.arange(runs.size)
    along = (..., slice(None, None, -1 if is_backward else 1))
    lengths = np.moveaxis(runs.lengths, axis, -1)[along]
    gap_end = np.maximum.accumulate(np.where(lengths >= _SHORTEST_COPIED, index, -1), -1)
    length = np.take_along_axis(lengths, gap_end.clip(0), -1) * (gap_end >= 0)
    length = np.minimum(length, (runs.size - 1 - gap_end) // 3)
    copies = (index > gap_end + length) & (index <= gap_end + 2 * length)

    rank = np.cumsum(known, axis)
    stagger = 2 * (sum(np.indices(known.shape, sparse=True)) - runs.index)
    singles = (rank + stagger) % _HIDDEN_EVERY == 2 + is_backward * _HIDDEN_EVERY // 2
    # The outermost known cells stay, so that a trial fills gaps and does not extrapolate.
    is_inner = (rank > 1) & (rank < rank.take([-1], axis))
    return known & is_inner & (np.moveaxis(copies[along], -1, axis) | singles)


def _step_ratio(line: Array | None) -> float:
    if line is None:
        return 0.0
    steps = np.diff(line)
    return float(steps.max() / steps.min()) if steps.min() > 0 else np.inf
