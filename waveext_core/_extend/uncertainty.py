"""Error bars, calibrated by hiding known cells behind gaps like the real ones and filling them."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from .._base.types import Array
from .calibration import standard_errors
from .differences import thinned
from .field import Report, part_of
from .gaps import distances
from .kinds import Filler, wrapped
from .layout import Layout
from .predictors import Predictors, gather
from .rules import ValueRules

_HIDDEN = 0.3  # the share of the known cells that copies of the gaps hide, at most
_MOST_SAMPLES = 6000
_FEWEST_SAMPLES = 40  # with fewer, not two errors lie beyond the 95 %
_FURTHEST = 4.0  # times the trials' depth, up to which they are trusted
_DEEP = 0.1  # of the field's width
_PLENTY = 200_000  # cells, for which a single trial will do if the gaps are not deep


class ErrorBars:
    """For the fields that share a mask.

    ``uncalibrated`` says that the known cells were too few for the trials to be trusted,
    or lay too nearly in one line or plane.
    """

    def __init__(self, filler: Filler, layout: Layout, rules: ValueRules) -> None:
        self._filler, self._layout, self._rules = filler, layout, rules
        self.uncalibrated = False

    def estimate(self, data: Array, fitted: Array, wanted: Array, report: Report) -> Array:
        """The standard error of ``fitted`` in the ``wanted`` cells."""
        known, turn = self._filler.known, self._rules.turn
        std = np.full(known.shape, np.nan)
        if self._rules.classes or np.count_nonzero(known) < 3:
            self.uncalibrated |= not self._rules.classes
            return std
        # Fits are in double precision, even of long doubles.
        data = data.astype(fitted.dtype, copy=False)
        sample = data[known]
        size = turn or float(np.abs(sample / 2 - sample[0] / 2).max()) or 1.0

        def scaled(values: Array) -> Array:
            return (
                np.exp(2j * math.pi / turn * values) if turn else values / size - sample[0] / size
            )

        def predictors(filler: Filler, fit: Array, cells: Array) -> Predictors:
            filled = scaled(np.where(filler.known, data, fit))
            return gather(filled, filler.known, filler.distances, self._layout.wraps, cells)

        rows, errors = [], []
        for count, (trial, cells) in enumerate(self._trials):
            share = 1 / len(self._trials)
            fit = trial.fit(data, part_of(report, count * share, share), like=self._filler)
            error = fit.reshape(-1)[cells] / size - data.reshape(-1)[cells] / size
            errors.append(np.abs(wrapped(error, 1) if turn else error))
            rows.append(predictors(trial, fit, cells))
        tried, real = (
            Predictors(*np.hstack(rows)),
            predictors(self._filler, fitted, np.flatnonzero(wanted)),
        )
        self.uncalibrated |= bool(
            len(tried.distance) < _FEWEST_SAMPLES
            or np.median(real.distance) > _FURTHEST * tried.distance.max()
        )
        given = scaled(sample)
        spread = np.hypot(given.std(), np.abs(scaled(fitted[wanted]) - given.mean()))
        spread /= 2 * math.pi if turn else 1
        found = standard_errors(tried, np.concatenate(errors), real, spread)
        if (unprobed := _off_the_data(known, wanted)).any():
            # The field may vary as much across the known cells as it does along them.
            nearby = real.near_spread / (2 * math.pi if turn else 1)
            found[unprobed] = np.maximum(found, nearby)[unprobed]
            self.uncalibrated |= bool(unprobed.mean() > 0.5)
        std[wanted] = size * found
        return std

    @cached_property
    def _trials(self) -> list[tuple[Filler, Array]]:
        """For each, a filler that knows fewer cells, and a sample of those that it does not."""
        known, random = self._filler.known, np.random.default_rng(0)
        depth = float(np.quantile(self._filler.distances[~known], 0.9))
        masks = [_under_copies(known, depth, random)]
        if depth > max(3, _DEEP * known.size ** (1 / known.squeeze().ndim)):
            masks.append(_along_the_edge(known, depth, self._layout))
        elif known.size < _PLENTY:
            masks.append(_under_copies(known, depth, random))
        trials = []
        for hidden in masks:
            left = known.copy()
            left.reshape(-1)[hidden] = False
            cells = thinned(np.sort(hidden), _MOST_SAMPLES)
            trials.append((Filler(left, self._layout, self._rules), cells))
        return trials


def _off_the_data(known: Array, wanted: Array) -> Array:
    """Marks the wanted cells that lie far out in a direction in which the known ones are thin.

    If those make up one row, say, a trial can only tell how well the fill does along that row.
    """
    cells = np.array(np.unravel_index(thinned(np.flatnonzero(known), _MOST_SAMPLES), known.shape))
    centre = cells.mean(axis=1, keepdims=True)
    directions = np.linalg.eigh((cells - centre) @ (cells - centre).T)[1].T
    thickness = np.ptp(directions @ cells, axis=1, keepdims=True)
    limits = _FURTHEST / 2 * thickness + 0.5  # trials hide half the thickness at most
    if (limits >= np.abs(directions) @ np.reshape(known.shape, (-1, 1))).all():
        return np.zeros(np.count_nonzero(wanted), bool)
    return (np.abs(directions @ (np.array(wanted.nonzero()) - centre)) > limits).any(axis=0)


def _under_copies(known: Array, depth: float, random: np.random.Generator) -> Array:
    """Known cells under shifted copies of the gaps, cut down in blocks as wide as a gap."""
    goal, axes = max(1, int(_HIDDEN * np.count_nonzero(known))), tuple(range(known.ndim))
    cover = np.roll(np.flip(~known), random.integers(known.shape), axes)
    for _ in range(40):
        if np.count_nonzero(cover & known) >= goal / 2:
            break
        cover |= np.roll(cover, random.integers(known.shape), axes)
    else:
        cover = known
    cells = np.flatnonzero(cover & known)
    if len(cells) <= goal:
        return cells
    width = max(1, int(3 * (depth - 1.5)))
    lots = random.random([n // width + 1 for n in known.shape])
    lots = lots[tuple(i // width for i in np.unravel_index(cells, known.shape))]
    return cells[np.argsort(lots, kind="stable")[:goal]]


def _along_the_edge(known: Array, depth: float, layout: Layout) -> Array:
    """The known cells nearest to the gaps, half at most. Copies seldom lie as deep as these."""
    inward = distances(~known, layout)[known]
    count = np.clip(np.count_nonzero(inward <= depth), 1, len(inward) // 2)
    return np.flatnonzero(known)[np.argpartition(inward, count)[:count]]
