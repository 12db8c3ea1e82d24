"""How the boundary cuts the cells of one level, and quadrature on the parts in the domain.

The divergence theorem along the last axis turns the integral over a cell's part into one along
the boundary in that cell, plus one along its top, which the boundary further up determines. So no
point is ever classified as inside or outside, and an edge may lie on a grid line.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .._base.types import Array
from .._domains.arcs import Arcs, gauss, stretched
from .._local.indices import IndexSet
from .border import Border, as_rows

_ROW_BITS = 44


class Pieces(NamedTuple):
    """The parts of the boundary that lie in one cell each, with Gauss points along them."""

    owners: Array  # the cell of each
    sources: Array  # the arc, or the end of an interval, that it is part of
    points: Array  # (axis, piece, point), from 0 to 1 in the cell
    normals: Array  # the same shape: the outward normal times the weight, in the box's units
    ends: Array  # (axis, piece, 2), from 0 to 1 in the cell


class Cut(NamedTuple):
    """Which of some cells meet the domain and which are cut, with the weights of the latter."""

    meets: Array
    is_cut: Array
    weights: Array  # (cut cell, node along each axis), as shares of the cell
    pieces: Pieces


def unit_gauss(count: int) -> tuple[Array, Array]:
    """Gauss's rule on [0, 1]."""
    nodes, weights = gauss(count)
    return (nodes + 1) / 2, weights / 2


def cut(border: Border, cells: IndexSet, low: Array, widths: Array, nodes: int, along: int) -> Cut:
    """Weights on ``nodes`` Gauss nodes an axis, and ``along`` points on each piece of boundary."""
    ndim = len(low)
    # An edge within rounding of a grid line belongs to the cell on its inner side. The distance
    # is the same on every level, or an edge could pass to a cell whose parent misses the domain.
    rounding = 8 * np.spacing(np.abs([*np.ravel(border.domain.bounds), *low]).max())
    snap = rounding / widths.min()
    if ndim == 1:
        positions = (border.ends - low) / widths
        homes = np.floor(positions - snap * border.normals).astype(np.int64)[None]
        owners, shadows = cells.find(homes), border.normals[:, None]
        own = owners >= 0
        points, steps = (positions - homes)[:, own, None], border.normals[None, own, None]
        pieces = Pieces(owners[own], np.flatnonzero(own), points, steps, points.repeat(2, 2))
        moments = steps[0] * _integrals(points[0, :, 0], nodes)
        is_long = np.ones(len(moments), bool)
    else:
        arcs, sources, homes = _in_cells(border, cells, low, widths, snap)
        owners = cells.find(homes)
        own = owners >= 0
        shadows = -np.diff(_integrals(arcs.ends.real, nodes), axis=1)[:, 0]
        arcs = arcs[own]
        z, dz = arcs.quadrature(along)
        normals = as_rows(-1j * stretched(dz, widths))
        pieces = Pieces(owners[own], sources[own], as_rows(z), normals, as_rows(arcs.ends))
        across = _lagrange(z.real, nodes) * -dz.real[..., None]
        moments = across.transpose(0, 2, 1) @ _integrals(z.imag, nodes)
        is_long = abs(arcs.chords) > 4 * snap

    tops = _sums_above(homes, shadows, cells.indices)
    is_cut = np.bincount(pieces.owners[is_long], minlength=len(cells)) > 0
    weights = (tops[is_cut][..., None] * unit_gauss(nodes)[1]).reshape(-1, *[nodes] * ndim)
    kept = is_cut[pieces.owners]
    np.add.at(weights, (np.cumsum(is_cut) - 1)[pieces.owners[kept]], moments[kept])
    return Cut(is_cut | (tops.sum(axis=1) > 0.5), is_cut, weights, chosen(pieces, kept & is_long))


def chosen(pieces: Pieces, which: Array) -> Pieces:
    """The pieces that a mask marks."""
    return Pieces(pieces.owners[which], pieces.sources[which], *(a[:, which] for a in pieces[2:]))


def _in_cells(
    border: Border, cells: IndexSet, low: Array, widths: Array, snap: float
) -> tuple[Arcs, Array, Array]:
    """The boundary in the columns of these cells: arcs in their cells' units, sources, cells."""
    columns, rows = (np.unique(line) for line in cells.indices)
    origin, series = complex(*low), border.arcs.series.copy()
    series[:, 0] -= origin
    arcs = Arcs(series, border.arcs.ends - origin).scaled(1 / widths)
    lines = [np.union1d(line, line + 1).astype(float) for line in (columns, rows)]
    arcs, sources = arcs.split(*arcs.line_crossings(*lines))
    inward = np.exp(1j * np.angle(1j * arcs.chords))
    homes = np.floor(as_rows(arcs.ends.mean(axis=1) + snap * inward)).astype(np.int64)
    wanted = np.isin(homes[0], columns)
    arcs, homes = arcs[wanted], homes[:, wanted]
    local = Arcs.through(arcs.series, arcs.ends - (homes[0] + 1j * homes[1])[:, None])
    return local, sources[wanted], homes


def _sums_above(homes: Array, values: Array, cells: Array) -> Array:
    """For each cell, the sum of the values that are at home further up in its column."""
    columns = np.unique(cells[0])

    def keys(indices: Array) -> Array:
        column = columns.searchsorted(indices[0]) if len(indices) == 2 else 0
        return (column << _ROW_BITS) + indices[-1] + 1

    order, own = np.argsort(keys(homes)), keys(cells)
    ordered = keys(homes)[order]
    totals = np.vstack([np.zeros((1, values.shape[1])), np.cumsum(values[order], axis=0)])
    next_column = ((own >> _ROW_BITS) + 1) << _ROW_BITS
    return totals[ordered.searchsorted(next_column)] - totals[ordered.searchsorted(own, "right")]


@cache
def _lagrange_series(count: int) -> tuple[Array, Array]:
    """The Legendre series of the Lagrange polynomials on Gauss's nodes, and of their integrals."""
    series = np.linalg.inv(legendre.legvander(gauss(count)[0], count - 1))
    return series, legendre.legint(series, lbnd=-1, scl=0.5)


def _lagrange(t: Array, count: int) -> Array:
    return legendre.legvander(2 * t - 1, count - 1) @ _lagrange_series(count)[0]


def _integrals(t: Array, count: int) -> Array:
    return legendre.legvander(2 * t - 1, count) @ _lagrange_series(count)[1]
