"""The splines along one axis, and tables of their products.

Symmetric banded matrices are kept as one flat row of *pairs*: entry (k, k + δ) has the number
k·(reach + 1) + δ, and a last entry stays zero.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._base.types import Array
from .._linalg.axis_matrix import SHORT, AxisMatrix, cached_if_short, rows_to_matrix
from .axis import spline_values

ORDER = 8


class Line(NamedTuple):
    """``intervals`` knot intervals; cell i lies ``start + i·step`` intervals along."""

    cells: int
    intervals: int
    start: float
    step: float
    periodic: bool
    order: int = ORDER

    @property
    def size(self) -> int:
        return self.intervals if self.periodic else self.intervals + self.order - 1

    @property
    def reach(self) -> int:
        """How far apart the numbers of two overlapping splines can be."""
        return min(self.size - 1, (self.order - 1) * (1 + self.periodic))

    @property
    def pairs(self) -> int:
        return self.size * (self.reach + 1) + 1

    @property
    def numbers(self) -> Array:
        """Each spline's row in the matrix. Taken from both ends in turn, a ring is banded too."""
        k = np.arange(self.size)
        return np.minimum(2 * k, 2 * (self.size - k) - 1) if self.periodic else k

    def pair(self, one: Array, other: Array) -> Array:
        apart = np.abs(one - other)
        present = (apart <= self.reach) & (other < self.size)
        return np.where(present, np.minimum(one, other) * (self.reach + 1) + apart, self.pairs - 1)

    def splines(self) -> AxisMatrix:
        """Coefficients to cells."""
        return _splines(self)

    def summed_products(self, weights: Array, axis: int) -> Array:
        """Replace the cells along ``axis`` with Σ weight·φ_k·φ_l for each pair."""
        head = (slice(None),) * axis
        total = _products(self, 0).apply(weights[*head, :SHORT], axis)
        for first in range(SHORT, self.cells, SHORT):
            total += _products(self, first).apply(weights[*head, first : first + SHORT], axis)
        return total

    def products(self) -> sparse.csr_array:
        """Row i holds φ_k·φ_l at cell i, for each pair."""
        pieces = [_products(self, first).matrix().T for first in range(0, self.cells, SHORT)]
        return sparse.vstack(pieces, format="csr")

    def difference_products(self) -> Array:
        """Row j holds the pairs of DᵀD, for D the j-th difference of the coefficients."""
        return _difference_products(Line(0, self.intervals, 0, 0, self.periodic, self.order))


def _local(line: Line, first: int, stop: int) -> tuple[Array, Array]:
    positions = line.start + line.step * np.arange(first, stop)
    lowest, values = spline_values(line.order, positions.clip(0, np.nextafter(line.intervals, 0)))
    return (lowest[:, None] + np.arange(line.order)) % line.size, values


@cached_if_short(lambda line: line.cells)
def _splines(line: Line) -> AxisMatrix:
    return AxisMatrix(rows_to_matrix(*_local(line, 0, line.cells), line.size))


@cached_if_short(lambda line, first: line.cells)
def _products(line: Line, first: int) -> AxisMatrix:
    """Cells to pairs, for the piece of a line that begins at cell ``first``."""
    columns, values = _local(line, first, min(first + SHORT, line.cells))
    numbers = line.numbers[columns]
    i, j = np.triu_indices(line.order)
    products = values[:, i] * values[:, j]
    if line.size < line.order:  # a spline overlaps itself round a short ring
        products *= 1 + ((numbers[:, i] == numbers[:, j]) & (i != j))
    return AxisMatrix(
        rows_to_matrix(line.pair(numbers[:, i], numbers[:, j]), products, line.pairs).T
    )


@lru_cache(maxsize=64)
def _difference_products(line: Line) -> Array:
    table, numbers = np.zeros((line.order, line.pairs)), line.numbers
    matrix = sparse.eye_array(line.size, format="csr")
    for row in table:
        gram = (matrix.T @ matrix).tocoo()
        row[line.pair(numbers[gram.row], numbers[gram.col])] = gram.data
        count = matrix.shape[0]
        following = np.arange(1, count + line.periodic) % count
        matrix = matrix[following] - matrix[: len(following)]
    return table
