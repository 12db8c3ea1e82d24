"""Where arcs cross or touch each other."""

from __future__ import annotations

import numpy as np
import shapely

from .._base.errors import InputError
from .._base.types import Array
from .arcs import Arcs, lobatto
from .bisection import find_zeros

_PAIRS_AT_ONCE = 1 << 14
_MAX_PAIRS = 1_000_000  # beyond a few neighbours for each arc
_PARALLEL = 1e-10  # the sine of an angle that may be rounding


def noded(arcs: Arcs, families: Array, tolerance: float) -> tuple[Arcs, Array]:
    """Cut the arcs so that they meet only at their ends, or else coincide from end to end.

    Arcs of one family are known not to cross. Also gives the arc that each part is from.
    """
    boxes = arcs.boxes(tolerance)
    tree, sizes = shapely.STRtree(boxes), abs(arcs.chords)
    found, pairs = [arcs.ends[:, 0]], 0
    for first in range(0, len(arcs), 1024):
        a, b = tree.query(boxes[first : first + 1024])
        a += first
        is_smaller = (sizes[a] < sizes[b]) | ((sizes[a] == sizes[b]) & (a < b))
        wanted = np.flatnonzero(is_smaller & (families[a] != families[b]))
        if (pairs := pairs + len(wanted)) > _MAX_PAIRS + 10 * len(arcs):
            raise InputError(
                "The boundary crosses itself too often to follow. Simplify the domain.", "domain"
            )
        for part in np.array_split(wanted, 1 + len(wanted) // _PAIRS_AT_ONCE):
            found.append(_meetings(arcs, a[part], b[part], tolerance))
    # Every arc is cut at every vertex on it, so arcs that run together are cut alike.
    vertices = np.unique(np.concatenate(found))
    vertex, arc = tree.query(shapely.points(vertices.real, vertices.imag))
    inner = abs(vertices[vertex, None] - arcs.ends[arc]).min(axis=1) > tolerance
    points, arc = vertices[vertex[inner]], arc[inner]
    t, offsets, _ = feet(arcs, arc, points)
    on = abs(offsets) <= tolerance
    return arcs.split(arc[on], t[on])


def feet(arcs: Arcs, arc: Array, points: Array) -> tuple[Array, Array, Array]:
    """For each point: the t of its arc beside it, how far left of that it is, and the direction.

    A monotone arc is a graph over a diagonal, with slopes of at most 1, and the offset is taken
    across that diagonal. Beyond its ends the arc goes on along its chord.
    """
    chords = arcs.chords[arc]
    turn = (np.where(chords.real < 0, -1, 1) - 1j * np.where(chords.imag < 0, -1, 1)) / 2**0.5
    t = arcs.parameters(arc, turn, (turn * points).real)
    apart, along = turn * (points - arcs.points(arc, t)), turn * chords
    offsets = apart.imag - apart.real * along.imag / np.where(along.real > 0, along.real, 1)
    is_beyond = abs(apart.real) > 1e-9 * abs(chords)
    return t, offsets, np.where(is_beyond, chords, arcs.velocities(arc, t))


def _meetings(arcs: Arcs, a: Array, b: Array, tolerance: float) -> Array:
    """Points at which the arcs ``a`` cross, touch, join or leave the larger arcs ``b``."""

    def measured(pair: Array, t: Array) -> tuple[Array, Array]:
        """The offset of a from b, and the sine of the angle between them."""
        _, offsets, directions = feet(arcs, b[pair], arcs.points(a[pair], t))
        return offsets, np.sign(arcs.velocities(a[pair], t) * directions.conj()).imag

    def zeros(which: int, at: Array, noise: float) -> Array:
        owners, ends = pair[at], np.array([at, at + 1])
        return find_zeros(
            lambda rows, t: measured(owners[rows], t)[which], t[ends], scan[which][ends], noise
        )

    def changes(values: Array, least: float) -> Array:
        signs = np.sign(values) * (abs(values) > least)
        return np.flatnonzero((pair[1:] == pair[:-1]) & (signs[1:] * signs[:-1] < 0))

    nodes = lobatto(arcs.degree)
    pair, t = np.repeat(np.arange(len(a)), len(nodes)), np.tile(nodes, len(a))
    scan = np.array(measured(pair, t))
    # Two crossings may hide between samples, but the offset has an extremum between them.
    if len(at := changes(scan[1], _PARALLEL)):
        turns = zeros(1, at, _PARALLEL / 100)
        scan = np.insert(scan, at + 1, measured(pair[at], turns), axis=1)
        pair, t = np.insert(pair, at + 1, pair[at]), np.insert(t, at + 1, turns)
    at = changes(scan[0], tolerance / 4)
    is_on = abs(scan[0]) <= tolerance / 4
    parting = np.flatnonzero((pair[1:] == pair[:-1]) & (is_on[1:] != is_on[:-1]))
    touching = parting + is_on[parting + 1]
    owners = np.concatenate([pair[at], pair[touching]])
    points = arcs.points(a[owners], np.concatenate([zeros(0, at, tolerance / 1024), t[touching]]))
    lows, highs = np.moveaxis(arcs.spans[:, :, b[owners]], 1, 0)
    xy = np.array([points.real, points.imag])
    return points[((lows - tolerance <= xy) & (xy <= highs + tolerance)).all(axis=0)]
