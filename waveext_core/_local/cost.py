"""What local refinement takes for a function with one singular point."""

from __future__ import annotations

import math

from .._discrete.budget import Cost

_SECONDS_PER_LEVEL = 0.008
_SECONDS_PER_COEFFICIENT = {1: 1e-5, 2: 3e-5, 3: 1.5e-4}
_FIXED_BYTES = {1: 1e7, 2: 3e7, 3: 1e8}
_BYTES_PER_COEFFICIENT = {1: 400, 2: 800, 3: 1e4}


def typical_cost(ndim: int, order: int, tol: float) -> Cost:
    """A guide for scheduling, since the true cost depends on f. The limits hold regardless."""
    tol = min(max(tol, 1e-13), 0.5)
    levels = min(1.5 * math.log2(1 / tol), 45)
    smooth, singular = 2 * tol ** (-ndim / order), levels * (3 * order) ** ndim / ndim
    coefficients = min(smooth + singular, 2e6)
    each = _SECONDS_PER_COEFFICIENT[ndim] * (order / 4) ** (ndim - 1)
    return Cost(
        0.05 * ndim + _SECONDS_PER_LEVEL * levels + each * coefficients,
        _FIXED_BYTES[ndim] + _BYTES_PER_COEFFICIENT[ndim] * coefficients,
    )
