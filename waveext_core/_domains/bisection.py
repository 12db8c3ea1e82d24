"""Finding the boundary of a domain that is known only through its ``contains``."""

from __future__ import annotations

import numpy as np

from .._base.types import Array
from .base import Domain


def bisect(domain: Domain, inner: Array, outer: Array, steps: int, outside: bool = False) -> Array:
    """Move points of the domain (one row an axis) to its boundary, towards points outside.

    With ``outside``, the domain's complement takes its place.
    """
    for _ in range(steps if inner.size else 0):
        middle = (inner + outer) / 2
        contained = domain.contains(*middle) ^ outside
        inner, outer = np.where(contained, middle, inner), np.where(contained, outer, middle)
    return inner
