"""All fits of an outcome at once: as small pictures, as sounds, or as the frames of a film."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...engine import Array, Bounds, inside
from .equations import EquationOutcome
from .experiment import Outcome

_SMALL_PIXELS = {1: 128, 2: 48}
_FILM_PIXELS = {1: 400, 2: 112}
# The pitch of a mode with the eigenvalue 1 in a box of side 1. The disk then starts near 165 Hz.
_HERTZ = 24.0


class Frames(NamedTuple):
    """``values`` is indexed [fit, x] or [fit, x, y] over the ``box``; ``mask`` is the domain."""

    values: Array
    mask: Array
    box: Bounds


def pitch(outcome: Outcome) -> float:
    """In hertz; NaN for a fit that is no mode."""
    value = outcome.eigenvalue if isinstance(outcome, EquationOutcome) else math.nan
    return _HERTZ * float(np.diff(outcome.experiment.box).max()) * math.sqrt(abs(value))


def small_pictures(outcome: Outcome) -> Frames:
    """Over the smallest square round the domain, as far as that is in the box."""
    experiment = outcome.experiment
    bounds = np.array(experiment.domain.bounds)
    square = bounds.mean(axis=1, keepdims=True) + np.diff(bounds).max() * np.array([-0.5, 0.5])
    box = np.clip(square, *np.transpose(experiment.box)[:, :, None])
    return _frames(outcome, tuple(map(tuple, box.tolist())), _SMALL_PIXELS[experiment.ndim])


def film(outcome: Outcome) -> Frames:
    return _frames(outcome, outcome.experiment.box, _FILM_PIXELS[outcome.experiment.ndim])


def _frames(outcome: Outcome, box: Bounds, pixels: int) -> Frames:
    axes = [low + (high - low) * (np.arange(pixels) + 0.5) / pixels for low, high in box]
    values = np.array([each.fit.on_grid(*axes).real for each in outcome.sequence], np.float32)
    return Frames(values, inside(outcome.experiment.domain, axes), box)
