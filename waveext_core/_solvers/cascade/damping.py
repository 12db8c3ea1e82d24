"""Solving one level with a damping that follows the data.

What a level cannot fit acts as noise, which a function barely inside the domain would amplify
without bound. So each function of the strip is damped by the ratio of unexplained to total
energy around it: hardly at all where f is resolved, firmly near a jump or in noise.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._base.types import Array
from .level import Level

_PEAK_TO_NOISE = 0.3
_CLOSE_ENOUGH = 30.0  # a solve is repeated if its damping was off by more than this factor
_NEARLY_LEAST = 300.0
_SLIGHT = 1e-10  # a damping below this shows that f is resolved
_FOR_OVERSHOOT = (1e-6, 100.0)  # the range of the damping that holds an overshoot back
_ATTEMPTS = 8
_SUSPECT = 0.8  # of the bounds: a Daubechies expansion can exceed its coefficients
_ROUNDING = 1e-30
_NEGLIGIBLE_SENSITIVITY = 3e-3

Checkpoint = Callable[[], object]


class Target(NamedTuple):
    """Samples scaled to [−1, 1] and zero outside the mask, and bounds for the fit beyond it.

    The bounds apply to the fit's values if ``bounds_values``, and otherwise to its coefficients.
    """

    samples: Array
    mask: Array
    low: float
    high: float
    bounds_values: bool


class Fitted(NamedTuple):
    """A level's coefficients, and the norm of their residual."""

    values: Array
    residual: float


def improve(level: Level, start: Array, target: Target, checkpoint: Checkpoint) -> Fitted:
    """Fit a correction to ``start``, which holds the coefficients from the coarser levels."""
    residual, least = _residual(level, start, target), level.weights.least_damping
    # The first guess is that the error falls at the wavelet's order. A firmer one would keep
    # itself in place, by leaving a residual that calls for it.
    damping = _damping(level, residual, target.mask, expected=0.5**level.basis.wavelet.order)
    # Nearly resolved functions all end at the least damping, whose factor they can share.
    if damping.max(initial=0) <= _NEARLY_LEAST * least:
        damping[:] = least
    restraint = np.zeros(len(level.strip))
    for _ in range(_ATTEMPTS):
        values = level.correction(start, residual, damping, checkpoint)
        values += start
        left = _residual(level, values, target)
        wanted = _damping(level, left, target.mask)
        if target.bounds_values:
            excessive = _overshooting(level, values, target)
        else:
            excessive = _straying(level, values, start, target)
        if not level.finest:  # a resolved f may truly rise that far, and the next level needs it
            excessive &= wanted > _SLIGHT
        if excessive.any():
            near = level.spread_maximum(excessive)  # or its neighbours would take its place
            restraint[near] = np.clip(100 * damping[near], *_FOR_OVERSHOOT)
        used, damping = damping, np.maximum(restraint, wanted)
        if np.all((damping <= _CLOSE_ENOUGH * used) & (used <= _CLOSE_ENOUGH * damping)):
            break
    return _without_bias(level, start, values, left, used, target, checkpoint)


def without_start(level: Level, target: Target, checkpoint: Checkpoint) -> Fitted | None:
    """As `improve`, if f is so well resolved that no start would make a difference."""
    damping = np.full(len(level.strip), level.weights.least_damping)
    values = level.correction(np.zeros(level.basis.n), target.samples, damping, checkpoint)
    left = _residual(level, values, target)
    sensitivity = level.sensitivity(_damping(level, left, target.mask), checkpoint)
    sampled = level.sampled.take(level.strip.indices)
    if sensitivity.max(where=sampled, initial=0) > _NEGLIGIBLE_SENSITIVITY:
        return None
    if level.finest:  # a second pass removes the damping's bias, and the first one's rounding
        values += level.correction(values, left, damping, checkpoint)
        left = _residual(level, values, target)
    if _overshooting(level, values, target).any():
        return None
    return Fitted(values, float(np.linalg.norm(left)))


def _without_bias(
    level: Level,
    start: Array,
    values: Array,
    left: Array,
    damping: Array,
    target: Target,
    checkpoint: Checkpoint,
) -> Fitted:
    """Correct the fit again while its last step was so large that a slight damping biased it."""
    strip, weights = level.strip.indices, level.weights
    for _ in range(_ATTEMPTS):
        step = values.take(strip) - start.take(strip)
        bias = level.damping_energy(np.minimum(damping, _SLIGHT), step)
        if bias <= max(0.05 * float(np.vdot(left, left)), _ROUNDING * values.size):
            break
        wanted = np.minimum(damping, _damping(level, left, target.mask))
        wanted[wanted <= weights.least_damping] = weights.faint_damping
        damping = np.where(damping > _SLIGHT, damping, wanted)
        better = values + level.correction(values, left, damping, checkpoint)
        if level.finest and _overshooting(level, better, target).any():
            break
        start, values, left = values, better, _residual(level, better, target)
    return Fitted(values, float(np.linalg.norm(left)))


def _overshooting(level: Level, values: Array, target: Target) -> Array:
    """Marks the functions of the strip under which the fit leaves the target's bounds."""
    middle, half = (target.high + target.low) / 2, (target.high - target.low) / 2
    suspects = abs(values.take(level.strip.indices) - middle) > _SUSPECT * half
    if suspects.any():
        suspects &= level.strip.peaks(level.basis.synthesise(values) - middle) > half
    return suspects


def _straying(level: Level, values: Array, start: Array, target: Target) -> Array:
    """Marks the coefficients of the strip that lie beyond both the bounds and their start.

    Damping draws a coefficient to its start, so it cannot mend one that began out of bounds. It
    would only grow, and raise the residual.
    """
    before, after = start.take(level.strip.indices), values.take(level.strip.indices)
    low, high = np.minimum(before, target.low), np.maximum(before, target.high)
    return (after < low - 0.1) | (after > high + 0.1)


def _residual(level: Level, values: Array, target: Target) -> Array:
    residual = level.basis.synthesise(values)
    np.subtract(target.samples, residual, out=residual)
    residual *= target.mask
    return residual


def _damping(level: Level, residual: Array, mask: Array, expected: float = 1.0) -> Array:
    """The squared noise round each function of the strip, as a power of ten.

    Rounding lets other functions use the same factor. The nearby peak catches a jump. The
    overall level and the neighbours' catch noise that a few samples have fitted exactly.
    """
    least = level.weights.least_damping
    total = float(np.vdot(residual, residual))
    if expected**2 * total <= least:  # no peak can be larger
        return np.full(len(level.strip), least)
    local = (_PEAK_TO_NOISE * level.strip.peaks(residual)) ** 2
    noise = expected**2 * np.maximum(local, total / np.count_nonzero(mask))
    if noise.max(initial=0) <= least:
        return np.full(len(noise), least)
    noise = np.maximum(level.spread_maximum(noise), least)
    return np.maximum(10.0 ** np.round(np.log10(noise)), least)
