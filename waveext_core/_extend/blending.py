"""The smooth step by which two fits are blended."""

from __future__ import annotations

import numpy as np

from .._base.types import Array


def smooth_step(t: Array) -> Array:
    """From 0 at t ≤ 0 to 1 at t ≥ 1, flat to all orders at both ends and symmetric."""
    t = np.clip(t, 1e-3, 1 - 1e-3)
    return (1 + np.tanh((2 * t - 1) / (t * (1 - t)))) / 2
