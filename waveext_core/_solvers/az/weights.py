"""Weights that make fine levels expensive in step 1, and so smooth the extension."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Array, Shape
from ..._discrete.setup import Setup
from ..._wavelets import levels

_FIRST_N = 4
# A level stays within reach of step 1, whose cut-off is 1e-13, even after an exact coarse fit.
_SMALLEST_ADAPTIVE = 1e-9


def is_adaptive(setup: Setup) -> bool:
    return isinstance(setup.weights, str) and setup.weights.strip().lower() == "adaptive"


def given_weights(setup: Setup) -> Array | None:
    """The caller's weights per level, checked; None if there are none or they are adaptive."""
    if setup.weights is None:
        return None
    if setup.basis != "wavelet":
        raise InputError(
            "Weights go by level, and the scaling basis has only one. Leave weights out, or use "
            "the wavelet basis.",
            "weights",
        )
    if is_adaptive(setup):
        return None
    count = max(setup.grid.n).bit_length()
    try:
        weights = np.asarray(setup.weights)
    except ValueError:
        weights = np.zeros(0)
    if (
        weights.shape != (count,)
        or weights.dtype.kind not in "iuf"
        or not (np.isfinite(weights) & (weights > 0)).all()
    ):
        raise InputError(
            f'weights must be "adaptive", or {count} positive numbers for n = '
            f"{max(setup.grid.n)}: one per level, coarse to fine. Got {str(setup.weights)[:60]}.",
            "weights",
        )
    return weights / weights.max()


def coarser_sizes(n: Shape) -> list[Shape]:
    """The resolutions that the adaptive algorithm solves before n, coarsest first."""
    halvings = range((max(n) // _FIRST_N).bit_length() - 1, 0, -1)
    return [tuple(min(size, max(n) >> count) for size in n) for count in halvings]


def adaptive_weights(errors: Sequence[float], n: Shape) -> Array:
    """The relative residuals so far weigh the finest levels; coarser ones get 1."""
    finest = np.clip(errors, _SMALLEST_ADAPTIVE, 1.0)
    return np.concatenate([np.ones(max(n).bit_length() - len(errors)), finest])


def per_unknown(weights: Array | None, n: Shape) -> Array:
    return np.ones(n).ravel() if weights is None else weights[levels(n).ravel()]
