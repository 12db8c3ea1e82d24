"""Keeping a fit near the range of its data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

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


def within(value: Any, limit: Any, slack: float = 2.0) -> Any:
    """A soft ``value <= limit``: it falls from 1 there to 0 at ``slack`` times it. NaN gives 0."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        past = np.log(np.maximum(np.divide(value, limit), 1)) / np.log(slack)
    return np.fmax(1 - past, 0)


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
    fitted: Array, sample: Array, known: Array, error_estimate: Callable[[], Array], close: float
) -> None:
    """For a fit with a trend, in place. It may go as far as it is ``close`` and accurate."""
    low, high = sample.min(), sample.max()
    span = high - low
    free = _FREE * span
    if fitted.min() >= low - free and fitted.max() <= high + free:
        return
    if close:
        excess = np.maximum(low - fitted, fitted - high)
        agreed = within(
            error_estimate(), _AGREED_EXCESS * np.abs(excess) + _AGREED_RANGE * span, 1.5
        )
        agreed = np.maximum(agreed, within(excess, free, 1.5))
        allowed, disputed = excess.max(), agreed < 1
        if disputed.any():
            # Further out than the first disagreement, agreement is luck.
            distance = ndimage.distance_transform_cdt(~known)
            furthest = np.full(distance.max() + 2, free)
            np.maximum.at(furthest, distance.ravel() + 1, excess.ravel())
            nearer = np.maximum.accumulate(furthest)[distance[disputed]]
            allowed = (nearer + agreed[disputed] * (allowed - nearer)).min()
        free += close * (allowed - free)
    _level_off(fitted, fitted < low - free, low - free, _SOFT * span)
    _level_off(fitted, fitted > high + free, high + free, _SOFT * span)


def _level_off(fitted: Array, beyond: Array, edge: float, room: float) -> None:
    """Value, slope and curvature stay continuous at the edge."""
    fitted[beyond] = edge + (room * np.tanh((fitted[beyond] - edge) / room) if room else 0)
