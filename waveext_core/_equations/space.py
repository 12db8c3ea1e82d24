"""The truncated hierarchical B-splines of a mesh that meet the domain.

On a *leaf*, a cell that is not halved, a function is a sum of the B-splines of the leaf's level.
Their coefficients are the *totals*, stacked level after level. A B-spline that reaches a coarser
leaf gets its total from the level before; each other one over a leaf is an unknown. As in a
`Hierarchy`, a B-spline is indexed by the first cell of its support.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._base.types import Array
from .._local.indices import IndexSet, children, spread
from .._splines.axis import parent_weights
from .._splines.penalty import unit_difference
from .._splines.stencils import stencil_matrix
from .._wavelets import Refinable
from .border import Border
from .cutting import Pieces, chosen, cut
from .mesh import Mesh


class Level(NamedTuple):
    """The leaves of one level that meet the domain, and the B-splines that have a total."""

    leaves: IndexSet
    functions: IndexSet
    first: int  # the place of its first total among all
    is_own: Array  # which functions reach no coarser leaf
    is_unknown: Array
    two_scale: sparse.csr_array  # from the totals of the level before
    runs: list[Array]  # by axis: the totals whose difference is a jump at a cut leaf's face

    @property
    def rows(self) -> slice:
        return slice(self.first, self.first + len(self.functions))


class Space:
    """The leaves of all levels in one list, with their B-splines and quadrature.

    ``patches`` numbers the totals over each leaf. ``cut_weights`` belong to the leaves that
    ``is_cut`` marks, on ``nodes`` Gauss nodes along each axis.
    """

    def __init__(
        self,
        border: Border,
        mesh: Mesh,
        father: Refinable,
        nodes: int,
        checkpoint: Callable[[], object],
    ) -> None:
        self.border, self.mesh, self.father, self.nodes = border, mesh, father, nodes
        self.order, self.ndim = father.width, len(mesh.n)
        self.levels: list[Level] = []
        along = nodes + (border.arcs.degree // 2 if self.ndim == 2 else 0)
        cells, count = np.indices(mesh.n).reshape(self.ndim, -1), 0
        is_cut, weights, pieces, patches = [], [], [], []
        while cells.size:
            checkpoint()
            depth, candidates = len(self.levels), IndexSet(cells)
            found = cut(border, candidates, mesh.low, mesh.widths(depth), nodes, along)
            is_leaf = found.meets.copy()
            if depth < len(mesh.divided):
                is_leaf &= mesh.divided[depth].find(candidates.indices) < 0
            is_cut.append(found.is_cut[is_leaf])
            weights.append(found.weights[is_leaf[found.is_cut]])
            own = chosen(found.pieces, is_leaf[found.pieces.owners])
            pieces.append(own._replace(owners=(np.cumsum(is_leaf) - 1 + count)[own.owners]))
            divided = candidates.indices[:, found.meets & ~is_leaf]
            patches.append(self._add_level(candidates.indices[:, is_leaf], is_cut[-1], divided))
            cells, count = children(divided), count + len(is_cut[-1])
        self.is_cut, self.cut_weights = np.concatenate(is_cut), np.concatenate(weights)
        self.patches = np.concatenate(patches)
        fields = enumerate(zip(*pieces, strict=True))
        self.pieces = Pieces(*(np.concatenate(parts, axis=int(i > 1)) for i, parts in fields))
        self.cells = np.hstack([level.leaves.indices for level in self.levels])
        self.depths = np.repeat(np.arange(len(self.levels)), [len(own) for own in is_cut])
        self.widths = mesh.widths()[:, None] / 2.0**self.depths
        self.volumes = self.widths.prod(axis=0)
        self.total_count = self.levels[-1].rows.stop
        self.size = sum(int(level.is_unknown.sum()) for level in self.levels)

    def positions(self, leaves: Array, fractions: Array) -> Array:
        """Points in the box, for fractions of these leaves that are indexed (axis, leaf, point)."""
        cells, widths = self.cells[:, leaves, None], self.widths[:, leaves, None]
        return self.mesh.low[:, None, None] + (cells + fractions) * widths

    def leaves_at(self, depths: Array, cells: Array) -> Array:
        """The place among all leaves of each of these cells, or −1."""
        result, first = np.full(len(depths), -1), 0
        for depth, level in enumerate(self.levels):
            places = level.leaves.find(cells[:, depths == depth])
            result[depths == depth] = np.where(places < 0, -1, places + first)
            first += len(level.leaves)
        return result

    @cached_property
    def to_totals(self) -> sparse.csr_array:
        """The matrix that takes the unknowns to the totals."""
        blocks: list[sparse.csr_array] = []
        first = 0
        for level in self.levels:
            rows = np.flatnonzero(level.is_unknown)
            entries = (np.ones(len(rows)), (rows, first + np.arange(len(rows))))
            block = sparse.csr_array(entries, (len(level.functions), self.size))
            if blocks:
                block += sparse.diags_array(1.0 * ~level.is_own) @ level.two_scale @ blocks[-1]
            blocks.append(block)
            first += len(rows)
        return sparse.vstack(blocks, format="csr")

    def reduced(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """A form on the totals as one on the unknowns."""
        if len(self.levels) == 1:
            return matrix
        return sparse.csr_array(self.to_totals.T @ (matrix @ self.to_totals))

    @cached_property
    def neighbours(self) -> Array:
        """For each total, those at the offsets of a stencil, or −1."""
        offsets, blocks = np.arange(1 - self.order, self.order), []
        for level in self.levels:
            lines = spread([line[:, None] + offsets for line in level.functions.indices])
            places = level.functions.find(lines).reshape(-1, len(offsets) ** self.ndim)
            blocks.append(np.where(places < 0, -1, places + level.first).astype(np.int32))
        return np.concatenate(blocks)

    @cached_property
    def jumps(self) -> tuple[sparse.csr_array, Array, Array]:
        """The highest differences of the totals across faces of cut leaves, with level and axis."""
        listed = [(d, *run) for d, level in enumerate(self.levels) for run in enumerate(level.runs)]
        depths, axes, runs = zip(*listed, strict=True)
        columns, counts = np.concatenate(runs), [len(run) for run in runs]
        entries = np.tile(unit_difference(self.order), (len(columns), 1))
        matrix = stencil_matrix(entries, columns, self.total_count)
        return matrix, np.repeat(depths, counts), np.repeat(axes, counts)

    def _add_level(self, cells: Array, is_cut: Array, divided: Array) -> Array:
        """Appends the level with these leaves, and returns their patches."""
        ndim, order, leaves = self.ndim, self.order, IndexSet(cells)
        coarser = self.levels[-1] if self.levels else None
        faces = [self._faces(leaves, is_cut, step) for step in np.eye(ndim, dtype=int)[..., None]]
        covered = IndexSet(np.hstack([cells, divided, *itertools.chain(*faces)]))
        functions = covered.dilated([order - 1] * ndim, [0] * ndim)
        first, count = coarser.rows.stop if coarser else 0, len(functions)
        patches = functions.below(cells, [order] * ndim).reshape(-1, order**ndim)
        is_own, two_scale = np.ones(count, bool), sparse.csr_array((count, 0))
        if coarser:
            under = spread([(line[:, None] + np.arange(order)) >> 1 for line in functions.indices])
            is_own[:] = (coarser.leaves.find(under) < 0).all(axis=tuple(range(1, ndim + 1)))
            two_scale = self._two_scale(functions, coarser.functions)
        is_unknown = is_own & (np.bincount(patches.ravel(), minlength=count) > 0)
        runs = []
        for axis, (_, above) in enumerate(faces):
            is_along = np.arange(ndim) == axis
            lasts = IndexSet(above).dilated(((order - 1) * ~is_along).tolist(), [0] * ndim).indices
            steps = is_along[:, None, None] * np.arange(order + 1)
            runs.append(first + functions.find(lasts[..., None] - steps))
        self.levels.append(Level(leaves, functions, first, is_own, is_unknown, two_scale, runs))
        return first + patches

    def _faces(self, leaves: IndexSet, is_cut: Array, step: Array) -> tuple[Array, Array]:
        """The cells below and above the faces that the ghost penalty acts on, along one axis.

        These lie between a cut leaf and another, or between a leaf and a coarser one.
        """
        belows = []
        for sign in (-1, 1):
            others = leaves.indices + sign * step
            places = leaves.find(others)
            wanted = (places >= 0) & is_cut
            if self.levels:
                wanted |= self.levels[-1].leaves.find(others >> 1) >= 0
            belows.append(np.minimum(others, leaves.indices)[:, wanted])
        return np.hstack(belows), np.hstack(belows) + step

    def _two_scale(self, functions: IndexSet, parents: IndexSet) -> sparse.csr_array:
        table = parent_weights(self.father)
        lines = [(line[:, None] >> 1) - np.arange(len(table)) for line in functions.indices]
        factors = spread([table.T[line & 1] for line in functions.indices])
        entries = np.prod(np.broadcast_arrays(*factors), axis=0)
        entries = entries.reshape(-1, len(table) ** self.ndim)
        return stencil_matrix(entries, parents.find(spread(lines)), len(parents))
