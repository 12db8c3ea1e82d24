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
_MOST_DAMPING = 0.1
_MOST_RESTRAINT = 100.0
# Dampings are powers of this, so that other functions can use the same factorisation.
_STEP = 10.0
_CLOSE_ENOUGH = 30.0
_NEARLY_LEAST = 300.0
_SLIGHT = 1e-10
_ATTEMPTS = 8
_SUSPECT = 0.8  # a Daubechies expansion can exceed its coefficients
_ROUNDING = 1e-30
_NEGLIGIBLE_PULL = 3e-3


class Target(NamedTuple):
    """Samples scaled to [−1, 1] and zero outside the mask; bounds for the extension."""

    samples: Array
    mask: Array
    low: float
    high: float
    has_room: bool


def improve(
    level: Level, start: Array, target: Target, checkpoint: Callable[[], object]
) -> tuple[Array, float]:
    """The level's coefficients, from those of the coarser levels; and the residual's norm."""
    residual = _residual(level, start, target)
    # The first guess is that the error falls at the wavelet's order. Where it did not, or
    # fell much faster, the solve is repeated.
    damping = _damping(level, residual, target.mask, expected=0.5**level.basis.wavelet.order)
    # Nearly resolved functions all end at the least damping, whose factor they can share.
    if damping.max(initial=0) <= _NEARLY_LEAST * level.least_damping:
        damping[:] = level.least_damping
    restraint = np.zeros(len(level.strip))
    before = start.take(level.strip.indices)
    low, high = np.minimum(before, target.low), np.maximum(before, target.high)
    for _ in range(_ATTEMPTS):
        values = level.correction(start, residual, damping, checkpoint)
        values += start
        left = _residual(level, values, target)
        wanted, after = _damping(level, left, target.mask), values.take(level.strip.indices)
        if target.has_room:
            escaped = _overshooting(level, values, target)
        else:
            escaped = (after < low - 0.1) | (after > high + 0.1)
        if not level.finest:
            escaped &= wanted > _SLIGHT
        if escaped.any():
            near = level.spread_maximum(escaped)
            restraint[near] = np.clip(100 * damping[near], 1e-6, _MOST_RESTRAINT)
        used, damping = damping, np.maximum(restraint, wanted)
        if np.all((damping <= _CLOSE_ENOUGH * used) & (used <= _CLOSE_ENOUGH * damping)):
            break

    # A large correction can feel even a slight damping. Further passes remove that bias.
    norm = float(np.linalg.norm(left))
    for _ in range(_ATTEMPTS):
        felt = level.damping_energy(np.minimum(used, _SLIGHT), after - before)
        if felt <= max(0.05 * norm**2, _ROUNDING * values.size):
            break
        used = np.where(used > level.least_damping, used, level.faint_damping)
        better = values + level.correction(values, left, used, checkpoint)
        if level.finest and _overshooting(level, better, target).any():
            break
        values, before, after = better, after, better.take(level.strip.indices)
        left = _residual(level, values, target)
        norm = float(np.linalg.norm(left))
    return values, norm


def without_start(
    level: Level, target: Target, checkpoint: Callable[[], object]
) -> tuple[Array, float] | None:
    """As `improve`, if f is so well resolved that no start would make a difference."""
    damping = np.full(len(level.strip), level.least_damping)
    values = level.correction(np.zeros(level.basis.n), target.samples, damping, checkpoint)
    left = _residual(level, values, target)
    pull = level.pull(_damping(level, left, target.mask), checkpoint)
    if pull.max(where=level.sampled.take(level.strip.indices), initial=0) > _NEGLIGIBLE_PULL:
        return None
    # The second pass removes the damping's bias, and the rounding errors of the first.
    if level.finest:
        values += level.correction(values, left, damping, checkpoint)
        left = _residual(level, values, target)
    return (
        None
        if _overshooting(level, values, target).any()
        else (values, float(np.linalg.norm(left)))
    )


def _overshooting(level: Level, values: Array, target: Target) -> Array:
    """Marks the functions of the strip under which the fit leaves the target's bounds."""
    middle, half = (target.high + target.low) / 2, (target.high - target.low) / 2
    suspects = abs(values.take(level.strip.indices) - middle) > _SUSPECT * half
    if suspects.any():
        # The functions beyond the strip still hold the start, which the extension will replace.
        offsets = np.clip(values - middle, -_SUSPECT * half, _SUSPECT * half)
        np.subtract(values, middle, out=offsets, where=level.active)
        suspects &= level.strip.peaks(level.basis.synthesise(offsets)) > half
    return suspects


def _residual(level: Level, values: Array, target: Target) -> Array:
    residual = level.basis.synthesise(values)
    np.subtract(target.samples, residual, out=residual)
    residual *= target.mask
    return residual


def _damping(level: Level, residual: Array, mask: Array, expected: float = 1.0) -> Array:
    overall = float(np.vdot(residual, residual)) / np.count_nonzero(mask)
    local = (_PEAK_TO_NOISE * level.strip.peaks(residual)) ** 2
    noise = expected**2 * np.maximum(local, overall)
    if noise.max(initial=0) <= level.least_damping:
        return np.full(len(noise), level.least_damping)
    noise = np.maximum(level.spread_maximum(noise), level.least_damping)
    rounded = _STEP ** np.round(np.log(noise) / np.log(_STEP))
    return np.clip(rounded, level.least_damping, _MOST_DAMPING)
