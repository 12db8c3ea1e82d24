"""From the errors of trial fills to standard errors, by a regression on their `Predictors`."""

from __future__ import annotations

import numpy as np

from .._base.types import Array
from .predictors import Predictors

_COVERED, DEVIATIONS = 0.95, 1.96  # standard errors that cover so much
# The error is a product of powers of the predictors. With few samples they stay near these, which
# make it proportional to the data.
_USUAL_POWERS = np.array([0.2, 0.0, 1 / 3, 1 / 3, 1 / 3])
_PULL, _PULL_IN_SAMPLES = 0.1, 10.0
_FLOOR = 0.05  # of a predictor's mean: flat data nearby do not promise a flat gap
_MOST_RATIO = 10.0  # an outlier counts as no more than this many times its expected size
_WIDEST = 1.3  # times the spread of all data, to which error bars grow beyond the trials' reach


def standard_errors(tried: Predictors, errors: Array, real: Predictors, spread: Array) -> Array:
    """For the ``real`` cells. ``spread`` is the RMS difference between each and all the data."""
    if not errors.any():
        return np.zeros(len(spread))
    errors = errors + 1e-3 * errors.mean()
    design, wanted = _logarithms(tried, tried), _logarithms(real, tried)
    centre = design.mean(axis=1, keepdims=True)
    design, wanted = design - centre, wanted - centre
    weights = _likeness(tried.distance, real.distance)
    powers = _powers(design, errors, weights)
    level = min(1.0, _COVERED * (1 + 1 / len(errors)))
    ratios = errors * np.exp(-powers @ design)
    scale = np.quantile(ratios, level, weights=weights, method="inverted_cdf") / DEVIATIONS
    std = scale * np.exp(powers @ wanted)
    # Deeper than the trials went, errors grow like a random walk.
    growth = np.sqrt(real.distance / np.quantile(tried.distance, 0.9))
    return np.maximum(std, np.minimum(std * growth, _WIDEST * spread))


def _logarithms(predictors: Predictors, tried: Predictors) -> Array:
    pairs = list(zip(predictors, tried, strict=True))
    geometry = [own.clip(seen.min(), seen.max()) for own, seen in pairs[:2]]
    variation = [own + _FLOOR * seen.mean() + 1e-15 for own, seen in pairs[2:]]
    return np.log(geometry + variation)


def _likeness(tried: Array, real: Array) -> Array:
    """Weights, with sum 1, that give the trials' distances about the shares of the real ones."""
    own, wanted = (np.log2(d.clip(1, max(1, tried.max()))).astype(np.intp) for d in (tried, real))
    shares = np.bincount(wanted, minlength=own.max() + 1) / len(wanted)
    weights = (shares / (np.bincount(own) / len(own) + 0.02))[own] + 0.02
    return weights / weights.sum()


def _powers(design: Array, errors: Array, weights: Array) -> Array:
    """A gamma regression with a ridge, by Fisher scoring. It follows the mean size of errors."""
    usual = np.r_[_USUAL_POWERS, np.log(weights @ (errors * np.exp(-_USUAL_POWERS @ design)))]
    pull = np.diag([_PULL + _PULL_IN_SAMPLES / len(errors)] * len(design) + [0])
    design = np.vstack([design, np.ones(len(errors))])
    normal, powers = (design * weights) @ design.T + pull, usual.copy()
    for _ in range(6):
        ratios = np.minimum(errors * np.exp(-powers @ design), _MOST_RATIO)
        slope = design @ (weights * (ratios - 1)) - pull @ (powers - usual)
        powers += 0.8 * np.linalg.solve(normal, slope)
    return powers[:-1]
