"""A flat storage for symmetric banded matrices along one axis: one entry a pair of splines.

The product of two tensor splines is the product of one such pair from each axis. So a matrix
on a tensor space is an array with an axis of pairs for each axis of the space.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._base.types import Array
from .._linalg.axis_matrix import rows_to_matrix
from .axis import SplineAxis


class Pairs(NamedTuple):
    """The pair of the ranks k and k + δ has the number k·(reach + 1) + δ.

    A last entry stands for all pairs that do not overlap, and stays zero.
    """

    axis: SplineAxis

    @property
    def reach(self) -> int:
        """How far apart the ranks of two overlapping splines can be."""
        return min(self.axis.size - 1, (self.axis.order - 1) * (1 + self.axis.periodic))

    @property
    def size(self) -> int:
        """The number of entries."""
        return self.axis.size * (self.reach + 1) + 1

    @property
    def ranks(self) -> Array:
        """Each spline's row in the matrix. Taken from both ends in turn, a ring is banded too."""
        k = np.arange(self.axis.size)
        return np.minimum(2 * k, 2 * (len(k) - k) - 1) if self.axis.periodic else k

    def number(self, one: Array, other: Array) -> Array:
        """The entry that belongs to two ranks."""
        present = (np.abs(one - other) <= self.reach) & (other >= 0) & (other < self.axis.size)
        return np.where(present, self._of_overlapping(one, other), self.size - 1)

    def of_matrix(self, matrix: sparse.sparray) -> Array:
        """The entries of a symmetric matrix."""
        entries, ranks, result = matrix.tocoo(), self.ranks, np.zeros(self.size)
        result[self.number(ranks[entries.row], ranks[entries.col])] = entries.data
        return result

    def products(self, positions: Array) -> sparse.csr_array:
        """The matrix whose row i holds φ_k·φ_l at position i, for each pair."""
        # From the first function to the last, so that the rows need no sorting.
        functions, values = (each[::-1] for each in self.axis.local(positions))
        i, j = np.triu_indices(self.axis.order)
        numbers, counts = self.of_functions(functions)
        products = values[i] * values[j]
        products[counts > 1] *= 2
        return rows_to_matrix(numbers.T, products.T, self.size)

    def of_functions(self, functions: Array) -> tuple[Array, Array]:
        """The entry for each two functions over a cell, in the order of `np.triu_indices`.

        Also how often their product counts: twice where a spline meets itself round a short ring.
        """
        i, j = np.triu_indices(self.axis.order)
        ranks = self.ranks[functions]
        return self._of_overlapping(ranks[i], ranks[j]), 1 + (
            (i != j) & ((i - j) % self.axis.size == 0)
        )

    def _of_overlapping(self, one: Array, other: Array) -> Array:
        return np.minimum(one, other) * self.reach + np.maximum(one, other)
