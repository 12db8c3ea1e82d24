"""Choosing resolution, smoothness and smoothing: whatever makes the data most likely."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .._solvers.base import Progress
from .._splines import SplineSpace
from .._splines.tensor_form import factorisation_flops
from .lattice import lattice as on_cells
from .posterior import Estimate, Model, Posterior

# Of one factorisation. A search takes about ten.
_TRIVIAL_FLOPS, _CHEAP_FLOPS, _FAIR_FLOPS, MOST_FLOPS = 3e7, 1e9, 5e9, 4e10
_MOST_CELLS = 1 << 18
_COARSEST = 5  # cells across
_SPACINGS = {1: 1.0, 2: 1.4, 3: 1.25}  # the cell that smooth data need, in spacings of the points
_LOG_STRENGTHS = (math.log(1e-8), math.log(1e9))
_FIRST_STEP = 1.5
_GAIN = 6.0  # a fall in deviance that is not chance
_LUCK = 30.0  # by which a coarse lattice may happen to suit the data, and yet be the worse fit
_TIE = 0.3
_HARDLY = 3.84  # a rise in deviance that does not rule a strength out, at 95 %
_LEAST_STEP = 0.5
_ORDERS = (2, 3, 4)
_REACHES = (1, 6, 18, 54, 162)  # as divisors of the diameter
_ROUNDING = 1e-11
_TEMPER = 4.0  # twice what Bayes would take, since none of the models is true


class Sample(NamedTuple):
    """The data, with values of order 1, and the region from ``low`` to ``high`` to be fitted."""

    points: Array
    values: Array
    low: Array
    high: Array
    units: Array
    spacing: float

    @property
    def diameter(self) -> float:
        return float(np.max((self.high - self.low) / self.units))

    def lattice(self, cell: float) -> SplineSpace:
        widths = cell * self.units
        counts = np.ceil((self.high - self.low) / widths)
        low = (self.low + self.high - counts * widths) / 2
        return on_cells(low, widths, tuple(map(int, counts)))


class Choice(NamedTuple):
    posterior: Posterior
    estimate: Estimate
    is_limited: bool = False  # by cost, with detail left in the residuals


def choose(
    sample: Sample, lattice: SplineSpace | None, smoothing: float | None, progress: Progress
) -> Choice:
    """Refine level by level while that pays, unless a ``lattice`` is given."""
    best: Choice | None = None
    was_exact = False
    needed = _SPACINGS[len(sample.low)] * sample.spacing
    for level in [lattice] if lattice else _levels(sample, needed):
        posterior = Posterior(level, sample.points, sample.values, sample.units)
        before = best.estimate if best else None

        def report(level: SplineSpace = level) -> None:
            done = math.log1p(factorisation_flops(level.axes) / _TRIVIAL_FLOPS) / math.log(
                MOST_FLOPS / 1e6
            )
            progress(min(done, 0.95), f"Fitting {' × '.join(map(str, level.cells))} cells")

        estimate = _best_model(posterior, sample, best, smoothing, report)
        gain = before.deviance - estimate.deviance if before else math.inf
        # A likelihood that wants still less smoothing than rounding allows is understated.
        is_exact = smoothing is None and estimate.log_strength <= _LOG_STRENGTHS[0]
        if gain > -_LUCK or smoothing == 0 or (is_exact and not was_exact):
            best = Choice(posterior, estimate)
        was_exact = is_exact
        assert best is not None
        has_detail = _has_detail(sample, posterior, estimate)
        # Rough fields need finer cells than smooth ones. Where they are cheap, take finer still.
        enough = needed / (2 if estimate.model.order == 2 else 1)
        enough /= 1 if 16 * factorisation_flops(level.axes) > _CHEAP_FLOPS else 2
        # While each level explains most of what the last one left, the cells set the error.
        next_flops = factorisation_flops(sample.lattice(posterior.cell / 2).axes)
        if before and gain > len(sample.values) and not is_exact and next_flops < _FAIR_FLOPS:
            continue
        if (
            estimate.noise < _ROUNDING**2
            or (is_exact and next_flops > _CHEAP_FLOPS)
            or (gain < _GAIN and not has_detail and smoothing != 0)
            or (posterior.cell <= 1.01 * enough and not has_detail)
        ):
            return best
    assert best is not None
    return best._replace(is_limited=has_detail and smoothing in (None, 0))


def roughest_likely(choice: Choice) -> Estimate:
    """The same model with the least smoothing that the data hardly speak against.

    Few or noisy points often fit pure noise best. Its error bars would rule out any shape.
    """
    estimate, best = choice.posterior.estimator(choice.estimate.model), choice.estimate
    likely, step = best, _LEAST_STEP
    while step >= _LEAST_STEP and likely.log_strength - step >= _LOG_STRENGTHS[0]:
        trial = estimate(likely.log_strength - step)
        if trial.deviance <= best.deviance + _HARDLY:
            likely, step = trial, min(2 * step, 4)
        else:
            step /= 4
    return likely


def _levels(sample: Sample, needed: float) -> Iterator[SplineSpace]:
    """Halving cells, from the finest level that costs next to nothing to the last affordable."""

    def is_affordable(cell: float) -> bool:
        lattice = sample.lattice(cell)
        return (
            factorisation_flops(lattice.axes) <= MOST_FLOPS
            and math.prod(lattice.cells) <= _MOST_CELLS
        )

    cell = min(needed, sample.diameter / (2 * _COARSEST))
    while not is_affordable(cell):
        cell *= 1.05
    while 2 * cell * _COARSEST <= sample.diameter and (
        factorisation_flops(sample.lattice(cell).axes) > _TRIVIAL_FLOPS
        or cell < sample.diameter / 64
    ):
        cell *= 2
    while is_affordable(cell):
        yield sample.lattice(cell)
        cell /= 2
    cell *= 2
    finest = cell
    while is_affordable(finest / 1.05):
        finest /= 1.05
    if finest < cell / 1.3:
        yield sample.lattice(finest)


def _best_model(
    posterior: Posterior,
    sample: Sample,
    coarser: Choice | None,
    smoothing: float | None,
    report: Callable[[], None],
) -> Estimate:
    """Walk from the coarser level's model to its neighbours while they are more likely."""
    ndim = len(sample.low)
    density = (posterior.cell / sample.spacing) ** ndim

    def damping(model: Model, wavenumber: float) -> float:
        """The log of the strength that halves a wave of this many radians a cell."""
        bend = (posterior.cell / model.reach) ** 2
        return math.log(density / wavenumber**2 / (bend + wavenumber**2) ** (model.order - 1))

    def fitted(model: Model, wavenumber: float) -> Estimate:
        estimator = posterior.estimator(model)

        def estimate(log_strength: float) -> Estimate:
            report()
            return estimator(float(np.clip(log_strength, *_LOG_STRENGTHS)))

        if smoothing is None:
            return _minimum(estimate, damping(model, wavenumber))
        if smoothing == 0:
            return estimate(-math.inf)
        return estimate(damping(model, math.pi * posterior.cell / smoothing))

    def cutoff(choice: Choice) -> float:
        model, ratio = choice.estimate.model, posterior.cell / choice.posterior.cell
        log_density = math.log(density / ratio**ndim)
        return ratio * math.exp((log_density - choice.estimate.log_strength) / (2 * model.order))

    start = coarser.estimate.model if coarser else Model(2, sample.diameter / 6)
    best = fitted(start, cutoff(coarser) if coarser else 2.0)
    if coarser:
        # In 3-D even the first levels are dear, and may be too coarse to choose a model on.
        is_early = ndim == 3 and best.deviance < coarser.estimate.deviance - _GAIN
        if factorisation_flops(posterior.space.axes) > _CHEAP_FLOPS * (10 if is_early else 1):
            return best
    tried, waiting = {start: best}, _neighbours(start, sample)
    while waiting:
        if (model := waiting.pop(0)) not in tried:
            # Strong smoothing is a plateau, from which no search would find its way.
            rival = tried[model] = fitted(model, max(cutoff(Choice(posterior, best)), 1.0))
            if rival.deviance < best.deviance - _TIE:
                best, waiting = rival, _neighbours(model, sample)
    # An average does not jump when a point moves, and errs less than its parts.
    weights = [math.exp((best.deviance - each.deviance) / _TEMPER) for each in tried.values()]
    mean = np.average([each.coefficients for each in tried.values()], axis=0, weights=weights)
    return best._replace(coefficients=mean)


