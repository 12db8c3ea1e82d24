"""The rule for inner products with the continuous dual functions."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

import numpy as np

from .._base.errors import InputError
from .._discrete.grid import Grid
from .._linalg.taps import Taps
from .._wavelets import Wavelet, wavelets

_POINTS_PER_CELL = {1: 256, 2: 16, 3: 8}


def quadrature_grid(grid: Grid) -> Grid:
    """The points of the rule. A higher oversampling than its own makes it finer."""
    least = _POINTS_PER_CELL[grid.ndim]
    return replace(grid, q=tuple(max(least, 1 << (q - 1).bit_length()) for q in grid.q))


@cache
def sampled_father(wavelet: Wavelet, q: int) -> Taps:
    father = wavelet._father
    return Taps(father.shifts(np.arange(q) / q).ravel(), q * father.start).trimmed()


@cache
def dual_weights(wavelet: Wavelet, q: int) -> Taps:
    """Weights w with Σ w[m] f(m/q) ≈ ∫ f φ̃.

    The two-scale relation writes φ̃ in copies of itself at the scale of four points, and a
    discrete dual integrates against each. That needs no point value of φ̃, which may have
    none, and is exact for f in the primal space of that scale. So the rule keeps primal and
    dual exactly biorthogonal.
    """
    # The boundary cuts these weights off anywhere, so they must be small: hence the long dual.
    weights, step = wavelet.discrete_dual(4, 1), 4
    while step < q:
        spread = np.zeros(step * (len(wavelet.h_dual) - 1) + 1)
        spread[::step] = wavelet.h_dual.values / math.sqrt(2)
        start = weights.start + step * wavelet.h_dual.start
        weights, step = Taps(np.convolve(weights.values, spread), start), 2 * step
    return weights


@cache
def has_square_integrable_dual(wavelet: Wavelet) -> bool:
    """The test of Cohen and Daubechies: 1 is the only transition eigenvalue of modulus ≥ 1."""
    h = wavelet.h_dual.values
    correlation = Taps(np.correlate(h, h, "full"), 1 - len(h))
    indices = correlation.indices[1:-1]
    transition = correlation.at(2 * indices[:, None] - indices)
    return bool(np.count_nonzero(np.abs(np.linalg.eigvals(transition)) > 1 - 1e-9) == 1)


def check_square_integrable(wavelet: Wavelet) -> None:
    if has_square_integrable_dual(wavelet):
        return
    able = [name for name in wavelets() if has_square_integrable_dual(Wavelet(name))]
    raise InputError(
        f"The dual of {wavelet.name} is not square-integrable, so the inner products of the "
        "continuous projection do not exist. Use the discrete projection, a Daubechies wavelet, "
        f"or one of {', '.join(name for name in able if name.startswith('cdf'))}.",
        "wavelet",
    )
