"""The function and the domain, seen from the cells of one level."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .._discrete.grid import Grid
from .._discrete.sampling import Sampler
from .._domains import Domain
from .._domains.bisection import bisect
from .indices import IndexSet, spread

_PER_CELL = {1: 4, 2: 4, 3: 3}
_BISECTIONS = {1: 30, 2: 14, 3: 9}


class Points(NamedTuple):
    """Points of the domain, one column each: the number of the cell that holds it, and f there."""

    owners: Array
    coordinates: Array
    values: Array


def joined(parts: Sequence[Points]) -> Points:
    return Points(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))


@dataclass(frozen=True)
class Samples:
    """``checkpoint`` is called often, and stops the work by raising."""

    f: Sampler
    domain: Domain
    grid: Grid
    level: int
    checkpoint: Callable[[], object]

    @property
    def cell_widths(self) -> Array:
        return np.diff(self.grid.box)[:, 0] / self.grid.n / 2**self.level

    def positions(self, coordinates: Array) -> Array:
        """In cells of this level, rounded just as when the fit is evaluated."""
        low, high = np.transpose(self.grid.box)[:, :, None]
        return (
            (coordinates - low) / (high - low) * (np.array(self.grid.n)[:, None] * 2.0**self.level)
        )

    def fractions(self, cells: Array, points: Points) -> Array:
        return (self.positions(points.coordinates) - cells[:, points.owners]).clip(0, 1)

    def lattice(self, cells: Array, fractions: Sequence[Array]) -> list[Array]:
        """The coordinates of a small tensor grid in each cell, as arrays that broadcast."""
        axes = zip(cells, fractions, self.grid.box, self.grid.n, strict=True)
        return spread(
            [
                low + (high - low) * ((line[:, None] + t) / (n << self.level))
                for line, t, (low, high), n in axes
            ]
        )

    def on(self, lattice: Sequence[Array]) -> tuple[Array, Array]:
        """Where the lattice is in the domain; and f, which is NaN where it has no finite value.

        Fine levels hit singular points exactly, as that of x log x. Such points are passed over.
        """
        self.checkpoint()
        inside = self.domain.contains(*lattice)
        found = self.f.unchecked(*(np.broadcast_to(line, inside.shape)[inside] for line in lattice))
        values = np.full(inside.shape, np.nan, found.dtype)
        values[inside] = np.where(np.isfinite(found), found, np.nan)
        return inside, values

    def require_values(self, lattice: Sequence[Array], inside: Array, values: Array) -> None:
        """Let the sampler refuse an f that has no value in a whole cell."""
        void = np.flatnonzero((inside & np.isnan(values)).reshape(len(inside), -1).all(axis=1))
        if len(void):
            self.f(*(line.ravel() for line in np.broadcast_arrays(*(x[void[0]] for x in lattice))))

    def rim(
        self, lattice: Sequence[Array], inside: Array, depths: Sequence[float] = (0,)
    ) -> Points:
        """Where the lattice's lines leave the domain, and at these ``depths`` back from there."""
        owners, inner, outer = [], [], []
        for axis in range(1, inside.ndim):
            lower = np.nonzero(np.diff(inside, axis=axis))
            upper = tuple(index + (other == axis) for other, index in enumerate(lower))
            ends = coordinates_of(lattice, lower), coordinates_of(lattice, upper)
            owners.append(lower[0])
            inner.append(np.where(inside[lower], *ends))
            outer.append(np.where(inside[lower], *ends[::-1]))
        start = np.hstack(inner)
        edge = bisect(self.domain, start, np.hstack(outer), _BISECTIONS[len(lattice)])
        coordinates = np.hstack([edge + depth * (start - edge) for depth in depths])
        return self.points(np.tile(np.concatenate(owners), len(depths)), coordinates)

    def among(self, cells: IndexSet, coordinates: Array) -> Points:
        """Those of the points that lie in these cells."""
        owners = cells.find(np.floor(self.positions(coordinates)).astype(np.int64))
        return self.points(owners[owners >= 0], coordinates[:, owners >= 0])

    def points(self, owners: Array, coordinates: Array) -> Points:
        values = self.on(list(coordinates))[1]
        valid = ~np.isnan(values)
        return Points(owners[valid], coordinates[:, valid], values[valid])


def midpoints(ndim: int) -> Array:
    """Where a cell is sampled along each axis, from 0 to 1."""
    return (np.arange(_PER_CELL[ndim]) + 0.5) / _PER_CELL[ndim]


def coordinates_of(lattice: Sequence[Array], index: Sequence[Array]) -> Array:
    """The points of a lattice at an index: the number of the cell, then one array an axis."""
    tables = [line.reshape(len(line), math.prod(line.shape[1:])) for line in lattice]
    return np.array([table[index[0], i] for table, i in zip(tables, index[1:], strict=True)])
