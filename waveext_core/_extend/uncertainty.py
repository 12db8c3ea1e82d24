"""Error bars, calibrated by hiding known cells behind copies of the gaps and filling them again.

The logarithm of a cell's error bar is linear in a few clues: how far the data are, and how much
they vary nearby. The trials set the weights, and then the scale at which 95 % of them are covered.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from .._base.types import Array
from .arguments import Rules
from .clues import USUAL_WEIGHTS, clues
from .differences import thinned
from .doubts import Doubts
from .field import Report
from .kinds import Filler, wrapped
from .layout import Layout

_COVERED, _DEVIATIONS = 0.95, 1.96
_TRIALS = 2
_HIDDEN = 0.3  # the share of the known cells that a trial hides
_MOST_SAMPLES = 8000
_FEWEST_SAMPLES = 40  # with fewer, not two errors lie beyond the 95 %
_FURTHEST = 4.0  # times the trials' depth, up to which they are trusted
_PULL = 10.0  # the usual weights count as much as this many samples


class ErrorBars:
    """For the fields that share a mask."""

    def __init__(self, filler: Filler, layout: Layout, rules: Rules) -> None:
        self._filler, self._layout, self._rules = filler, layout, rules

    def estimate(
        self, data: Array, fitted: Array, wanted: Array, doubts: Doubts, report: Report
    ) -> Array:
        """The standard error of ``fitted`` in the ``wanted`` cells."""
        known, turn = self._filler.known, self._rules.turn
        std = np.full(known.shape, np.nan)
        if self._rules.classes or not self._trials:
            doubts.classes |= self._rules.classes
            doubts.uncalibrated |= not self._rules.classes
            return std
        sample = data[known].astype(fitted.dtype)
        centre = sample[0]
        size = turn or float(np.abs(sample / 2 - centre / 2).max())

        def scaled(values: Array) -> Array:
            return np.exp(2j * math.pi / turn * values) if turn else values / size - centre / size

        def clues_at(cells: Array, filler: Filler, fit: Array) -> Array:
            filled = scaled(np.where(filler.known, data, fit))
            return clues(filled, filler.known, filler.distances, self._layout.wraps, cells)

        doubts.uncalibrated |= sum(len(cells) for _, cells in self._trials) < _FEWEST_SAMPLES
        if not size:
            return np.zeros(known.shape)
        rows, errors, depths = [], [], []
        for count, (trial, cells) in enumerate(self._trials):
            fit = trial.fit(data, lambda done, count=count: report((count + done) / _TRIALS))  # type: ignore[misc]
            error = fit.reshape(-1)[cells] - data.reshape(-1)[cells]
            errors.append(np.abs(wrapped(error, turn) if turn else error) / size)
            rows.append(clues_at(cells, trial, fit))
            depths.append(trial.distances.reshape(-1)[cells])
        depth, real_depth = np.concatenate(depths), self._filler.distances[wanted]
        doubts.uncalibrated |= bool(np.median(real_depth) > _FURTHEST * depth.max())
        real = clues_at(np.flatnonzero(wanted), self._filler, fitted)
        std[wanted] = size * _calibrated(
            np.hstack(rows), np.concatenate(errors), depth, real, real_depth
        )
        return std

    @cached_property
    def _trials(self) -> list[tuple[Filler, Array]]:
        """For each, a filler that knows fewer cells, and a sample of those that it does not."""
        known, random = self._filler.known, np.random.default_rng(0)
        depth = float(np.quantile(self._filler.distances[~known], 0.9))
        trials, fresh = [], known
        for _ in range(_TRIALS if np.count_nonzero(known) > 2 else 0):
            hidden = _hidden(known, fresh, depth, random)
            fresh = fresh & ~hidden
            cells = thinned(np.flatnonzero(hidden), _MOST_SAMPLES)
            trials.append((Filler(known & ~hidden, self._layout, self._rules), cells))
        return trials


def _hidden(known: Array, fresh: Array, depth: float, random: np.random.Generator) -> Array:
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
    if len(cells) > goal:
        width = max(1, int(3 * (depth - 1.5)))
        lots = random.random([n // width + 1 for n in known.shape])
        lots = lots[tuple(i // width for i in np.unravel_index(cells, known.shape))]
        cells = cells[np.argsort(lots, kind="stable")[:goal]]
    hidden = np.zeros(known.shape, bool)
    hidden.reshape(-1)[cells] = True
    return hidden


def _calibrated(tried: Array, errors: Array, depth: Array, real: Array, real_depth: Array) -> Array:
    """Standard errors for the ``real`` clues, from the ``errors`` made with the ``tried`` ones."""
    errors = np.maximum(errors, 1e-16)
    centre = tried.mean(axis=1, keepdims=True)
    design = np.vstack([tried - centre, np.ones(len(errors))])
    usual = np.r_[USUAL_WEIGHTS, 0]
    pull = np.diag(np.r_[np.full(len(tried), _PULL), 0])
    normal = design @ design.T + pull
    weights = usual + np.linalg.solve(normal, design @ (np.log(errors) - usual @ design))
    # Fisher scoring for the mean size of the errors, which the large ones decide.
    for _ in range(12):
        ratios = np.minimum(errors * np.exp(-(weights @ design)), 10)
        weights += 0.7 * np.linalg.solve(normal, design @ (ratios - 1) - pull @ (weights - usual))
    ratios = errors * np.exp(-(weights @ design))
    real[0] = np.minimum(real[0], tried[0].max())
    scale = np.quantile(ratios, min(1, _COVERED * (1 + 1 / len(ratios)))) / _DEVIATIONS
    return scale * np.exp(weights[:-1] @ (real - centre) + weights[-1])
