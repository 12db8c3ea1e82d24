"""Points that reach every piece, corner and sliver of a domain, however small.

A grid can miss such parts, so the points come from the shapes themselves: each gives its
boundary, moved a hair to the side where the domain is.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from .._base.types import Array, Bounds
from .arcs import Arcs, stretched
from .base import Combination, Domain, within
from .curve import Curve
from .pointwise import spread
from .polygon import Polygon
from .raster import Raster
from .region import Region
from .repair import polygons_of
from .shapes import Ball, Box
from .slivers import in_slivers
from .tracing import traced

# Relative to a shape's size. Exactly on the edge, f may jump or be 0/0.
_HAIR = 1e-9
_FEWEST_ALONG = 7
_FEWEST_TRACED = {1: 4096, 2: 192, 3: 32}
_MOST_CELLS = 1 << 16
_WITHIN = np.array([0.19, 0.5, 0.73])
_NEAR_ENDS = np.outer([-1, 1], 1 - np.array([1e-2, 1e-4, 1e-7])).ravel()
_SPLIT = np.linspace(0, 1, 17)
_SPLITTINGS = {1: 0, 2: 3, 3: 1}


class _Path(NamedTuple):
    """Points, one row an axis. ``joined`` marks those that the boundary links to the next."""

    points: Array
    joined: Array
    sphere: tuple[float, ...]  # centre and radius; the radius of a straight path is 0


def probe_points(domain: Domain, box: Bounds, counts: Sequence[int]) -> Array:
    """Points of the domain in ``box``, one row an axis.

    Along the boundary they are as dense as a grid on the box with ``counts`` points per axis.
    """
    spacing = np.diff(box).ravel() / counts
    window = _overlap(np.array(domain.bounds), np.array(box))
    pieces = [(domain, 0)]
    if isinstance(domain, Combination):
        pieces = domain.fold(lambda piece, cuts: [(piece, cuts)], lambda _, a, b: a + b)
    paths = [path for piece, cuts in pieces for path in _paths(piece, cuts % 2, window, spacing)]
    found = [np.empty((domain.ndim, 0)), *(path.points for path in paths)]
    if paths and isinstance(domain, Combination) and {"&", "-"} & {*domain.steps()}:
        found += _near_crossings([piece for piece, _ in pieces], paths)
        if not domain._is_traced and any(isinstance(piece, Curve) for piece, _ in pieces):
            found.append(_along_arcs(domain._arcs, window, spacing, _hair(window, window)))
    points = np.hstack(found)
    points = points[:, within(box, list(points))]
    points = points[:, domain.contains(*points)]
    if any(isinstance(piece, Region) for piece, _ in pieces):  # its tips and islands are not known
        more = in_slivers(
            domain, points, np.minimum(spacing, np.diff(window)[:, 0] / _FEWEST_ALONG)
        )
        points = np.hstack([points, more[:, within(box, list(more))]])
    return points


def _paths(piece: Domain, is_cut: int, window: Array, spacing: Array) -> Iterator[_Path]:
    bounds = np.array(piece.bounds)
    seen = _overlap(bounds, window)
    size = seen[:, 1] - seen[:, 0]
    if (size <= 0).any():
        return
    hair = _hair(bounds, seen)
    inward = -hair if is_cut else hair

    def lattice(fewest: int) -> list[Array]:
        return [
            np.linspace(low + gap, high - gap, max(fewest, math.ceil((high - low) / step) + 1))
            for (low, high), gap, step in zip(seen, hair, spacing, strict=True)
        ]

    yield _loose(_product(seen[:, :1] + size[:, None] * _WITHIN))
    if isinstance(piece, Polygon):
        yield from _polygon_paths(piece, window, spacing, inward)
    elif isinstance(piece, Ball):
        yield from _ball_paths(piece, lattice(_FEWEST_ALONG), inward)
    elif isinstance(piece, Curve):
        yield _loose(_along_arcs(piece._arcs, window, spacing, inward))
    elif isinstance(piece, Raster):
        yield _loose(_raster_points(piece, inward))
    else:
        lines = lattice(_FEWEST_ALONG)
        for axis, (low, high) in enumerate(bounds):
            for face in (low + inward[axis], high - inward[axis]):
                points = _product([*lines[:axis], np.array([face]), *lines[axis + 1 :]])
                yield _Path(points, _in_rows(points, lines, axis), (0.0,) * (piece.ndim + 1))
    if not isinstance(piece, Polygon | Ball | Box | Curve):
        yield _loose(traced(piece, lattice(_FEWEST_TRACED[piece.ndim]), outside=bool(is_cut)))


def _hair(bounds: Array, seen: Array) -> Array:
    size = seen[:, 1] - seen[:, 0]
    return np.minimum(_HAIR * size + 16 * np.spacing(np.abs(bounds).max(axis=1)), size / 4)


def _along_arcs(arcs: Arcs, window: Array, spacing: Array, inward: Array) -> Array:
    """Points all along the arcs in the window, and ever nearer to the corners at their ends."""
    arcs = arcs.split_at_lines(*window)
    middles = arcs.ends.mean(axis=1)
    margin = np.abs(inward)[:, None] * [-1, 1]
    arcs = arcs[within((window + margin).tolist(), [middles.real, middles.imag])]
    arc, t = arcs.divided(np.ceil(2 * arcs.scaled(1 / spacing).top_speeds()).astype(int).clip(2))
    arc = np.concatenate([arc, np.repeat(np.arange(len(arcs)), len(_NEAR_ENDS))])
    t = np.concatenate([t, np.tile(_NEAR_ENDS, len(arcs))])
    normals = 1j * np.sign(stretched(arcs.velocities(arc, t), 1 / np.abs(inward)))
    points = arcs.points(arc, t) + stretched(normals, inward)
    return np.array([points.real, points.imag])


def _ball_paths(ball: Ball, lines: list[Array], inward: Array) -> Iterator[_Path]:
    """Where the lines of a lattice along each axis meet the sphere."""
    center, radius = np.array(ball.center), ball.radius - inward[np.abs(inward).argmax()]
    for axis in range(ball.ndim):
        points = _product([*lines[:axis], center[axis : axis + 1], *lines[axis + 1 :]])
        room = radius**2 - ((points - center[:, None]) ** 2).sum(axis=0)
        meets = room >= 0
        joined = (_in_rows(points, lines, axis) & np.roll(meets, -1))[meets]
        for sign in (-1, 1):
            half = points[:, meets]
            half[axis] += sign * np.sqrt(room[meets])
            yield _Path(half, joined, (*center, radius))


def _polygon_paths(
    polygon: Polygon, window: Array, spacing: Array, inward: Array
) -> Iterator[_Path]:
    geometry = polygon._geometry
    if not np.array_equal(_overlap(np.array(polygon.bounds), window), polygon.bounds):
        geometry = geometry & shapely.box(*(window + spacing[:, None] * [-1, 1]).T.ravel())
    if not (parts := polygons_of(geometry)):
        return
    if len(parts) > 1:
        yield _loose(shapely.get_coordinates(shapely.point_on_surface(parts)).T)
    rings = shapely.get_rings(shapely.orient_polygons(shapely.remove_repeated_points(parts)))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    # Each ring ends on its first corner. The inside is on the left of every edge.
    last = np.flatnonzero(np.diff(ring, append=-1))
    first = np.append(0, last[:-1] + 1)
    edges = np.diff(corners, axis=0, append=corners[:1])
    edges[last] = edges[first]
    normals = (edges / np.abs(inward)) @ [1j, -1]
    normals /= abs(normals)
    before = np.roll(normals, 1)
    before[first] = normals[last - 1]
    between = normals + before
    shifts = 2 * between / np.maximum(abs(between) ** 2, 1e-12)  # a hair from both edges

    counts = np.ceil((np.abs(edges) / spacing).max(axis=1)).astype(int).clip(1)
    counts[last] = 1
    edge = np.repeat(np.arange(len(counts)), counts)
    step = np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
    shift = np.where(step == 0, shifts[edge], normals[edge])
    points = corners[edge].T + edges[edge].T * (step / counts[edge])
    points += inward[:, None] * [shift.real, shift.imag]
    yield _Path(points, np.diff(ring[edge], append=-1) == 0, (0.0, 0.0, 0.0))


def _raster_points(raster: Raster, inward: Array) -> Array:
    """The corners of the cells next to the boundary, on the domain's side."""
    index = raster.rim_cells[int(inward[0] < 0)]
    index = index[:, spread(index.shape[1], _MOST_CELLS)]
    low, high = np.transpose(raster.bounds)
    cell = (high - low) / raster.mask.shape
    offsets = _product(np.stack([np.abs(inward), cell - np.abs(inward)], axis=1))
    origins = low[:, None] + cell[:, None] * index
    return (origins[:, :, None] + offsets[:, None]).reshape(raster.ndim, -1)


