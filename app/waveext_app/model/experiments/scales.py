"""The ranges of colour scales and axes."""

from __future__ import annotations

import math

import numpy as np

from ...engine import Array

Limits = tuple[float, float]

_TAIL = 0.02  # the share of the values, at either end, that may be outliers
_QUANTILE_POINTS = 4000


def limits_of(values: Array) -> Limits:
    """The range of the finite values, widened if it is too narrow to colour."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    if _is_narrow(low, high):
        margin = 0.01 * abs(low) or 1.0
        return low - margin, high + margin
    return low, high


def robust_limits(values: Array) -> Limits:
    """The range of the values, less a tail that would take more colours than all the rest."""
    low, high = limits_of(values)
    start, end = _quantiles(values, (_TAIL, 1 - _TAIL))
    bulk = end - start
    if _is_narrow(start, end) or bulk < 1e-12 * (high - low):  # the tail is all there is to see
        return low, high
    return (
        start - bulk / 4 if low < start - bulk else low,
        end + bulk / 4 if high > end + bulk else high,
    )


def decades_of(powers: Array) -> Limits:
    """Whole powers of ten for errors: up to the largest, and down to all but the smallest."""
    high = math.ceil(max(np.fmax.reduce(powers, axis=None, initial=-300), -299))
    low = math.floor(_quantiles(powers, (0.05,))[0])
    return (min(low, high - 2), high) if high > -299 else (-2, 0)


def peak(values: Array) -> float:
    return float(np.fmax.reduce(np.abs(values), axis=None, initial=0))


def _quantiles(values: Array, shares: tuple[float, ...]) -> list[float]:
    finite = values[np.isfinite(values)]
    ranked = np.sort(finite[:: finite.size // _QUANTILE_POINTS | 1]) if finite.size else np.zeros(1)
    # Rounded inwards, so that among few values one can still be an outlier.
    last = len(ranked) - 1
    ranks = [(math.ceil if share < 0.5 else math.floor)(share * last) for share in shares]
    return [float(ranked[rank]) for rank in ranks]


def _is_narrow(low: float, high: float) -> bool:
    return high - low <= 1e-5 * max(abs(low), abs(high))
