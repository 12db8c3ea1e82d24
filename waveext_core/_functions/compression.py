"""Dropping the coefficients that matter least."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from .._base.types import Array
from .._wavelets import levels

_CANDIDATES = 1024


def thresholded(
    coefficients: Array, basis: str, sampled: Callable[[Array], Array], tol: float
) -> Array:
    """Search for the highest threshold on the terms' heights that keeps the tolerance."""
    reference = sampled(coefficients)
    allowed = tol * np.abs(reference).max()

    heights = np.abs(coefficients)
    if basis == "wavelet":
        for axis, n in enumerate(heights.shape):  # a normalised wavelet grows by √2 a level
            growth = np.sqrt(2.0) ** np.maximum(levels((n,)) - 1, 0)
            heights = heights * growth.reshape([-1] + [1] * (heights.ndim - 1 - axis))
    ranked = np.sort(heights, axis=None)[::-1]
    counts = np.unique(np.geomspace(1, ranked.size, _CANDIDATES).round().astype(int)).tolist()

    def keeping(count: int) -> Array:
        return np.where(heights >= ranked[count - 1], coefficients, 0)

    def suffices(count: int) -> bool:
        return bool(np.abs(sampled(keeping(count)) - reference).max() <= allowed)

    # The error need not fall monotonically, but bisection ends on a count that it has checked,
    # or on all coefficients.
    return keeping(counts[bisect_left(counts, True, hi=len(counts) - 1, key=suffices)])
