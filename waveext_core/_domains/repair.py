"""From lists of corners, however tangled, to valid Shapely geometry."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from .._base.errors import InputError
from .._base.types import Array
from .arcs import Arcs
from .checks import as_numbers

MAX_VERTICES = 1_000_000
# Repair takes time for each crossing, and n corners can cross n² times.
MAX_CROSSINGS = 5_000
_MAX_NEIGHBOURS = 1_000_000
_PAIRS_AT_ONCE = 1 << 19


def build_geometry(parts: Sequence[Sequence[Any]]) -> Any:
    """The union of ``parts``, each a list of rings: an outline, then its holes."""
    rings = [[_as_ring(ring) for ring in part] for part in parts]
    every_ring = [ring for part in rings for ring in part]
    if sum(map(len, every_ring)) > MAX_VERTICES:
        raise InputError(
            f"A polygon has at most {MAX_VERTICES:,} corners. Simplify the outline.", "domain"
        )
    geometry = shapely.MultiPolygon([shapely.Polygon(part[0], part[1:]) for part in rings])
    if not geometry.is_valid:
        _check_crossings(every_ring)
        geometry = shapely.union_all(
            [shapely.difference(_filled(part[:1]), _filled(part[1:])) for part in rings]
        )
    return geometry


def filled_by_rule(rings: Sequence[Any], *, even_odd: bool) -> Any:
    """What the rings together wind round: an odd number of times, or else any number but zero."""
    rings = [_as_ring(ring) for ring in rings]
    if len(rings) == 1 and (polygon := shapely.Polygon(rings[0])).is_valid:
        return polygon
    _check_crossings(rings)
    lines = shapely.union_all([shapely.LineString([*ring, ring[0]]) for ring in rings])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).T
    corners = [ring @ [1, 1j] for ring in rings]
    edges = Arcs.joined([Arcs.segments(ring, np.roll(ring, -1)) for ring in corners])
    edge, face = edges.crossings(x)
    signs = np.sign(edges.chords.real[edge]) * (edges.heights(edge, x[face]) < y[face])
    windings = np.bincount(face, signs, len(faces))
    return shapely.union_all(faces[(windings % 2 if even_odd else windings) != 0])


def polygons_of(geometry: Any) -> list[Any]:
    """The parts of ``geometry`` that have area."""
    return [part for part in shapely.get_parts(shapely.get_parts(geometry)) if part.area > 0]


def rings_of(polygon: Any) -> list[Array]:
    """The closed outline of one polygon, then its holes."""
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]


def edges_of(geometries: Any) -> tuple[Array, Array, Array]:
    """Starts and ends (m, 2), with the inside to the left, and the geometry that each is from."""
    parts, owner = shapely.get_parts(shapely.orient_polygons(geometries), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[1:] == ring[:-1]
    return points[:-1][joined], points[1:][joined], owner[part[ring[1:][joined]]]


def _as_ring(vertices: Any) -> Array:
    ring = as_numbers(vertices, "The corners of a polygon")
    if ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3:
        raise InputError(
            "A polygon, and each hole in its list of holes, needs at least three (x, y) corners, "
            f"such as [(0, 0), (1, 0), (0, 1)]; got an array of shape {ring.shape}.",
            "domain",
        )
    return ring


def _filled(rings: Sequence[Array]) -> Any:
    """Everything that the rings go round, also where they go round twice."""
    polygons = [shapely.Polygon(ring) for ring in rings]
    return shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))


def _check_crossings(rings: Sequence[Array]) -> None:
    ends = np.concatenate([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings])
    segments = shapely.linestrings(ends)
    tree = shapely.STRtree(segments)
    starts, stops = (ends[..., 0] + 1j * ends[..., 1]).T
    crossings = neighbours = 0
    batch = max(1, _PAIRS_AT_ONCE // len(ends))
    for first in range(0, len(ends), batch):
        a, b = tree.query(segments[first : first + batch])
        one, other = (starts[a + first], stops[a + first]), (starts[b], stops[b])
        crossings += (_straddles(*one, *other) & _straddles(*other, *one)).sum()
        neighbours += len(a)
        # Each crossing is found from both of its segments.
        if crossings > 2 * MAX_CROSSINGS or neighbours > 10 * len(ends) + _MAX_NEIGHBOURS:
            raise InputError(
                f"The outline crosses itself too often to repair (the limit is {MAX_CROSSINGS:,} "
                "crossings). List the corners in their order along the outline.",
                "domain",
            )


def _straddles(start: Array, stop: Array, p: Array, q: Array) -> Array:
    """Whether p and q lie on opposite sides of a line. Points are complex numbers."""
    along = np.conj(stop - start)
    return np.sign((along * (p - start)).imag) * np.sign((along * (q - start)).imag) < 0
