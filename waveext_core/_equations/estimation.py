"""The error of a solution, from its difference to the one on the mesh with every cell halved."""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .._splines.axis import parent_weights
from .quadrature import edge_rows
from .solution import Solution
from .space import Space

# The finer solution's error over the difference. Where u is smooth that is 1/(2ᵖ − 1), and at a
# kink 1. Where u is like rᵃ it is 1/(2ᵃ − 1), and the margin allows for where the corner lies
# in its cell.
_SMOOTH, _CORNER_MARGIN, _EIGENVALUE = 0.7, 2.0, 1.0


class Estimate(NamedTuple):
    """Relative errors of the finer solution, and where the coarser one needs smaller leaves."""

    errors: Array  # for each function
    differences: Array  # the same for the difference itself
    indicators: Array  # for each coarse leaf: its share of the error, like a relative error
    worst: Array  # the middle of the leaf with the largest


def corner_leaves(space: Space) -> tuple[Array, Array]:
    """Pairs of a corner and a leaf that lies within a cell of it."""
    points, _ = space.border.corners
    offsets = np.indices((3,) * space.ndim).reshape(space.ndim, 1, -1) - 1
    corners, leaves, first = [], [], 0
    for depth, level in enumerate(space.levels):
        cells = np.floor((points.T - space.mesh.low) / space.mesh.widths(depth)).astype(np.int64)
        places = level.leaves.find(cells.T[..., None] + offsets)
        corners.append(np.nonzero(places >= 0)[0])
        leaves.append(first + places[places >= 0])
        first += len(level.leaves)
    return np.concatenate(corners), np.concatenate(leaves)


def estimate(
    coarse: Solution, fine: Solution, count: int, has_initial: bool, tips: Array
) -> Estimate:
    """For the first ``count`` functions: the largest error, or that of the eigenvalue.

    On the coarse leaves ``tips`` the sides of a notch are tied, so u is as at the tip of a crack.
    """
    space, coarse_space = fine.forms.space, coarse.forms.space
    parents = coarse_space.leaves_at(space.depths, space.cells >> 1)
    coarse_totals, fine_totals = coarse.totals(), fine.totals()[:count]

    def on_fine_leaves(totals: Array) -> Array:
        return _halved(space, totals[coarse_space.patches[parents]])

    if fine.eigenvalues is not None:
        # Modes of one eigenvalue mix freely, so each is compared with its projection.
        loads = [_moments(fine, on_fine_leaves(totals)) for totals in coarse_totals]
        coarse_totals = (fine_totals @ np.transpose(loads)) @ coarse_totals

    corners, leaves = corner_leaves(coarse_space)
    powers = np.full(len(coarse_space.volumes), np.inf)
    powers[tips] = 0.5
    np.minimum.at(powers, leaves, space.border.corners[1][corners])
    powers = powers[parents].clip(max=20)
    rows = edge_rows(space, slice(None))
    energies, largest, peaks = np.zeros((3, count, len(parents)))
    for number, totals in enumerate(fine_totals):
        fine.forms.checkpoint()
        patches = totals[space.patches]
        change = (patches - on_fine_leaves(coarse_totals[number])) * (parents >= 0)[:, None]
        energies[number] = _energies(fine, change)
        if fine.eigenvalues is None:
            largest[number], peaks[number] = (_peaks(fine, rows, c) for c in (change, patches))

    indicators = np.zeros(len(coarse_space.volumes))
    if fine.eigenvalues is None or coarse.eigenvalues is None:
        scale = peaks.max() or 1.0
        if has_initial and peaks[0].max() > 1e-3 * scale:
            scale = peaks[0].max()
        largest, energies = largest[int(has_initial) :], energies[int(has_initial) :]
        factors = np.maximum(_SMOOTH, _CORNER_MARGIN / (2**powers - 1))
        errors, differences = (largest * factors).max(axis=1) / scale, largest.max(axis=1) / scale
        sizes = space.widths.min(axis=0) ** 2 / space.volumes
        # The gradient shows where an error is made, and not where it spreads to.
        local = np.sqrt(energies.max(axis=0) * sizes) * factors / scale
        np.maximum.at(indicators, parents, local)
    else:
        values = fine.eigenvalues[:count]
        scales = np.maximum(abs(values), fine.forms.typical_eigenvalue)
        differences = abs(coarse.eigenvalues[:count] - values) / scales
        factors = np.maximum(_SMOOTH, _CORNER_MARGIN / (4**powers - 1))
        shares = energies * fine.forms.diffusions * factors / scales[:, None]
        errors = np.maximum(_EIGENVALUE * differences, shares.sum(axis=1))
        np.add.at(indicators, parents, shares.max(axis=0))
    worst = coarse_space.positions(np.array([indicators.argmax()]), np.array(0.5))[:, 0, 0]
    return Estimate(errors, differences, indicators, worst)


def _halved(space: Space, patches: Array) -> Array:
    """From the coefficients over each leaf's parent to those over the leaf."""
    table, order = parent_weights(space.father), space.order
    halves = np.zeros((2, order, order + len(table)))
    for half in (0, 1):
        for row, function in enumerate(half - np.arange(order)):
            halves[half, row, np.arange(len(table)) - (function >> 1)] = table[:, function & 1]
    result = np.empty_like(patches)
    for parity in np.indices((2,) * space.ndim).reshape(space.ndim, -1).T:
        own = ((space.cells & 1) == parity[:, None]).all(axis=0)
        result[own] = patches[own] @ reduce(np.kron, halves[parity, :, :order]).T
    return result


def _moments(solution: Solution, patches: Array) -> Array:
    """The integrals of a function times the B-spline of each total."""
    space = solution.forms.space
    result = np.zeros(space.total_count)
    for rule in solution.forms.rules:
        vectors = rule.vectors(rule.values(patches[rule.leaves]))
        np.add.at(result, space.patches[rule.leaves], vectors)
    return result


def _energies(solution: Solution, patches: Array) -> Array:
    """The integral of the squared gradient on each leaf."""
    result = np.zeros(len(patches))
    for rule in solution.forms.rules:
        for axis in range(rule.space.ndim):
            slopes = rule.values(patches[rule.leaves], axis)
            result[rule.leaves] += (rule.weights * slopes**2).sum(axis=1)
    return result.clip(0)


def _peaks(solution: Solution, edge: Array, patches: Array) -> Array:
    """The largest magnitude found in the domain's part of each leaf."""
    space, result = solution.forms.space, np.zeros(len(patches))
    for rule in solution.forms.rules:
        values = abs(rule.values(patches[rule.leaves]))
        result[rule.leaves] = values.max(axis=1, where=rule.inside, initial=0)
    owners = space.pieces.owners
    np.maximum.at(result, owners, abs(edge @ patches[owners, :, None]).max(axis=(1, 2)))
    return result
