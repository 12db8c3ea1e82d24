"""Which cells of the box are halved, level by level."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.types import Array, Bounds, Shape
from .._local.indices import IndexSet, children


@dataclass(frozen=True, eq=False)
class Mesh:
    """``n`` cells on a ``box``. ``divided`` holds, for each level, the cells that are halved."""

    box: Bounds
    n: Shape
    divided: tuple[IndexSet, ...] = ()

    @property
    def low(self) -> Array:
        return np.array(self.box)[:, 0]

    def widths(self, level: int = 0) -> Array:
        return np.diff(self.box)[:, 0] / self.n / 2**level

    def halved(self) -> Mesh:
        """The mesh with every cell halved. A cell's children are on its own level there."""
        divided = tuple(IndexSet(children(cells.indices)) for cells in self.divided)
        return Mesh(self.box, tuple(2 * n for n in self.n), divided)

    def without_level_0(self) -> Mesh:
        """The mesh in which all of level 0 is halved, so that level 1 takes its place."""
        return Mesh(self.box, tuple(2 * n for n in self.n), self.divided[1:])

    def refined(self, levels: Array, cells: Array, order: int) -> Mesh:
        """With these cells halved too, and enough round them for new splines of this order.

        Each level reaches so far beyond the next that a function meets only the leaves of its
        own level and of the one before.
        """
        ndim, reach = len(self.n), order // 2
        divided: list[IndexSet] = []
        for level in reversed(range(max(len(self.divided), levels.max(initial=-1) + 1))):
            margin = [max(1, (order - 1) // 2)] * ndim
            parts: Sequence[Array] = [
                IndexSet(cells[:, levels == level]).dilated(margin, margin).indices,
                *(own.indices for own in self.divided[level : level + 1]),
                *(own.dilated([reach] * ndim, [reach] * ndim).indices >> 1 for own in divided[-1:]),
            ]
            divided.append(IndexSet(np.hstack(parts)))
        return Mesh(self.box, self.n, tuple(divided[::-1]))
