"""Integrals over the leaves and along the boundary, and the data's values for them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from .._base.types import Array
from .._local.indices import chunks
from .._splines.axis import cell_values
from .._splines.stencils import cell_matrices, contract
from .conditions import Datum
from .cutting import unit_gauss
from .space import Space

_OVERHANG = 0.4  # in cells: how far round a cut leaf its data are sampled
_RIDGE = 1e-13


def tensor_grid(line: Array, ndim: int) -> Array:
    """The points of a tensor grid in C order, indexed (axis, 1, point)."""
    return np.array(np.meshgrid(*[line] * ndim, indexing="ij")).reshape(ndim, 1, -1)


def products(tables: list[Array]) -> Array:
    """The tensor products of functions of one axis each, which the last index counts."""
    if len(tables) == 1:
        return tables[0]
    size = tables[0].shape[-1] * tables[1].shape[-1]
    return (tables[0][..., None] * tables[1][..., None, :]).reshape(*tables[0].shape[:-1], size)


class Rule:
    """Weights on a tensor grid of Gauss nodes in each of some leaves, all whole or all cut."""

    def __init__(self, space: Space, leaves: Array, count: int, shares: Array | None) -> None:
        self.space, self.leaves, self.is_cut = space, leaves, shares is not None
        self.nodes, weights = unit_gauss(count)
        shares = products([weights] * space.ndim) if shares is None else shares
        self.weights = shares.reshape(-1, count**space.ndim) * space.volumes[leaves, None]
        self._tables = [cell_values(space.father, self.nodes, order) for order in (0, 1)]

    @cached_property
    def points(self) -> Array:
        return self.space.positions(self.leaves, tensor_grid(self.nodes, self.space.ndim))

    @cached_property
    def inside(self) -> Array | bool:
        """Which nodes lie in the domain."""
        return self.space.border.domain.contains(*self.points) if self.is_cut else True

    def sample(self, datum: Datum) -> Array:
        """The values at the nodes. On a cut leaf they are those of a polynomial fitted inside."""
        if datum.constant is not None:
            return np.full((1, 1), datum.constant)
        if not self.is_cut:
            return datum(self.points)
        ndim, (points, inside, table, edge, normal) = self.space.ndim, self._samples
        values = np.zeros(inside.shape)
        values[inside] = datum(points[:, inside])
        owners, edge_points, edge_rows = edge
        on_edge = datum(edge_points)
        # Without its mean, a constant is not touched by the ridge.
        sums = values.sum(axis=1) + np.bincount(owners, on_edge.sum(axis=1), len(values))
        counts = inside.sum(axis=1) + np.bincount(owners, None, len(values)) * on_edge.shape[1]
        means = (sums / counts)[:, None]
        right = contract((values - means) * inside, [table] * ndim)
        np.add.at(right, owners, ((on_edge - means[owners])[:, None] @ edge_rows)[:, 0])
        series = np.linalg.solve(normal, right[..., None])[..., 0]
        return means + contract(series, [self._legendre(self.nodes).T] * ndim)

    def matrices(self, factor: Array | float, test: int | None, trial: int | None) -> Array:
        """∫ factor·v·u on each leaf, with v and u differentiated along these axes, if any."""
        weights = self.weights * factor * self._per_length(test) * self._per_length(trial)
        return cell_matrices(weights, self._along(test), self._along(trial))

    def vectors(self, factor: Array | float) -> Array:
        """∫ factor·v on each leaf."""
        return contract(self.weights * factor, [table.T for table in self._along(None)])

    def values(self, patches: Array, axis: int | None = None) -> Array:
        """A spline or its derivative at the nodes, from its coefficients over each leaf."""
        return contract(patches, self._along(axis)) * self._per_length(axis)

    def _along(self, axis: int | None) -> list[Array]:
        return [self._tables[own == axis] for own in range(self.space.ndim)]

    def _per_length(self, axis: int | None) -> Array | float:
        return 1.0 if axis is None else 1 / self.space.widths[axis, self.leaves, None]

    def _legendre(self, fractions: Array) -> Array:
        return legendre.legvander((fractions - 0.5) / (0.5 + _OVERHANG), self.space.order - 1)

    @cached_property
    def _samples(self) -> tuple[Array, Array, Array, tuple[Array, Array, Array], Array]:
        """Points in the domain and on its edge round each leaf, and the fit's normal matrices."""
        space, pieces = self.space, self.space.pieces
        line = np.linspace(-_OVERHANG, 1 + _OVERHANG, 3 * space.order)
        points = space.positions(self.leaves, tensor_grid(line, space.ndim))
        inside, table = space.border.domain.contains(*points), self._legendre(line)
        normal = cell_matrices(1.0 * inside, [table.T] * space.ndim, [table.T] * space.ndim)
        own = np.isin(pieces.owners, self.leaves)
        owners = self.leaves.searchsorted(pieces.owners[own])
        step = max(1, pieces.points.shape[2] // 3)
        rows = products(list(self._legendre(pieces.points[:, own, step // 2 :: step])))
        np.add.at(normal, owners, rows.transpose(0, 2, 1) @ rows)
        normal += _RIDGE * normal[:, :1, :1] * np.eye(normal.shape[1])
        edge = (owners, edge_points(space)[:, own, step // 2 :: step], rows)
        return points, inside, table, edge, normal


def rules(space: Space) -> Iterator[Rule]:
    """Rules that together cover the domain, each on few enough leaves to stay in the cache."""
    whole, cut = np.flatnonzero(~space.is_cut), np.flatnonzero(space.is_cut)
    size = space.order ** (2 * space.ndim)
    for part in chunks(len(whole), size):
        yield Rule(space, whole[part], space.order + 1, None)
    for part in chunks(len(cut), size):
        yield Rule(space, cut[part], space.nodes, space.cut_weights[part])


def edge_points(space: Space) -> Array:
    """The boundary's Gauss points, a few roundings inside, where the data are defined."""
    pieces = space.pieces
    lengths = np.linalg.norm(pieces.normals, axis=0).clip(1e-300)
    rounding = 4 * np.spacing(np.abs(space.mesh.box).max())
    return space.positions(pieces.owners, pieces.points) - rounding * pieces.normals / lengths


def edge_rows(space: Space, which: Array | slice, axis: int | None = None) -> Array:
    """The B-splines or a derivative on some pieces, indexed (piece, point, spline)."""
    tables = []
    for own, line in enumerate(space.pieces.points[:, which]):
        values = cell_values(space.father, line.ravel(), int(own == axis))
        tables.append(values.T.reshape(*line.shape, space.order))
    if axis is not None:
        tables[axis] = tables[axis] / space.widths[axis, space.pieces.owners[which], None, None]
    return products(tables)
