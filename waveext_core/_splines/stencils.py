"""The matrices of a selection of splines, such as those along a boundary, row by row.

A row is kept as a *stencil*: its entries for the neighbours at each offset. Weights on a tensor
grid give them by sum factorisation (`contract`), and scattered points cell by cell.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import sparse

from .._base.types import Array, Shape
from .._linalg.taps import Taps
from .._wavelets import Refinable

_CHUNK_ENTRIES = 1 << 18


def contract(weights: Array, tables: Sequence[Array]) -> Array:
    """Σ weights[i, a, b, …]·tables[0][a, j]·tables[1][b, k]⋯, with j, k, … flattened in row i.

    With the weights under each function and `shift_products` it gives that function's stencil.
    """
    count, done = len(weights), 1
    for table in reversed(tables):
        if done == 1:
            weights = weights.reshape(-1, len(table)) @ table
        else:
            weights = table.T @ weights.reshape(-1, len(table), done)
        done *= table.shape[1]
    return weights.reshape(count, done)


def shift_products(samples: Taps, q: int, n: int) -> tuple[list[int], Array]:
    """For a function sampled ``q`` times a cell: the offsets δ, and φ[m]·φ[m − qδ] by m and δ.

    Offsets are taken modulo the period ``n``, and those that are then equal are merged.
    """
    reach = (len(samples) - 1) // q
    offsets = np.arange(-reach, reach + 1)
    table = samples.values[:, None] * samples.at(samples.indices[:, None] - q * offsets)
    if len(offsets) > n:
        return list(range(n)), table @ (offsets[:, None] % n == np.arange(n))
    return (offsets % n).tolist(), table


def cell_matrices(weights: Array, tests: Sequence[Array], trials: Sequence[Array]) -> Array:
    """Σ weight·test function·trial function over a tensor grid of nodes, for each of some cells.

    ``weights`` is indexed by cell and by node along each axis. ``tests`` and ``trials`` hold the
    `cell_values` at the nodes for each axis, of any derivative.
    """
    pairs = zip(tests, trials, strict=True)
    tables = [(test[:, None] * trial).reshape(-1, test.shape[1]).T for test, trial in pairs]
    widths = [len(test) for test in tests]
    blocks = contract(weights, tables).reshape(len(weights), *np.repeat(widths, 2))
    blocks = blocks.transpose(0, *range(1, blocks.ndim, 2), *range(2, blocks.ndim, 2))
    return blocks.reshape(len(weights), math.prod(widths), math.prod(widths))


def cell_rows(
    fathers: Sequence[Refinable], owners: Array, fractions: Array
) -> Iterator[tuple[Array, Array, Array]]:
    """The rows of A for scattered points, as dense blocks for a few cells at a time.

    Point i lies at ``fractions[:, i]`` in the cell ``owners[i]``. Each batch has the cells, the
    points of each, and their blocks. Cells with fewer points are padded with rows of zeros.
    """
    functions = math.prod(father.width for father in fathers)
    counts, order = np.bincount(owners), np.argsort(owners, kind="stable")
    starts, cells = np.cumsum(counts) - counts, np.argsort(counts)[np.count_nonzero(counts == 0) :]
    step = max(1, _CHUNK_ENTRIES // (functions * max(functions // 4, 16)))
    for first in range(0, len(cells), step):
        own = cells[first : first + step]
        steps = np.arange(counts[own[-1]])
        points = order.take(starts[own, None] + steps, mode="clip")
        blocks = (steps < counts[own, None])[:, :, None].astype(float)
        for father, t in zip(fathers, fractions[:, points], strict=True):
            values = father.shifts(t.ravel()).T.reshape(*points.shape, 1, -1)
            blocks = (blocks[..., None] * values).reshape(*points.shape, -1)
        yield own, points, blocks


class Stencils:
    """A matrix for ``count`` unknowns that is summed from the matrices of cells.

    Each cell lies under ``widths`` functions along the axes. ``entries`` has a row for each
    unknown, and a column for each offset from 1 − width to width − 1, in C order.
    """

    def __init__(self, count: int, widths: Shape) -> None:
        sizes = [2 * width - 1 for width in widths]
        self.entries = np.zeros((count, math.prod(sizes)))
        shifts = np.indices(widths).reshape(len(widths), -1)
        apart = shifts[:, :, None] - shifts[:, None] + np.reshape(widths, (-1, 1, 1)) - 1
        self._columns = np.ravel_multi_index(tuple(apart), sizes)

    @property
    def diagonal(self) -> Array:
        """The entries at no offset."""
        return self.entries[:, self.entries.shape[1] // 2]

    def add(self, unknowns: Array, matrices: Array) -> None:
        """Add the cells' matrices. A row of ``unknowns`` numbers a cell's functions; −1 skips."""
        cell, function = np.nonzero(unknowns >= 0)
        rows = unknowns[cell, function].astype(np.intp)
        slots = rows[:, None] * self.entries.shape[1] + self._columns[function]
        np.add.at(self.entries.reshape(-1), slots.ravel(), matrices[cell, function].ravel())

    def matrix(self, rows: Array, neighbours: Callable[[slice], Array]) -> sparse.csr_array:
        """The square matrix of the unknowns in ``rows``.

        For a slice of these, ``neighbours`` gives the column at each offset, or −1 for none.
        """
        blocks, step = [], max(1, _CHUNK_ENTRIES // self.entries.shape[1])
        for first in range(0, len(rows), step):
            part = slice(first, first + step)
            blocks.append(stencil_matrix(self.entries[rows[part]], neighbours(part), len(rows)))
        return sparse.vstack(blocks, format="csr")


def stencil_matrix(entries: Array, columns: Array, width: int) -> sparse.csr_array:
    """The matrix with ``entries[i]`` at ``columns[i]`` of row i, but for zeros and columns < 0."""
    integer = np.int32 if entries.size < 2**31 else np.int64
    kept = np.flatnonzero((columns.reshape(entries.shape) >= 0) & (entries != 0))
    pointers = np.searchsorted(kept, np.arange(len(entries) + 1) * entries.shape[1])
    return sparse.csr_array(
        (entries.take(kept), columns.take(kept).astype(integer), pointers.astype(integer)),
        (len(entries), width),
    )
