"""Points placed by hand, and a formula's values there with noise."""

from __future__ import annotations

import random
from collections.abc import Sequence
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from waveext_core import Box, Domain, InputError

from ..engine import Array, Bounds, Function, Sampler, hugging
from .sketch import ORIGIN, STEPS, UNIT, EmptyDomainError, Stroke, stroke_through

_SPREAD = 0.7  # the share of the box's width that random points fall in
_WANTED = {1: "2 points", 2: "3 points that are not on one line", 3: "4 points"}


@lru_cache(maxsize=32)
def random_points(count: int, ndim: int) -> tuple[Stroke, ...]:
    """A fresh start and its points. Links rely on them, and Python never changes this sequence."""
    uniform = random.Random(1).random

    def point() -> Stroke:
        shares = [0.5 + _SPREAD * (uniform() - 0.5) for _ in range(ndim)]
        steps = tuple(ORIGIN + round(UNIT * share) for share in shares)
        return Stroke("add", steps, "point", int(STEPS * uniform()))

    return Stroke("new"), *(point() for _ in range(count))


def point_at(place: ArrayLike, box: Bounds, draw: int | None = None) -> Stroke:
    """A point in the box. Without a ``draw`` it gets one from where it is."""
    within = np.clip(np.ravel(place)[: len(box)], *np.transpose(box))
    steps = stroke_through("add", within, box).points
    draw = random.Random(str(steps)).randrange(STEPS) if draw is None else draw
    return Stroke("add", steps, "point", draw)


def measured(
    strokes: Sequence[Stroke], box: Bounds, f: Function, noise: float
) -> tuple[Array, Array, Domain]:
    """The points since the last fresh start, their noisy values, and the domain that hugs them."""
    start = max((k for k, stroke in enumerate(strokes) if stroke.operation == "new"), default=0)
    placed = [s for s in strokes[start:] if s.kind == "point" and len(s.points) == len(box)]
    low, high = np.transpose(box)
    shares = (np.reshape([stroke.points for stroke in placed], (-1, len(box))) - ORIGIN) / UNIT
    points = low + (high - low) * shares.clip(0, 1)
    try:
        domain = hugging(points) & Box(box)
    except InputError:
        message = f"Place at least {_WANTED[len(box)]} on the first plot."
        raise EmptyDomainError(message, "domain") from None
    values = Sampler(f, len(box))(*points.T)
    if np.iscomplexobj(values):
        raise InputError("Scattered values must be real. Take real(…) or imag(…).", "f")
    errors = [NormalDist().inv_cdf((stroke.draw + 0.5) / STEPS) for stroke in placed]
    return points, values + noise * np.array(errors), domain


def many_measured(count: int, domain: Domain, f: Function, noise: float) -> tuple[Array, Array]:
    """Random points within the domain's bounds, more than a link holds, and their noisy values."""
    generator = np.random.default_rng(0)
    low, high = np.transpose(domain.bounds)
    points = generator.uniform(low, high, (count, domain.ndim))
    return points, Sampler(f, domain.ndim)(*points.T) + noise * generator.normal(size=count)
