"""The likeliest model and strength of smoothing on one lattice."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .posterior import Estimate, Model, Posterior
from .sample import Sample

LOG_STRENGTHS = (math.log(1e-8), math.log(1e9))
FINEST_CUTOFF = 2.0  # radians a cell
_FIRST_STEP, _LEAST_STEP, _LONGEST_STEP = 1.5, 0.5, 4.0  # in the logarithm of the strength
_ORDERS = (2, 3, 4)
_TEMPERATURE = 4.0  # twice what Bayes's rule would take, since none of the models is true
_CHI_SQUARED_95 = 3.84  # the rise in deviance that a likelihood-ratio test accepts at 95 %


class ModelSearch:
    """Fits on one lattice. ``smoothing`` is the user's, and ``report`` is called before each.

    A *cutoff* is the wavenumber, in radians a cell, of the wave that the smoothing halves.
    """

    def __init__(
        self, posterior: Posterior, smoothing: float | None, report: Callable[[], object]
    ) -> None:
        self._posterior, self._smoothing, self._report = posterior, smoothing, report

    def fitted(self, model: Model, cutoff: float) -> Estimate:
        """The fit with the likeliest strength that a descent from this cutoff finds."""
        estimator, posterior = self._posterior.estimator(model), self._posterior

        def estimate(log_strength: float) -> Estimate:
            self._report()
            return estimator(float(np.clip(log_strength, *LOG_STRENGTHS)))

        if self._smoothing is None:
            return _minimum(estimate, posterior.log_strength(model, cutoff))
        if self._smoothing == 0:
            return estimate(-math.inf)
        return estimate(posterior.log_strength(model, math.pi * posterior.cell / self._smoothing))

    def best_near(self, start: Estimate) -> Estimate:
        """Walk from a fit's model to its neighbours while they are more likely."""
        posterior, best = self._posterior, start
        tried, waiting = {start.model: start}, _neighbours(start.model, posterior.sample)
        while waiting:
            if (model := waiting.pop(0)) not in tried:
                rival = tried[model] = self.fitted(model, posterior.cutoff(best))
                if rival.deviance < best.deviance:
                    best, waiting = rival, _neighbours(model, posterior.sample)
        # An average does not jump when a point moves, and errs less than its parts.
        fits = tried.values()
        weights = [math.exp((best.deviance - each.deviance) / _TEMPERATURE) for each in fits]
        mean = np.average([each.coefficients for each in fits], axis=0, weights=weights)
        return best._replace(coefficients=mean)


def first_model(sample: Sample) -> Model:
    """Where the search begins: a thin plate that levels off over a sixth of the region."""
    return Model(2, _reaches(sample)[1])


def detailed_model(posterior: Posterior) -> Model:
    """A smooth field that varies within a few cells."""
    reaches = _reaches(posterior.sample)
    return Model(_ORDERS[-1], min(reaches, key=lambda reach: abs(math.log(reach / posterior.cell))))


def roughest_likely(posterior: Posterior, best: Estimate) -> Estimate:
    """The same model with the least smoothing that a likelihood-ratio test accepts.

    Few or noisy points often fit pure noise best. Its error bars would rule out any shape.
    """
    estimate, likely, step = posterior.estimator(best.model), best, _LEAST_STEP
    while step >= _LEAST_STEP and likely.log_strength - step >= LOG_STRENGTHS[0]:
        trial = estimate(likely.log_strength - step)
        if trial.deviance <= best.deviance + _CHI_SQUARED_95:
            likely, step = trial, min(2 * step, _LONGEST_STEP)
        else:
            step /= 4
    return likely


def _reaches(sample: Sample) -> list[float]:
    """The whole region, a sixth of it, and thirds of that down to the spacing of the points."""
    reaches = [sample.diameter, sample.diameter / 6]
    while reaches[-1] > sample.spacing:
        reaches.append(reaches[-1] / 3)
    return reaches


def _neighbours(model: Model, sample: Sample) -> list[Model]:
    """The models one step away. A higher order goes with a shorter reach."""
    reaches = _reaches(sample)
    at = reaches.index(model.reach)
    moves = ((1, 0), (1, 1), (0, 1), (0, -1), (-1, 0), (-1, -1))
    models = [
        Model(model.order + up, reaches[at + shorter])
        for up, shorter in moves
        if model.order + up in _ORDERS and 0 <= at + shorter < len(reaches)
    ]
    # A field that is uncorrelated between the points is better taken for noise. Fitted as a
    # field, it raises the error on real rainfall by a seventh.
    shortest = min(sample.spacing, reaches[1])
    return [each for each in models if each.reach * math.sqrt(each.order - 1) >= shortest]


def _minimum(estimate: Callable[[float], Estimate], start: float) -> Estimate:
    """Step downhill until the deviance rises, then try the vertex of a parabola."""
    start = float(np.clip(start, LOG_STRENGTHS[0] + _FIRST_STEP, LOG_STRENGTHS[1]))
    behind, best = sorted(map(estimate, (start, start - _FIRST_STEP)), key=lambda e: -e.deviance)
    while True:
        step = best.log_strength - behind.log_strength
        ahead = estimate(
            best.log_strength + math.copysign(min(1.6 * abs(step), _LONGEST_STEP), step)
        )
        if ahead.deviance >= best.deviance:
            break
        behind, best = best, ahead
    if ahead.log_strength == best.log_strength:
        return best
    trials = (behind, best, ahead)
    a, b, _ = np.polyfit([e.log_strength for e in trials], [e.deviance for e in trials], 2)
    if a <= 0 or abs(-b / (2 * a) - best.log_strength) < _LEAST_STEP / 2:
        return best
    return min(best, estimate(-b / (2 * a)), key=lambda e: e.deviance)
