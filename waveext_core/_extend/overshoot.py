"""Keeping a fit near the range of its data."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from .._base.types import Array

# Shares of the data's range. Overshoot up to the first is left alone; the second is the room
# in which the rest levels off.
_FREE, _SOFT = 0.1, 0.12
_ROUGH_ROOM = 0.2
_TAILS = 2
# Two fits agree if they differ by less than these shares of the overshoot and of the range.
_AGREED_EXCESS, _AGREED_RANGE = 0.1, 0.01


def limit_rough(fitted: Array, sample: Array) -> None:
    """For a fit without a trend, in place. ``sample`` holds the known values.

    The room follows the length of the data's tail on each side, so a field that rests on a
    bound, like rainfall on zero, does not cross it.
    """
    low, high = sample.min(), sample.max()
    rank = min(max(3, len(sample) // 100), len(sample) - 1)
    for edge, beyond, inner in ((low, fitted < low, rank), (high, fitted > high, -1 - rank)):
        if beyond.any():
            tail = abs(edge - np.partition(sample, inner)[inner])
            _level_off(fitted, beyond, edge, min(_ROUGH_ROOM * (high - low), _TAILS * tail))


def limit_trend(
    fitted: Array, sample: Array, known: Array, doubt: Callable[[], Array] | None
) -> None:
    """For a fit with a trend, in place. It may go as far as it is free of ``doubt``."""
    low, high = sample.min(), sample.max()
    span = high - low
    free = _FREE * span
    if fitted.min() >= low - free and fitted.max() <= high + free:
        return
    if doubt is not None:
        excess = np.maximum(low - fitted, fitted - high)
        doubtful = (excess > free) & (doubt() > _AGREED_EXCESS * excess + _AGREED_RANGE * span)
        if not doubtful.any():
            return
        # Further out than the first disagreement, agreement is luck.
        distance = ndimage.distance_transform_cdt(~known)
        free = excess[distance < distance[doubtful].min()].max(initial=free)
    _level_off(fitted, fitted < low - free, low - free, _SOFT * span)
    _level_off(fitted, fitted > high + free, high + free, _SOFT * span)


def _level_off(fitted: Array, beyond: Array, edge: float, room: float) -> None:
    """Value, slope and curvature stay continuous at the edge."""
    fitted[beyond] = edge + (room * np.tanh((fitted[beyond] - edge) / room) if room else 0)
