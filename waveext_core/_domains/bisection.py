"""Narrowing many brackets at once: round a domain's boundary, or round the zeros of a function."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._base.types import Array, Bounds

_EPSILON = float(np.finfo(float).eps)
_MOST_STEPS = 100


class PointSet(Protocol):
    """A domain, as far as it is known through its ``contains``."""

    bounds: Bounds

    def contains(self, *coords: ArrayLike) -> Array: ...


def bisect(
    domain: PointSet, inner: Array, outer: Array, steps: int, outside: bool = False
) -> Array:
    """Move points of the domain (one row an axis) to its boundary, towards points outside.

    With ``outside``, the domain's complement takes its place.
    """
    for _ in range(steps if inner.size else 0):
        middle = (inner + outer) / 2
        contained = domain.contains(*middle) ^ outside
        inner, outer = np.where(contained, middle, inner), np.where(contained, outer, middle)
    return inner


def find_zeros(
    function: Callable[[Array, Array], Array], brackets: Array, values: Array, noise: ArrayLike
) -> Array:
    """A zero in each of the (2, m) brackets within [−1, 1], whose ``values`` differ in sign.

    ``function(which, t)`` evaluates the functions of those brackets, and a value within ``noise``
    counts as zero. This is Chandrupatla's method. SciPy's has too much overhead to be nested.
    """
    (a, b), (fa, fb) = brackets, values
    zeros, which = np.empty(len(a)), np.arange(len(a))
    noise, share = np.broadcast_to(noise, len(a)), fa / (fa - fb)
    for _ in range(_MOST_STEPS if len(a) else 0):
        t = a + share * (b - a)
        zeros[which], ft = t, function(which, t)
        same = (ft > 0) == (fa > 0)
        c, fc, b, fb = np.where(same, [a, fa, b, fb], [b, fb, a, fa])
        a, fa = t, ft
        going = (abs(fa) > noise[which]) & (abs(b - a) > 4 * _EPSILON)
        if not going.any():
            break
        if not going.all():
            which, a, b, c, fa, fb, fc = (x[going] for x in (which, a, b, c, fa, fb, fc))
        with np.errstate(all="ignore"):
            place, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
            parabola = fa / (fb - fc) * (fc / (fb - fa) - (c - a) / (b - a) * fb / (fc - fa))
            is_safe = (rise**2 < place) & ((1 - rise) ** 2 < 1 - place)
        least = _EPSILON / abs(b - a)
        share = np.minimum(np.maximum(np.where(is_safe, parabola, 0.5), least), 1 - least)
    return zeros