def _neighbours(model: Model, sample: Sample) -> list[Model]:
    """A higher order goes with a shorter reach."""
    reaches = [sample.diameter / divisor for divisor in _REACHES]
    at = reaches.index(model.reach)
    moves = ((1, 0), (1, 1), (0, 1), (0, -1), (-1, 0), (-1, -1))
    models = [
        Model(model.order + up, reaches[at + shorter])
        for up, shorter in moves
        if model.order + up in _ORDERS and 0 <= at + shorter < len(reaches)
    ]
    # A field that forgets itself between the points is noise, and is better treated as that.
    shortest = min(sample.spacing, sample.diameter / 6)
    return [each for each in models if each.reach * math.sqrt(each.order - 1) >= shortest]


def _minimum(estimate: Callable[[float], Estimate], start: float) -> Estimate:
    """Step downhill until the deviance rises, then try the vertex of a parabola."""
    start = float(np.clip(start, _LOG_STRENGTHS[0] + _FIRST_STEP, _LOG_STRENGTHS[1]))
    behind, best = sorted(map(estimate, (start, start - _FIRST_STEP)), key=lambda e: -e.deviance)
    while True:
        step = best.log_strength - behind.log_strength
        ahead = estimate(best.log_strength + math.copysign(min(1.6 * abs(step), 4), step))
        if ahead.deviance >= best.deviance:
            break
        if best.deviance - ahead.deviance < 0.05:
            return ahead
        behind, best = best, ahead
    if ahead.log_strength == best.log_strength:
        return best
    trials = (behind, best, ahead)
    a, b, _ = np.polyfit([e.log_strength for e in trials], [e.deviance for e in trials], 2)
    if a <= 0 or abs(-b / (2 * a) - best.log_strength) < 0.25:
        return best
    return min(best, estimate(-b / (2 * a)), key=lambda e: e.deviance)


def _has_detail(sample: Sample, posterior: Posterior, estimate: Estimate) -> bool:
    """Whether residuals in the same quarter of a cell agree more than noise would."""
    residuals, lattice = posterior.residuals(estimate.coefficients), posterior.space
    parts = (4 * lattice.in_cells(sample.points)).astype(np.intp)
    part = np.ravel_multi_index(tuple(parts), [4 * count for count in lattice.cells])
    sums, squares, fourths = (np.bincount(part, residuals**power) for power in (1, 2, 4))
    agreement, variance = (sums**2 - squares).sum(), 2 * (squares**2 - fourths).sum()
    return bool(variance > 0 and agreement > 4 * math.sqrt(variance))
