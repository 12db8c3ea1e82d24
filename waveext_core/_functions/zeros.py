"""Where a function vanishes on its domain: points in 1-D, curves in 2-D."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import cast

import contourpy
import numpy as np

from .._base.errors import ApproximationWarning, InputError
from .._base.types import Array
from .._domains import Domain
from .._domains.base import pieces_of
from .breaks import stretches
from .search import Searched, scan_axes

# A zero this near the boundary, relative to the domain's size, is on it: sin x has one at π.
_ON_BOUNDARY = 1e-5
_USUAL_ERROR = 1e-6
_TOUCHING = 0.05  # a double root is this small beside the values nearby
_REACHES = 2.0 ** np.arange(-4, 2)  # in cells, at which those are looked for
_EVERYWHERE = "This function is zero on the whole domain, so it has no separate roots."


def points(function: Searched, relative_error: float | None) -> Array:
    """The simple and the multiple roots, each once."""
    ((low, high),) = function.domain.bounds
    _, starts, ends = stretches(function.domain, np.zeros((0, 1)), np.r_[low], np.r_[high])
    apart = starts[1:] > ends[:-1]
    starts, ends = starts[np.r_[True, apart]], ends[np.r_[apart, True]]
    marks = scan_axes(function, function.domain.bounds, 8)
    marks += [(lows + widths * np.arange(8) / 8).ravel() for lows, widths in function._cells()]
    line = np.unique(np.concatenate(marks))
    # Between marks that differ by rounding, the function would seem to turn.
    line = line[np.diff(line, prepend=-np.inf) > 16 * np.spacing(np.abs(function.box).max())]
    lines = [
        np.r_[a, line[line.searchsorted(a, "right") : line.searchsorted(b)], b]
        for a, b in zip(starts, ends, strict=True)
    ]
    peak = max(np.abs(function(x)).max() for x in lines)
    if not peak:
        raise InputError(_EVERYWHERE)
    error = peak * min(max(4 * (relative_error or _USUAL_ERROR), 1e-14), 1e-4)
    roots = np.concatenate([_on_interval(function, x, error) for x in lines])
    beside = _beside(function, roots, _reach(function, roots, error))
    doubtful = roots[np.abs(beside).max(axis=0, initial=0) < error / 16]
    if len(doubtful) > 2:
        warnings.warn(
            f"{len(doubtful)} roots between {doubtful[0]:.6g} and {doubtful[-1]:.6g} lie where "
            "the fit is smaller than its own error, so f may not have them. Lower tol, or "
            "leave that part out of the domain.",
            ApproximationWarning,
            stacklevel=3,
        )
    return roots


def _on_interval(function: Searched, x: Array, error: float) -> Array:
    """Between its turning points a function has at most one root."""
    rises = np.diff(function(x)) > 0
    turn = np.flatnonzero(rises[1:] != rises[:-1])
    turns = _turning_points(function, x[turn], x[turn + 2], np.where(rises[turn], 1, -1))
    nodes = np.r_[x[0], np.sort(turns), x[-1]]
    reach = _reach(function, nodes, error)
    values, beside = function(nodes), _beside(function, nodes, reach)
    is_root = (abs(values) <= error) & (abs(values) <= _TOUCHING * abs(beside).min(axis=0))
    is_root[1:-1] &= np.sign(beside[0, 1:-1]) == np.sign(beside[1, 1:-1])
    is_root[[0, -1]] &= _is_flat(function, nodes[[0, -1]], reach[[0, -1]])
    beyond = np.clip(
        nodes[[0, -1]] + _ON_BOUNDARY * (x[-1] - x[0]) * np.r_[-1, 1], *function.box[0]
    )
    is_root[[0, -1]] |= np.sign(function(beyond)) != np.sign(values[[0, -1]])
    signs = np.where(is_root, 0, np.sign(values))
    crossed = np.flatnonzero(signs[1:] * signs[:-1] < 0)
    positive, negative = (nodes[crossed + (sign * signs[crossed] < 0)] for sign in (1, -1))
    simple = _last_where(lambda t: function(t) >= 0, positive, negative, 64)
    multiple = nodes[(signs == 0) & ~np.r_[False, signs[:-1] == 0]]
    return _merged(function, np.sort(np.r_[simple, multiple]), error)


def _merged(function: Searched, roots: Array, error: float) -> Array:
    """A fit's error splits a multiple root into a cluster."""
    middles = (roots[1:] + roots[:-1]) / 2
    beside = _beside(function, middles, _reach(function, middles, error))
    small = np.minimum(error, _TOUCHING * abs(beside).min(axis=0))
    cluster = np.cumsum(np.r_[False, abs(function(middles)) > small])[: len(roots)]
    return np.bincount(cluster, roots) / np.bincount(cluster)


def _is_flat(function: Searched, ends: Array, reach: Array) -> Array:
    """Whether the function leaves the ends as x² leaves 0, rather than as x does."""
    near, far = (abs(_beside(function, ends, d) - function(ends)) for d in (reach / 2, reach))
    return (near < 0.4 * far).all(axis=0)


def _reach(function: Searched, x: Array, error: float) -> Array:
    """How far from each x the function is first clear of its error, or else largest.

    At any fixed distance there could be another root.
    """
    reaches = _REACHES * max(widths[0] for _, widths in function._cells())
    sizes = [abs(_beside(function, x, reach)).min(axis=0) for reach in reaches]
    return reaches[np.minimum(sizes, error / _TOUCHING).argmax(axis=0)]


