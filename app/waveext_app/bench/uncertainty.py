"""The error bars of `extend`: how often they hold, what they cost, and how kriging's compare."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean

import numpy as np

from waveext_core import ApproximationWarning, extend

from ..engine import DEVIATIONS, Array
from .extend import cases
from .table import Table, best_time

MASKS = ("holes", "clouds", "stripes", "scattered", "coast")
_FIELDS = cases.TUNING_FIELDS + cases.HELD_OUT_FIELDS
_MISSED = 0.05
_VARIOGRAMS = ("exponential", "spherical", "linear")


def run(quick: bool) -> Iterator[Table]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ApproximationWarning)
        tables = [_coverage(quick), _against_kriging(quick)]
    yield from tables


def covered(errors: Array, std: Array) -> float:
    """The percentage of errors that lie within the 95 % intervals."""
    return 100 * float(np.mean(np.abs(errors) <= DEVIATIONS * std))


def interval_score(errors: Array, std: Array) -> float:
    """The mean width plus a charge for each miss (Gneiting and Raftery, 2007). Less is better."""
    half = DEVIATIONS * std
    return float(np.mean(2 * half + 2 / _MISSED * np.maximum(np.abs(errors) - half, 0)))


def _coverage(quick: bool) -> Table:
    size, rows = 64 if quick else 256, []
    for name in _FIELDS[: 1 if quick else None]:
        truth = cases.centre(cases.real_field(name), size)
        shares, costs = [], []
        for mask in MASKS:
            known = cases.MASKS[mask](truth.shape)
            plain, _ = best_time(partial(extend, truth, known))
            both, (filled, std) = best_time(partial(extend, truth, known, return_std=True))
            shares.append(covered((filled - truth)[~known], std[~known]))
            costs.append(both / plain - 1)
        rows.append([name, *shares, max(costs)])
    title = f"Per cent of hidden truth within 1.96 standard errors, up to {size}×{size}"
    return Table(f"{title} (target 92 to 98)", ["field", *MASKS, "fills added, at most"], rows)


def _against_kriging(quick: bool) -> Table:
    size, rows = 24 if quick else 56, []
    for name in _FIELDS[: 1 if quick else None]:
        truth = cases.centre(cases.real_field(name), size)
        ratios, ours, theirs, speeds = [], [], [], []
        for mask in ("holes", "stripes", "scattered", "coast"):
            known = cases.MASKS[mask](truth.shape)
            seconds, (filled, std) = best_time(partial(extend, truth, known, return_std=True), 2)
            own = (filled - truth)[~known], std[~known]
            rivals = [best_time(partial(_kriged, truth, known, each), 1) for each in _VARIOGRAMS]
            slow, best = min(rivals, key=lambda rival: interval_score(*rival[1]))
            ratios.append(interval_score(*own) / interval_score(*best))
            ours.append(covered(*own))
            theirs.append(covered(*best))
            speeds.append(slow / seconds)
        means = [float(np.mean(ours)), float(np.mean(theirs)), geometric_mean(speeds)]
        rows.append([name, geometric_mean(ratios), max(ratios), *means])
    title = f"Interval score over that of ordinary kriging with its best variogram, {size}×{size}"
    columns = ["field", "mean", "worst", "covered, %", "kriging, %", "times as fast"]
    return Table(title, columns, rows)


def _kriged(truth: Array, known: Array, variogram: str) -> tuple[Array, Array]:
    """The errors and standard errors on the hidden cells."""
    from pykrige import OrdinaryKriging

    given, hidden = np.argwhere(known).T.astype(float), np.argwhere(~known).T.astype(float)
    model = OrdinaryKriging(*given, truth[known], variogram, nlags=20, weight=True)
    values, variances = model.execute("points", *hidden)
    return np.asarray(values) - truth[~known], np.sqrt(np.maximum(np.asarray(variances), 0))
