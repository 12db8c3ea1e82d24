"""The curves on which a function of two variables vanishes in its domain."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Callable

import numpy as np

from .._base.errors import ApproximationWarning, InputError
from .._base.types import Array
from .._discrete.grid import place
from .._domains import Domain
from .._domains.base import pieces_of
from .marching import Plane, possible_dips, traced
from .search import EVERYWHERE, ON_BOUNDARY, Searched, last_where, own_error, scan_axes

_FEW_VERTICES = 8  # so many may be a junction of curves, or a loop that the grid cannot show
_MOST_LOOPS = 96  # that are smaller than the grid's cells
_CLIMBS = 40
_RUNGS = 2.0 ** np.arange(-24, 2)


def curves(function: Searched) -> list[Array]:
    """The curves across which the sign changes. A closed one repeats its first point."""
    domain, error = function.domain, own_error(function)
    bounds, (corner, far) = np.array(domain.bounds), np.transpose(function.box)
    size = np.diff(bounds)[:, 0]
    axes = _plane_axes(function, bounds + np.outer(size, [-0.01, 0.01]))
    values = function.on_grid(*axes)
    if not values.any():
        raise InputError(EVERYWHERE)
    step = np.array([np.diff(line).max() for line in axes])
    reach = (step / size).max()

    def at(x: Array, y: Array) -> Array:
        return function(np.clip(x, corner[0], far[0]), np.clip(y, corner[1], far[1]))

    def gradient(points: Array) -> Array:
        """With each axis measured in the domain's size."""
        nudges = 1e-4 * reach * np.diag(size)[:, :, None]
        return np.array([at(*(points + d)) - at(*(points - d)) for d in nudges]) / (2e-4 * reach)

    def projected(points: Array) -> Array:
        """Newton's steps to the curve, each of at most one cell of the grid."""
        for _ in range(4):
            slope = gradient(points)
            steepness = np.maximum(np.hypot(*slope), np.finfo(float).tiny)
            distance = at(*points).clip(-reach * steepness, reach * steepness) / steepness
            points = points - distance * (slope / steepness) * size[:, None]
        return points.clip(corner[:, None], far[:, None])

    lines, crowded = traced(at, axes, values, error)
    centres, radii = _small_loops(at, axes, values, lines, domain, error)
    if centres.size:
        marks = centres[:, :_MOST_LOOPS, None] + radii[:, :_MOST_LOOPS, None] * np.linspace(
            -1, 1, 13
        )
        axes = [np.union1d(a, more.clip(a[0], a[-1])) for a, more in zip(axes, marks, strict=True)]
        lines, crowded = traced(at, axes, function.on_grid(*axes), error)
    is_closed = [np.array_equal(line[:, 0], line[:, -1]) for line in lines]
    result = _clipped(lines, is_closed, domain, projected)

    crowded = crowded[:, domain.contains(*crowded)]
    missed = crowded if crowded.shape[1] > _FEW_VERTICES else centres[:, _MOST_LOOPS:]
    if missed.size:
        _warn(
            f"Near {place(missed[:, 0])} the curves lie closer together than roots can tell "
            "apart, so some are missing. Fit a smaller domain round that place."
        )
    if doubtful := _doubtful(function, at, gradient, result):
        _warn(
            f"{len(doubtful)} of the {len(result)} curves, as near {place(doubtful[0][0])}, lie "
            "where the fit is smaller than its own error, so f may not have them. Lower tol, or "
            "leave that part out of the domain."
        )
    return result


def _warn(text: str) -> None:
    warnings.warn(text, ApproximationWarning, stacklevel=4)


def _small_loops(
    at: Plane, axes: list[Array], values: Array, lines: list[Array], domain: Domain, error: float
) -> tuple[Array, Array]:
    """The centres and half-widths (2, m) of loops that pass between the points of the grid."""
    from scipy.spatial import KDTree

    in_x, depth_x = possible_dips(axes[0], values[:, 1:-1], error)
    in_y, depth_y = (array.T for array in possible_dips(axes[1], values[1:-1].T, error))
    i, j = np.nonzero(in_x & in_y & (depth_x + depth_y > abs(values[1:-1, 1:-1])))
    points, signs = np.array([axes[0][i + 1], axes[1][j + 1]]), np.sign(values[i + 1, j + 1])
    step = np.array([[np.diff(line).max()] for line in axes])
    known = np.hstack([step[:, :0], *(line for line in lines if line.shape[1] > _FEW_VERTICES)])
    is_new = KDTree((known / step).T).query((points / step).T)[0] > 1
    points, signs = points[:, is_new], signs[is_new, None]
    if not points.size:
        return points, points
    moves, rows = (
        np.transpose(list(itertools.product((0, -1, -0.4, 0.4, 1), repeat=2))),
        np.arange(len(signs)),
    )
    for climb in range(_CLIMBS):
        tried = points[:, :, None] + (step * moves * 0.7**climb)[:, None]
        points = tried[:, rows, (signs * at(*tried)).argmin(axis=1)]
    is_loop = (signs[:, 0] * at(*points) < -error) & domain.contains(*points)
    points, signs, radii = points[:, is_loop], signs[is_loop], []
    for axis, rungs in enumerate(step * _RUNGS):
        beside = points[:, :, None] + np.outer(np.arange(2) == axis, rungs)[:, None]
        radii.append(rungs[(signs * at(*beside) > 0).argmax(axis=1)])
    return points, np.array(radii)


def _doubtful(
    function: Searched, at: Plane, gradient: Callable[[Array], Array], found: list[Array]
) -> list[Array]:
    """The curves beside much of which the fit does not get clear of its error, with both signs."""
    if not found:
        return []
    points, size = np.concatenate(found).T, np.diff(function.domain.bounds)
    slope = gradient(points)
    normals = slope / np.maximum(np.hypot(*slope), np.finfo(float).tiny) * size
    cell = (np.max([widths for _, widths in function._cells()], axis=0) / size[:, 0]).max()
    is_clear, rungs = np.ones(points.shape[1], bool), 4 * _RUNGS
    for sign in (1, -1):
        beside = points[:, :, None] + sign * cell * normals[:, :, None] * rungs
        # The extension says nothing of f, except just beside a curve on the boundary.
        counts = function.domain.contains(*beside) | (rungs <= 0.25)
        is_clear &= (counts & (sign * at(*beside) > own_error(function))).any(axis=1)
    each = np.split(is_clear, np.cumsum([len(line) for line in found])[:-1])
    return [line[~clear] for line, clear in zip(found, each, strict=True) if clear.mean() < 2 / 3]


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
    slack = ON_BOUNDARY * np.diff(domain.bounds) * [[1, -1, 0, 0, 0], [0, 0, 1, -1, 0]]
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

    found = projected(last_where(is_inside, np.transpose(inner), np.transpose(outer), 30))
    ends = np.where((np.array(inner) == outer).all(axis=1), np.transpose(inner), found)
    whole = [np.c_[ends[:, 2 * k], part, ends[:, 2 * k + 1]].T for k, part in enumerate(parts)]
    distinct = [line[np.r_[True, np.diff(line, axis=0).any(axis=1)]] for line in whole]
    # A curve that only grazes the domain, as at a corner, leaves a speck.
    return [line for line in distinct if (np.ptp(line, axis=0) > 1e-3 * slack.max(axis=1)).any()]
