"""Whether a user's function treats each point of an array by itself."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._base.types import Array

# What `math.exp(x)` or `if x > 0` raise on arrays, and `x.max()` or `len(x)` on numbers.
WRONG_KIND = (TypeError, ValueError, IndexError, AttributeError)


def spread(size: int, count: int) -> Array:
    """Up to ``count`` indices below ``size``, spread so that they follow no row of a grid."""
    if size <= count:
        return np.arange(size)
    return (np.arange(count) * (5**0.5 - 1) / 2 % 1 * size).astype(int)


def mixes_points(
    function: Callable[..., Any], points: Sequence[Array], values: Array, count: int
) -> bool:
    """Whether any of ``count`` of the ``values`` changes when its point is given alone.

    That is so for ``np.prod([x, y])``, which multiplies all the points together.
    """
    if values.dtype.kind not in "biufc" or values.size != len(points[0]):
        return False
    precision = 100 * np.finfo(values.dtype).eps if values.dtype.kind in "fc" else 0

    def alone(indices: Array) -> Array:
        # Three copies, since code for arrays may treat a single point as a special case.
        answers = (function(*(np.full(3, line[i]) for line in points)) for i in indices)
        return np.array([np.ravel(answer)[-1] for answer in answers], complex)

    indices = spread(values.size, count)
    try:
        apart, together = alone(indices), values.ravel()[indices].astype(complex)
        slack = max(1e-9, precision) * np.abs(apart).max(where=np.isfinite(apart), initial=0)
        differs = ~((abs(apart - together) <= slack) | (apart == together))
        differs &= np.isfinite(apart) | np.isfinite(together)
        # A function with random noise differs from itself as well.
        return bool(differs.any()) and np.array_equal(alone(indices), apart, equal_nan=True)
    except WRONG_KIND:
        return False
