"""Domains drawn by hand: a base shape, and strokes that replace it, add to it or cut from it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from waveext_core import Domain, InputError, Interval

from ..engine import Bounds, outline, polygon_from_stroke

# Coordinates are whole numbers below STEPS, with the box from ORIGIN to ORIGIN + UNIT. That
# keeps links short, and leaves room for a stroke to stray outside.
STEPS, ORIGIN, UNIT = 4096, 1048, 2000
_MAX_CORNERS = 120


class Stroke(NamedTuple):
    """``points`` is x₀, y₀, x₁, y₁, …, or the two ends of an interval. None clears the domain."""

    operation: str
    points: tuple[int, ...] = ()


class EmptyDomainError(InputError):
    """Nothing is drawn. For the dashboard that is an invitation, not a mistake."""


def stroke_through(operation: str, points: ArrayLike, box: Bounds) -> Stroke:
    """A stroke through points of the box (one a row), thinned to what the eye can tell."""
    low, high = np.transpose(box)
    steps = (np.reshape(points, (-1, len(box))) - low) / (high - low) * UNIT + ORIGIN
    steps = np.clip(steps[np.isfinite(steps).all(axis=1)], 0, STEPS - 1)
    if len(box) == 2 and len(steps) > 2:
        line, tolerance = shapely.LineString(steps), 2.0
        while True:
            steps = shapely.get_coordinates(line.simplify(tolerance, preserve_topology=False))
            if len(steps) <= _MAX_CORNERS:
                break
            tolerance *= 1.5
    return Stroke(operation, tuple(steps.round().astype(int).ravel().tolist()))


def shape_of(stroke: Stroke, box: Bounds, margin: float = 0.0) -> Domain:
    """What a stroke encloses, less a margin (a fraction of the box) along the sides."""
    if len(box) > 2 or len(stroke.points) % 2 or (len(box) == 1 and len(stroke.points) != 2):
        raise InputError(f"That drawing does not belong in {len(box)}-D. Clear it.", "domain")
    low, high = np.transpose(box)
    points = low + (high - low) * ((np.reshape(stroke.points, (-1, len(box))) - ORIGIN) / UNIT)
    if len(box) == 2:
        room = np.transpose([low + margin * (high - low), high - margin * (high - low)])
        return polygon_from_stroke(points[:, 0], points[:, 1], room)
    start, end = np.clip(np.sort(points.ravel()), low, high).tolist()
    if start == end:
        raise InputError("That interval is empty. Drag further, inside the box.", "domain")
    return Interval(start, end)


def sketched(base: Domain, strokes: Sequence[Stroke], box: Bounds, margin: float = 0.02) -> Domain:
    """Apply the strokes. Pieces keep clear of the sides, where the periodic basis wraps round."""
    domain: Domain | None = base
    for stroke in strokes:
        if not stroke.points:
            domain = None
        elif stroke.operation == "cut":
            domain = domain and domain - shape_of(stroke, box)
        else:
            piece = shape_of(stroke, box, margin)
            domain = domain | piece if domain and stroke.operation == "add" else piece
    if domain is None or (strokes and not outline(domain, box)):
        raise EmptyDomainError("The domain is empty. Draw a shape on the first plot.", "domain")
    return domain
