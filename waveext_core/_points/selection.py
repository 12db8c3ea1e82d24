"""Choosing the resolution: cells are halved while that makes the data more likely."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

from .._solvers.base import Progress
from .._splines import SplineSpace
from .lattice import MOST_FLOPS, TRIVIAL_FLOPS, coarse_to_fine, covering, flops
from .models import FINEST_CUTOFF, LOG_STRENGTHS, ModelSearch, detailed_model, first_model
from .posterior import Estimate, Posterior
from .sample import Sample

_CHEAP_FLOPS, _FAIR_FLOPS = 1e9, 5e9  # of one factorisation
_SPACINGS = {1: 1.0, 2: 1.4, 3: 1.25}  # the cell that smooth data need, in spacings of the points
_SIGNIFICANT_GAIN = 6.0  # a fall in deviance that is not chance
_SIGNIFICANT_LOSS = 30.0  # a rise that is more than a coarse lattice may gain by suiting the data
_WHITENING_STEP = 2.0  # in the logarithm of the strength


class Choice(NamedTuple):
    """A fit on one lattice. ``has_detail`` says that its residuals are more than white noise."""

    posterior: Posterior
    estimate: Estimate
    has_detail: bool


def choose(
    sample: Sample,
    given: SplineSpace | None,
    smoothing: float | None,
    max_bytes: float,
    progress: Progress,
) -> Choice:
    """The fit on the ``given`` lattice, or else on finer and finer ones while there is a gain."""
    needed = _SPACINGS[sample.ndim] * sample.spacing
    spaces = iter([given] if given else coarse_to_fine(sample, needed, max_bytes))
    best = last = _fitted(Posterior(next(spaces), sample), None, smoothing, progress)
    gain = math.inf
    while not _is_fine_enough(last, gain, needed, smoothing) and (space := next(spaces, None)):
        finer = _fitted(Posterior(space, sample), best, smoothing, progress)
        gain = best.estimate.deviance - finer.estimate.deviance
        # Deviances mislead where the strength is the least that rounding allows: the first fit
        # to get there is better than it scores. Past that, finer cells only add rounding errors.
        is_first_exact = _is_exact(finer) and not _is_exact(last)
        if gain > -_SIGNIFICANT_LOSS or is_first_exact or smoothing == 0:
            best = finer
        last = finer
    if best.has_detail and smoothing is None and best.posterior.cell <= sample.neighbour_distance:
        return _whitened(best, progress)
    return best


def _is_exact(choice: Choice) -> bool:
    return choice.estimate.log_strength <= LOG_STRENGTHS[0]


def _is_fine_enough(last: Choice, gain: float, needed: float, smoothing: float | None) -> bool:
    """Whether to stop at the ``last`` lattice, which lowered the deviance by ``gain``."""
    sample, cell = last.posterior.sample, last.posterior.cell
    next_flops = flops(covering(sample, cell / 2))
    is_next_cheap = next_flops <= _CHEAP_FLOPS
    if sample.readings.total < gain < math.inf and not _is_exact(last) and next_flops < _FAIR_FLOPS:
        return False  # each level explains most of what the last one left: the cells set the error
    if smoothing == 0:
        # A spline that is forced through rough values in one cell swings far beyond them.
        parts = 8 if is_next_cheap else 2 if last.estimate.model.order == 2 else 1
        return cell <= 1.01 * needed / parts and not last.has_detail
    if _is_exact(last) and smoothing is None and not is_next_cheap:
        return True  # the error is then that of the gaps between the points
    if last.has_detail:
        # Detail may be too fine for several levels to gain anything, until cells part neighbours.
        return gain < _SIGNIFICANT_GAIN and cell <= sample.neighbour_distance
    # One level more than is needed still lowers the error of exact data, so take it if it is cheap.
    return gain < _SIGNIFICANT_GAIN or cell <= 1.01 * needed / (2 if is_next_cheap else 1)


def _whitened(choice: Choice, progress: Progress) -> Choice:
    """The fit with the most smoothing that leaves white residuals, if there is one.

    One model serves the whole cloud. Where a field is rough in one part only, or has a sharp peak
    in its spectrum, the likeliest one takes for noise what neighbours plainly agree on.
    """
    posterior, estimate, _ = choice
    estimator = posterior.estimator(estimate.model)
    while estimate.log_strength - _WHITENING_STEP >= LOG_STRENGTHS[0]:
        _report(progress, posterior.space)
        estimate = estimator(estimate.log_strength - _WHITENING_STEP)
        if not posterior.sample.has_detail(posterior.space, estimate.coefficients, estimate.noise):
            return Choice(posterior, estimate, False)
    return choice


def _fitted(
    posterior: Posterior, coarser: Choice | None, smoothing: float | None, progress: Progress
) -> Choice:
    """The likeliest fit on one lattice. The search starts from the ``coarser`` one."""
    sample, space = posterior.sample, posterior.space
    search = ModelSearch(posterior, smoothing, partial(_report, progress, space))
    if coarser is None:
        estimate = search.fitted(first_model(sample), FINEST_CUTOFF)
    else:
        ratio = posterior.cell / coarser.posterior.cell
        cutoff = ratio * coarser.posterior.cutoff(coarser.estimate)
        estimate = search.fitted(coarser.estimate.model, cutoff)
        if coarser.has_detail and cutoff < FINEST_CUTOFF / 4:
            # To fit the detail or to smooth it away are separate maxima of the likelihood.
            rival = search.fitted(detailed_model(posterior), FINEST_CUTOFF)
            estimate = min(estimate, rival, key=lambda each: each.deviance)
    if coarser is None or flops(space) <= _CHEAP_FLOPS:
        estimate = search.best_near(estimate)
    detail = sample.has_detail(space, estimate.coefficients, estimate.noise)
    return Choice(posterior, estimate, detail)


def _report(progress: Progress, space: SplineSpace) -> None:
    done = math.log1p(flops(space) / TRIVIAL_FLOPS) / math.log(MOST_FLOPS / 1e6)
    progress(min(done, 0.95), f"Fitting {' × '.join(map(str, space.cells))} cells")