def _beside(function: Searched, x: Array, reach: Array) -> Array:
    """The values to the left and right. The extension says nothing of f, so it is avoided."""
    sides = np.clip(x + reach * np.c_[[-1, 1]], *function.box[0])
    inside = function.domain.contains(sides)
    return function(np.where(~inside & inside[::-1], sides[::-1], sides))


def _turning_points(function: Searched, lows: Array, highs: Array, signs: Array) -> Array:
    for _ in range(60):
        left, right = (2 * lows + highs) / 3, (lows + 2 * highs) / 3
        is_left = signs * function(left) > signs * function(right)
        lows, highs = np.where(is_left, lows, left), np.where(is_left, right, highs)
    return (lows + highs) / 2


def _last_where(holds: Callable[[Array], Array], good: Array, bad: Array, steps: int) -> Array:
    for _ in range(steps if good.size else 0):
        middle = (good + bad) / 2
        is_good = holds(middle)
        good, bad = np.where(is_good, middle, good), np.where(is_good, bad, middle)
    return good


def curves(function: Searched) -> list[Array]:
    """The curves across which the sign changes. A closed one repeats its first point."""
    bounds, (corner, far) = np.array(function.domain.bounds), np.transpose(function.box)
    size = np.diff(bounds)[:, 0]
    xs, ys = _plane_axes(function, bounds + np.outer(size, [-0.01, 0.01]))
    values = function.on_grid(xs, ys)
    if not values.any():
        raise InputError(_EVERYWHERE)
    reach = max(np.diff(line).max() / length for line, length in zip((xs, ys), size, strict=True))

    def at(points: Array) -> Array:
        return function(*np.clip(points, corner[:, None], far[:, None]))

    def projected(points: Array) -> Array:
        """Newton's steps to the curve, each of at most one cell of the grid."""
        for _ in range(4):
            nudges = 1e-4 * reach * np.diag(size)[:, :, None]
            slope = np.array([at(points + d) - at(points - d) for d in nudges]) / (2e-4 * reach)
            steepness = np.maximum(np.hypot(*slope), np.finfo(float).tiny)
            distance = at(points).clip(-reach * steepness, reach * steepness) / steepness
            points = points - distance * (slope / steepness) * size[:, None]
        return points.clip(corner[:, None], far[:, None])

    traced = cast("list[Array]", contourpy.contour_generator(xs, ys, values.T).lines(0))
    if not traced:
        return []
    vertices = projected(np.concatenate(traced).T)
    is_closed = [np.array_equal(line[0], line[-1]) for line in traced]
    lines = np.split(vertices, np.cumsum([len(line) for line in traced])[:-1], axis=1)
    return _clipped(lines, is_closed, function.domain, projected)


def _plane_axes(function: Searched, bounds: Array) -> list[Array]:
    """A grid with further lines through small pieces and refined cells."""
    axes = scan_axes(function, tuple(map(tuple, bounds)), 4)
    corners = (np.transpose(piece.bounds) for piece in pieces_of(function.domain)[:64])
    extra = [np.linspace(low, high, 17) for low, high in corners]
    if function.refine == "local":
        extra += [lows + widths / 2 for lows, widths in function._cells()]
    for axis, marks in enumerate(np.concatenate(extra).T):
        marks = np.unique(marks.clip(*function.box[axis]))
        axes[axis] = np.union1d(axes[axis], marks[:: 1 + len(marks) // 2048])
    return axes


def _clipped(
    lines: list[Array], is_closed: list[bool], domain: Domain, projected: Callable[[Array], Array]
) -> list[Array]:
    """The parts of curves (2, m) in the domain, each carried on to the boundary."""
    slack = _ON_BOUNDARY * np.diff(domain.bounds) * [[1, -1, 0, 0, 0], [0, 0, 1, -1, 0]]
    parts, inner, outer = [], [], []
    for line, closed in zip(lines, is_closed, strict=True):
        near = np.asarray(domain.contains(*(line[:, :, None] + slack[:, None])).any(axis=1))
        if closed and not near.all():  # start outside, so that no part is cut in two
            order = (np.arange(len(near)) + np.argmin(near)) % (len(near) - 1)
            line, near = line[:, order], near[order]
        for first, stop in np.flatnonzero(np.diff(np.pad(near, 1))).reshape(-1, 2):
            parts.append(line[:, first:stop])
            inner += [line[:, first], line[:, stop - 1]]
            outer += [line[:, max(first - 1, 0)], line[:, min(stop, len(near) - 1)]]
    if not parts:
        return []

    def is_inside(points: Array) -> Array:
        return domain.contains(*projected(points))

    found = projected(_last_where(is_inside, np.transpose(inner), np.transpose(outer), 30))
    ends = np.where((np.array(inner) == outer).all(axis=1), np.transpose(inner), found)
    whole = [np.c_[ends[:, 2 * k], part, ends[:, 2 * k + 1]].T for k, part in enumerate(parts)]
    distinct = [line[np.r_[True, np.diff(line, axis=0).any(axis=1)]] for line in whole]
    # A curve that only grazes the domain, as at a corner, leaves a speck.
    return [line for line in distinct if (np.ptp(line, axis=0) > 1e-3 * slack.max(axis=1)).any()]
