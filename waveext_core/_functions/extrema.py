"""The highest point of a function on its closed domain.

A scan gives the highest peaks inside and on the boundary. Each is then climbed by a lattice
that shrinks round its best point, and whose lines are followed to the boundary.
"""

from __future__ import annotations

import itertools

import numpy as np
import shapely

from .._base.errors import InputError
from .._base.types import Array, Bounds
from .._discrete.grid import inside, points_where
from .._domains import Domain, Polygon
from .._domains.base import pieces_of
from .._domains.bisection import bisect
from .._domains.probes import probe_points
from .search import Searched, scan_axes

_PEAKS = {1: 256, 2: 96, 3: 24}
_RIVALS_AFTER = 5  # rounds, from when on only the best few climb further
_ROUNDS = 80
_LATTICE = 7
_FINEST = 1e-13  # of the domain's size
_BISECTIONS = 20


def highest(function: Searched, sign: int) -> Array:
    """The point where ``sign * function`` is largest."""
    domain, axes = function.domain, scan_axes(function, function.domain.bounds, 4)
    step = np.array([line[1] - line[0] for line in axes])
    seeds = [(points, step) for points in _scanned(function, sign, axes)]
    # Tips, spikes and islands, which a grid can miss. Probes stay a hair short of a corner.
    seeds.append((probe_points(domain, function.box, np.diff(function.box)[:, 0] / step).T, step))
    if polygons := [piece._geometry for piece in pieces_of(domain) if isinstance(piece, Polygon)]:
        seeds.append((shapely.get_coordinates(polygons), step))
    if function.refine == "local":
        seeds += [(lows + widths / 2, widths) for lows, widths in function._cells()]
    seeds = [(_best(function, sign, points, reach), reach) for points, reach in seeds]
    points = np.concatenate([points for points, _ in seeds])
    if not len(points):
        raise InputError("No point of the domain was found: it is empty, or too thin.", "domain")
    reach = np.concatenate([np.broadcast_to(2 * reach, points.shape) for points, reach in seeds])
    finest = _FINEST * np.diff(domain.bounds)[:, 0]
    for count in range(_ROUNDS):
        points, reach, heights = _climbed(function, sign, points, reach)
        order = np.argsort(-heights)[: 4 if count >= _RIVALS_AFTER else None]
        points, reach = points[order], reach[order]
        if (reach < np.maximum(finest, np.spacing(abs(points)))).all():
            break
    return points[0]


def _scanned(function: Searched, sign: int, axes: list[Array]) -> list[Array]:
    """The peaks of a grid, and its points next to the boundary."""
    from scipy import ndimage

    mask = inside(function.domain, axes)
    heights = np.where(mask, sign * function.on_grid(*axes), -np.inf)
    peaks = mask & (heights == ndimage.maximum_filter(heights, 3))
    _, rim = _crossings(
        function.domain, np.stack(np.meshgrid(*axes, indexing="ij"))[:, None], mask[None]
    )
    return [np.transpose(points_where(peaks, axes)), rim.T]


def _lattice(bounds: Bounds, count: int) -> Array:
    return np.array(list(itertools.product(*(np.linspace(*span, count) for span in bounds))))


def _best(function: Searched, sign: int, points: Array, reach: Array) -> Array:
    """The highest of the points in the domain, at most one from each neighbourhood."""
    points = points[function.domain.contains(*points.T)]
    points = points[np.argsort(-sign * function(*points.T))][: 1 << 14]
    _, first = np.unique(np.floor(points / (4 * reach)), axis=0, return_index=True)
    return points[np.sort(first)[: _PEAKS[len(reach)]]]


def _climbed(function: Searched, sign: int, points: Array, reach: Array) -> tuple[Array, ...]:
    count, ndim = points.shape
    offsets = _lattice(((-1, 1),) * ndim, _LATTICE)
    trials = np.clip(points[:, None] + reach[:, None] * offsets, *np.transpose(function.box))
    trials = np.moveaxis(trials, 2, 0).reshape(ndim, count, *(_LATTICE,) * ndim)
    mask = function.domain.contains(*trials)
    owner, rim = _crossings(function.domain, trials, mask)
    # The present point comes first, so that it wins a tie.
    owner = np.concatenate([np.arange(count), np.nonzero(mask)[0], owner])
    candidates = np.hstack([points.T, trials[:, mask], rim])
    heights = sign * function(*candidates)
    order = np.lexsort((-heights, owner))
    best = order[np.searchsorted(owner[order], np.arange(count))]
    went_far = (abs(candidates.T[best] - points) > 0.9 * reach).any(axis=1, keepdims=True)
    return candidates.T[best], reach * np.where(went_far, 1.5, 0.4), heights[best]


def _crossings(domain: Domain, lattices: Array, mask: Array) -> tuple[Array, Array]:
    """Where the lines of lattices, indexed [axis, lattice, ...], meet the boundary."""
    owners, inner, outer = [], [], []
    for axis in range(1, mask.ndim):
        lower = np.nonzero(np.diff(mask, axis=axis))
        upper = tuple(index + (other == axis) for other, index in enumerate(lower))
        owners.append(lower[0])
        below, above = ([line[index] for line in lattices] for index in (lower, upper))
        inner.append(np.where(mask[lower], below, above))
        outer.append(np.where(mask[lower], above, below))
    return np.concatenate(owners), bisect(domain, np.hstack(inner), np.hstack(outer), _BISECTIONS)
