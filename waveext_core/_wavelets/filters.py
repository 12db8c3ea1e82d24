"""The low-pass filters of both families. Each sums to √2."""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import Polynomial

from .._linalg.taps import Taps

# Hölder exponents of the Daubechies father functions db1 to db10, rounded down
# (Daubechies, Ten Lectures on Wavelets, chapter 7; Rioul, SIAM J. Math. Anal. 23, 1992).
DAUBECHIES_SMOOTHNESS = (0.0, 0.55, 1.08, 1.61, 1.96, 2.18, 2.46, 2.76, 3.07, 3.36)


def daubechies(order: int) -> Taps:
    import pywt

    return Taps(np.array(pywt.Wavelet(f"db{order}").rec_lo), 0)


def cdf_primal(order: int) -> Taps:
    """The filter of the B-spline of this order."""
    binomials = np.array([math.comb(order, k) for k in range(order + 1)])
    return Taps(binomials * math.sqrt(2) / 2**order, -(order // 2))


def cdf_dual(order: int, dual_order: int) -> Taps:
    """cos^Q(ξ/2) · Σ C(K − 1 + k, k) sin^2k(ξ/2) over k < K = (P + Q)/2, centred on the primal."""
    terms = (order + dual_order) // 2
    delay, sine_squared = Polynomial([0, 1]), Polynomial([-0.25, 0.5, -0.25])
    series = sum(
        math.comb(terms - 1 + k, k) * sine_squared**k * delay ** (terms - 1 - k)
        for k in range(terms)
    )
    product = Polynomial([0.5, 0.5]) ** dual_order * series
    return Taps(product.coef.astype(float) * math.sqrt(2), -(order // 2) - dual_order + 1)
