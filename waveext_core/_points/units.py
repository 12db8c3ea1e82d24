"""How lengths along different axes compare."""

from __future__ import annotations

import numpy as np

from .._base.types import Array

_UNLIKE_UNITS = 50  # the ratio of extents from which axes are taken to measure different things


def units_of(points: Array) -> Array:
    """The length that counts as 1 along each axis. Axes of very unlike extent get their own."""
    extent = np.ptp(points, axis=0)
    return extent / extent.max() if extent.max() > _UNLIKE_UNITS * extent.min() else extent**0
