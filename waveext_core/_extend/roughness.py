"""Choosing the penalty whose random field has the measured energies.

Read as a prior, a penalty Q describes a Gaussian field with the spectrum variance/Q. With white
noise added, the energy of every difference follows from that spectrum by one integral. The
unknowns are the logarithms of tension, rigidity, noise and each axis's stiffness.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .differences import LAGS, ORDERS, WHITE_ENERGIES, Energies

LEAST_NOISE = 1e-6
# For tension, rigidity, noise and stiffness: the limits, and a pull for scarce data.
_LOW = np.log([1e-4, 1e-2, LEAST_NOISE, 0.1])
_HIGH = np.log([1e2, 8.0, 1e7, 10.0])
_USUAL = np.log([0.05, 0.1, 1e-3, 1.0])
_PULL = np.array([0.04, 0.02, 0.05, 0.3])
_STARTS = np.array(list(itertools.product((-7, -3, 1), (-3, 1), (-7, -2, 3, 9), (0,))))
_LAG_WEIGHTS = 1 / (1 + (np.array(LAGS) / 10) ** 2)  # the cells next to the data matter most
_HALF_WEIGHT_COUNT = 600
# The direction of a real field's grain changes from place to place, so it is followed in part.
_ANISOTROPY_KEPT = 0.7
_DAMPINGS = np.array([1e-5, 1e-3, 1e-2, 1e-1, 1])


class Roughness(NamedTuple):
    """The parameters of a `Penalty`, the noise as a multiple of the variance, and that."""

    stiffness: tuple[float, ...]
    tension: float
    rigidity: float
    noise: float
    variance: float


def plain(ndim: int) -> Roughness:
    """A thin plate through the data, for when nothing is measured."""
    return Roughness((1.0,) * ndim, float(np.exp(_USUAL[0])), 0.0, LEAST_NOISE, 0.0)


def estimate(energies: Energies, noisy: bool) -> Roughness:
    means, counts, kurtosis = energies
    ndim = len(means)
    if not means.any():
        return plain(ndim)
    reliability = counts / (counts + _HALF_WEIGHT_COUNT * math.sqrt(kurtosis))
    weights = (np.sqrt(reliability) * _LAG_WEIGHTS[:, None]).ravel()
    measured = np.log(np.maximum(means, 1e-6 * means.max(axis=0) + 1e-12 * means.max())).ravel()
    columns = [0, 1, 2, *[3] * ndim]
    low, high = _LOW[columns], _HIGH[columns]
    evidence = reliability.max(axis=(1, 2))
    if evidence.min() < 0.04 * evidence.max():  # nothing to compare the other axes with
        low[3:] = high[3:] = 0
    if not noisy:
        high[2] = low[2]

    def log_ratios(trials: Array) -> tuple[Array, Array]:
        """Measured over modelled energies, and their mean: the best variance."""
        ratios = measured - np.log(_modelled(trials))
        return ratios, ratios @ weights**2 / (weights @ weights)

    def misfits(trials: Array) -> Array:
        ratios, mean = log_ratios(trials)
        pulls = (trials - _USUAL[columns]) * _PULL[columns]
        return np.hstack([(ratios - mean[:, None]) * weights, pulls])

    best = _least_squares(misfits, _STARTS[:, columns], low, high)
    tension, rigidity, noise = np.exp(best[:3]).tolist()
    stiffness = tuple(np.exp(_ANISOTROPY_KEPT * (best[3:] - best[3:].mean())).tolist())
    variance = float(np.exp(log_ratios(best[None])[1][0]))
    # A few sharp edges pass for noise and tension, although the field between them is smooth.
    # Noise that outweighs the field at the finest scale is kept, or the plate would swing.
    dominance = noise * 4 * (4 + tension) * (1 + 4 * rigidity)
    noise = max(noise / kurtosis ** (1 / (1 + dominance)), LEAST_NOISE)
    tension /= math.sqrt(kurtosis)
    return Roughness(stiffness, tension, rigidity, noise, variance)


def _least_squares(
    misfits: Callable[[Array], Array], starts: Array, low: Array, high: Array
) -> Array:
    """Levenberg–Marquardt within bounds, from the best start.

    SciPy's evaluates one point at a time, which would take longer than filling a small field.
    """
    trials, identity = np.clip(starts, low, high), np.eye(len(low))
    for _ in range(12):
        errors = misfits(trials)
        chosen = np.argmin((errors**2).sum(axis=1))
        best, error = trials[chosen], errors[chosen]
        slopes = (misfits(best + 1e-4 * identity) - error) / 1e-4
        gradient = slopes @ error
        slopes[((best <= low) & (gradient > 0)) | ((best >= high) & (gradient < 0))] = 0
        steps = np.linalg.solve(
            slopes @ slopes.T + _DAMPINGS[:, None, None] * identity, slopes @ error
        )
        if np.abs(steps[1]).max() < 0.05:
            break
        trials = np.clip(np.vstack([best, best - steps]), low, high)
    return best


def _modelled(trials: Array) -> Array:
    """For each row of parameters, the energies of a field of unit variance, flattened."""
    ndim = trials.shape[1] - 3
    tension, rigidity, noise = np.exp(trials[:, :3].T)[..., None, None]
    stiffness = np.exp(trials[:, 3:] - trials[:, 3:].mean(axis=1, keepdims=True))
    (along, _), (across, across_weights) = _quadrature(48), _quadrature(12 if ndim < 3 else 8)
    white = noise[:, 0] * np.tile(WHITE_ENERGIES, len(LAGS))
    result = []
    for axis in range(ndim):
        others: Array = np.zeros((len(trials), 1))
        weights: Array = np.ones(1)
        for other in np.delete(stiffness, axis, 1).T:
            others = others[:, :, None] + other[:, None, None] * _gain(across)
            others, weights = others.reshape(len(trials), -1), np.kron(weights, across_weights)
        laplacian = (stiffness[:, axis, None] * _gain(along))[:, :, None] + others[:, None, :]
        spectrum = 1 / (laplacian * (laplacian + tension) * (1 + rigidity * laplacian))
        result.append(spectrum @ weights @ _responses() + white)
    return np.hstack(result)


def _gain(frequencies: Array) -> Array:
    """The factor by which a first difference multiplies a wave's energy."""
    return 2 - 2 * np.cos(frequencies)


@cache
def _responses() -> Array:
    frequencies, weights = _quadrature(48)
    return np.stack([weights * _gain(lag * frequencies) ** p for lag in LAGS for p in ORDERS], 1)


@cache
def _quadrature(count: int) -> tuple[Array, Array]:
    """A rule for the mean over (0, π) that crowds towards 0, where the spectrum peaks."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    t = 2 * (nodes + 1)
    return np.pi * np.sinh(t) / np.sinh(4), 2 * weights * np.cosh(t) / np.sinh(4)