def _near_crossings(pieces: list[Domain], paths: list[_Path]) -> list[Array]:
    """Ever closer points where a path enters another piece: a cut may leave a tip there."""
    points = np.hstack([path.points for path in paths])
    joined = np.concatenate([path.joined for path in paths])
    sizes = [len(path.joined) for path in paths]
    spheres = np.repeat(np.transpose([path.sphere for path in paths]), sizes, axis=1)
    found = []
    for _ in range(_SPLITTINGS[len(points)]):
        membership = np.zeros(len(joined))  # tells apart the sets of pieces that hold a point
        for number, piece in enumerate(pieces, 1):
            membership += math.sin(number) * piece._test(list(points), edge=True)
        at = np.flatnonzero(joined[:-1] & (membership[:-1] != membership[1:]))
        if not at.size:
            break
        start, stop = points[:, at, None], points[:, at + 1, None]
        points = (start + (stop - start) * _SPLIT).reshape(len(points), -1)
        joined = np.tile(_SPLIT < 1, len(at))
        spheres = np.repeat(spheres[:, at], len(_SPLIT), axis=1)
        curved = spheres[-1] > 0
        center, radius = spheres[:-1, curved], spheres[-1, curved]
        rays = points[:, curved] - center
        points[:, curved] = center + rays * (radius / np.linalg.norm(rays, axis=0))
        found.append(points)
    return found


def _overlap(a: Array, b: Array) -> Array:
    return np.stack([np.maximum(a, b)[:, 0], np.minimum(a, b)[:, 1]], axis=1)


def _product(lines: Sequence[Array] | Array) -> Array:
    return np.reshape(np.meshgrid(*lines, indexing="ij", copy=False), (len(lines), -1))


def _in_rows(points: Array, lines: list[Array], axis: int) -> Array:
    """On a face of the lattice across ``axis``, the points that do not end a row."""
    row = [1, *(len(line) for other, line in enumerate(lines) if other != axis)][-1]
    return np.arange(1, points.shape[1] + 1) % row > 0


def _loose(points: Array) -> _Path:
    return _Path(points, np.zeros(points.shape[1], bool), (0.0,) * (len(points) + 1))
