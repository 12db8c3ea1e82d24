"""B-splines and a smooth step along an axis of any length."""

from __future__ import annotations

import numpy as np

from .._base.types import Array
from .._wavelets.refinable import BSpline


def spline_values(order: int, positions: Array) -> tuple[Array, Array]:
    """The first B-spline that reaches each position, and the values of all ``order`` that do.

    Spline k is supported on [k + 1 − order, k + 1].
    """
    first = np.floor(positions)
    return first.astype(np.intp), BSpline(order, 0).shifts(positions - first)[::-1].T


def smooth_step(t: Array) -> Array:
    """From 0 at t ≤ 0 to 1 at t ≥ 1, flat to all orders at both ends and symmetric."""
    t = np.clip(t, 1e-3, 1 - 1e-3)
    return (1 + np.tanh((2 * t - 1) / (t * (1 - t)))) / 2
