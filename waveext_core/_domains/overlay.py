"""The boundary of a set operation on shapes, from the loops round each of them.

The arcs are cut where they meet, and those that coincide count as one edge. A ray from each edge
gives every shape's winding number on both of its sides. The edge is on the boundary if the
result of the operation differs between them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from .._base.errors import InputError
from .._base.types import Array, Bounds
from .arcs import Arcs, units_of
from .intersections import feet, noded

# From a function that tells where shape k is, to where the result is.
Operation = Callable[[Callable[[int], Array]], Array]

EXACT = 5e-13  # relative to the size: edges that are closer than this are one
_ROUNDINGS = 16
_ATTEMPTS = 5
_SHARES = np.array([0.4721, 0.1459, 0.8754])  # of an edge, from where rays start
_CROSSINGS_AT_ONCE = 1 << 20


def overlay(
    shapes: Sequence[Arcs],
    operation: Operation,
    bounds: Bounds,
    tolerance: float = EXACT,
    may_cross_themselves: bool = False,
) -> Arcs:
    """The boundary, loop by loop, of a result that lies within ``bounds``.

    A shape is all that its loops wind round, in either direction.
    """
    units = units_of(bounds)
    arcs = Arcs.joined(shapes).scaled(1 / units)
    if not len(arcs):
        return arcs
    owners = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
    families = np.arange(len(arcs)) if may_cross_themselves else owners
    tolerance += _ROUNDINGS * np.spacing(abs(arcs.spans).max())
    for _ in range(_ATTEMPTS):
        parts, source = noded(arcs, families, tolerance)
        if (loops := _loops(parts, owners[source], len(shapes), operation, tolerance)) is not None:
            return loops.scaled(units)
        # A feature about as large as the tolerance was seen from one side only.
        tolerance *= 7
    raise InputError(
        "The edges of this domain run too nearly together to tell them apart. Move its pieces so "
        "that they overlap clearly, or not at all.",
        "domain",
    )


def _loops(
    arcs: Arcs, owners: Array, shapes: int, operation: Operation, tolerance: float
) -> Arcs | None:
    """None if the edges that bound the result do not close."""
    flat = arcs.ends.ravel()
    vertices = _clusters(flat, 4 * tolerance).reshape(-1, 2)
    groups = _coinciding(arcs, vertices, 4 * tolerance)
    edges = np.flatnonzero((groups == np.arange(len(arcs))) & (vertices[:, 0] != vertices[:, 1]))
    left, right = operation(_sides(arcs, owners, shapes, groups, edges))
    edges, backwards = edges[left != right], right[left != right]
    joints = np.where(backwards[:, None], vertices[edges, ::-1], vertices[edges])
    leaving, arriving = np.argsort(joints, axis=0, kind="stable").T
    if not np.array_equal(joints[leaving, 0], joints[arriving, 1]):
        return None
    successors = np.empty(len(edges), int)
    successors[arriving] = leaving
    return Arcs.through(arcs[edges].reversed(backwards).series, flat[joints])[_cycles(successors)]


def _clusters(points: Array, reach: float) -> Array:
    """For each point, the first of those that it is linked to by steps within reach."""
    from scipy.spatial import KDTree

    distinct, first, inverse = np.unique(points, return_index=True, return_inverse=True)
    pairs = KDTree(np.c_[distinct.real, distinct.imag]).query_pairs(reach, output_type="ndarray")
    return first[_representatives(len(distinct), *pairs.T)[inverse]]


def _representatives(count: int, a: Array, b: Array) -> Array:
    """For each node of a graph with links from a to b, the first node of its component."""
    if not len(a):
        return np.arange(count)
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(len(a)), (a, b)), (count, count))
    labels = csgraph.connected_components(graph, directed=False)[1]
    return np.unique(labels, return_index=True)[1][labels]


def _coinciding(arcs: Arcs, vertices: Array, reach: float) -> Array:
    """For each arc, the first of those that run with it from one vertex to another."""
    keys = vertices.min(axis=1) * vertices.size + vertices.max(axis=1)
    order = np.argsort(keys, kind="stable")
    order = order[vertices[order, 0] != vertices[order, 1]]
    links = [np.zeros((2, 0), int)]
    for step in range(1, len(order)):
        pairs = np.array([order[:-step], order[step:]])
        a, b = pairs = pairs[:, keys[pairs[0]] == keys[pairs[1]]]
        if not len(a):
            break
        points = arcs.points(a[:, None], 2 * _SHARES - 1).ravel()
        offsets = feet(arcs, np.repeat(b, len(_SHARES)), points)[1].reshape(len(a), -1)
        links.append(pairs[:, abs(offsets).max(axis=1) <= reach])
    return _representatives(len(arcs), *np.hstack(links))


def _sides(
    arcs: Arcs, owners: Array, shapes: int, groups: Array, edges: Array
) -> Callable[[int], Array]:
    """A function that tells whether a shape is on the left and on the right of each edge."""
    chords = arcs.chords[edges]
    is_steep = abs(chords.imag) > abs(chords.real)
    found = [np.zeros(0, int)]
    # Rays go upwards, so for steep edges the plane is given a quarter turn.
    for turn, chosen in ((1, np.flatnonzero(~is_steep)), (1j, np.flatnonzero(is_steep))):
        turned = Arcs(turn * arcs.series, turn * arcs.ends)
        pending = [chosen] if len(chosen) else []
        while pending:
            part = pending.pop()
            xs = turned.ends[edges[part], :1].real + turned.chords[edges[part], None].real * _SHARES
            crossings = np.diff(np.sort(xs, axis=None).searchsorted(turned.spans[0]), axis=0).sum()
            if crossings > _CROSSINGS_AT_ONCE and len(part) > 1:
                pending += np.array_split(part, 2)
                continue
            side, edge, arc, signs = _rays(turned, groups, edges[part], xs)
            keys, index = np.unique(
                (owners[arc] * 2 + side) * len(edges) + part[edge], return_inverse=True
            )
            found.append(keys[np.bincount(index, signs, len(keys)) != 0])
    inside = np.sort(np.concatenate(found))
    starts = inside.searchsorted(2 * len(edges) * np.arange(shapes + 1))

    def holds(shape: int) -> Array:
        result = np.zeros((2, len(edges)), bool)
        result.flat[inside[starts[shape] : starts[shape + 1]] - result.size * shape] = True
        return result

    return holds


def _rays(arcs: Arcs, groups: Array, edges: Array, xs: Array) -> tuple[Array, ...]:
    """The terms of the winding numbers: the side (1 is right), edge, crossed arc and its sign.

    Of an edge's rays, the one that starts furthest from any other arc is taken, since an arc may
    touch the edge.
    """
    x, own = xs.ravel(), np.repeat(edges, xs.shape[1])
    y = arcs.heights(own, x)
    arc, ray = arcs.crossings(x)
    is_member = groups[arc] == own[ray]
    lows, highs = arcs.spans[1][:, arc] - y[ray]
    gaps = np.where(lows > 0, lows, highs)
    near = np.flatnonzero((lows <= 0) & (highs >= 0) & ~is_member)
    gaps[near] = arcs.heights(arc[near], x[ray[near]]) - y[ray[near]]
    clearance = np.full(len(x), np.inf)
    np.minimum.at(clearance, ray[~is_member], abs(gaps[~is_member]))
    edge, share = np.divmod(ray, xs.shape[1])
    is_taken = share == clearance.reshape(xs.shape).argmax(axis=1)[edge]
    above = np.flatnonzero(is_taken & ~is_member & (gaps > 0))
    below = np.concatenate([above, np.flatnonzero(is_taken & is_member)])
    terms, is_below = np.concatenate([above, below]), np.repeat([0, 1], [len(above), len(below)])
    is_leftward = arcs.chords.real < 0
    side = is_below ^ is_leftward[edges[edge[terms]]]
    return side, edge[terms], arc[terms], np.where(is_leftward[arc[terms]], 1, -1)


def _cycles(successors: Array) -> Array:
    """The indices in the order in which a permutation's cycles visit them."""
    following, order = successors.tolist(), []
    for index in range(len(following)):
        while following[index] >= 0:
            order.append(index)
            following[index], index = -1, following[index]
    return np.array(order, int)
