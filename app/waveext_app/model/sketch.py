"""Domains drawn by hand: a base shape, and strokes that replace it, add to it or cut from it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from waveext_core import Box, Disk, Domain, InputError, Interval, Polygon

from ..engine import Array, Bounds, Combination, outline, polygon_from_stroke

# Coordinates are whole numbers below STEPS, with the box from ORIGIN to ORIGIN + UNIT. That
# keeps links short, and leaves room for a stroke to stray outside.
STEPS, ORIGIN, UNIT = 4096, 1048, 2000
MAX_CORNERS = 120
MAX_POINTS = 400
_SMALLEST = 8  # steps across a disk or a box; less is a slip of the hand


class Stroke(NamedTuple):
    """``points`` is x₀, y₀, x₁, y₁, …, or the two ends of an interval. None clears the domain.

    An "outline" has its corners there, a "disk" its centre and a point of its rim, and a "box"
    two opposite corners. A "point" is a place of measurement, and its ``draw`` decides its noise.
    """

    operation: str
    points: tuple[int, ...] = ()
    kind: str = "outline"
    draw: int = 0


class EmptyDomainError(InputError):
    """Nothing is drawn. For the dashboard that is an invitation, not a mistake."""


def stroke_through(
    operation: str, points: ArrayLike, box: Bounds, kind: str = "outline", *, thin: bool = True
) -> Stroke:
    """A stroke through points of the box (one a row), thinned to what the eye can tell."""
    low, high = np.transpose(box)
    steps = (np.reshape(points, (-1, len(box))) - low) / (high - low) * UNIT + ORIGIN
    steps = np.clip(steps[np.isfinite(steps).all(axis=1)], 0, STEPS - 1)
    if len(box) == 2 and len(steps) > (2 if thin else MAX_CORNERS):
        line, tolerance = shapely.LineString(steps), 2.0
        while True:
            steps = shapely.get_coordinates(line.simplify(tolerance, preserve_topology=False))
            if len(steps) <= MAX_CORNERS:
                break
            tolerance *= 1.5
    numbers = tuple(steps.round().astype(int).ravel().tolist())
    return Stroke(operation, numbers, kind if kind in ("disk", "box") else "outline")


def points_of(stroke: Stroke, box: Bounds) -> Array:
    low, high = np.transpose(box)
    return low + (high - low) * ((np.reshape(stroke.points, (-1, len(box))) - ORIGIN) / UNIT)


def strokes_of(domain: Domain, box: Bounds) -> tuple[Stroke, ...]:
    """A flat domain as a drawing, or nothing if it is not made of a few simple shapes."""
    steps = list(domain.steps()) if isinstance(domain, Combination) else [domain]
    operations = ["new", *({"|": "add", "-": "cut"}.get(str(step)) for step in steps[2::2])]
    strokes = []
    for operation, piece in zip(operations, steps[:1] + steps[1::2], strict=True):
        points: Any
        if isinstance(piece, Disk):
            kind, points = "disk", [piece.center, np.add(piece.center, (piece.radius, 0))]
        elif isinstance(piece, Box):
            kind, points = "box", np.transpose(piece.bounds)
        elif isinstance(piece, Polygon) and len(rings := outline(piece, box)) == 1:
            kind, points = "outline", rings[0][:-1]
        else:
            return ()
        if operation is None or len(points) > MAX_CORNERS:
            return ()
        strokes.append(stroke_through(operation, points, box, kind, thin=False))
    return tuple(strokes)


def shape_of(stroke: Stroke, box: Bounds, margin: float = 0.0) -> Domain:
    """What a stroke encloses, less a margin (a fraction of the box) along the sides."""
    if len(box) > 2 or len(stroke.points) % 2 or (len(box) == 1 and len(stroke.points) != 2):
        raise InputError(f"That drawing does not belong in {len(box)}-D. Clear it.", "domain")
    low, high = np.transpose(box)
    points = points_of(stroke, box)
    if len(box) == 2:
        room = np.transpose([low + margin * (high - low), high - margin * (high - low)])
        if stroke.kind != "outline":
            return _disk_or_box(stroke.kind, points, room)
        return polygon_from_stroke(points[:, 0], points[:, 1], room)
    start, end = np.clip(np.sort(points.ravel()), low, high).tolist()
    if start == end:
        raise InputError("That interval is empty. Drag further, inside the box.", "domain")
    return Interval(start, end)


def _disk_or_box(kind: str, points: Array, room: Array) -> Domain:
    radius = float(np.hypot(*(points[-1] - points[0])))
    corners = points[0] + [[-radius], [radius]] if kind == "disk" else np.sort(points, axis=0)
    within = corners.clip(*room.T)
    if len(points) != 2 or (np.ptp(within, axis=0) * UNIT < _SMALLEST * np.ptp(room, axis=1)).any():
        raise InputError(f"That {kind} is too small. Drag further, inside the plot.", "domain")
    if kind == "box":
        return Box(within.T)
    disk = Disk(points[0], radius)
    return disk if np.array_equal(within, corners) else disk & Box(room)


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
