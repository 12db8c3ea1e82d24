"""The shifts of one refinable function along one axis. Lengths are counted in cells."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._base.types import Array
from .._linalg.axis_matrix import AxisMatrix, rows_to_matrix
from .._linalg.axis_operator import AxisOperator
from .._linalg.banded import Banded
from .._wavelets.refinable import BSpline, Refinable


class SplineAxis(NamedTuple):
    """The shifts of ``father`` that reach a row of ``cells``.

    On a periodic axis function k is φ(t − k), as in a wavelet basis. On any other they are
    numbered from the one that ends after the first cell, so there are ``order`` − 1 more.
    """

    father: Refinable
    cells: int
    periodic: bool

    @classmethod
    def of_order(cls, order: int, cells: int, periodic: bool = False) -> SplineAxis:
        """B-splines of degree ``order`` − 1, of which number k ends at k + 1."""
        return cls(_bspline(order), cells, periodic)

    @property
    def order(self) -> int:
        """How many functions reach each cell. For B-splines that is their order."""
        return self.father.width

    @property
    def size(self) -> int:
        """The number of functions."""
        return self.cells if self.periodic else self.cells + self.order - 1

    @property
    def start(self) -> int:
        """Where the support of function 0 begins."""
        return self.father.start if self.periodic else 1 - self.order

    def centres(self) -> Array:
        """The middle of each support. A line's B-spline coefficients are its values there."""
        return np.arange(self.size) + (self.start + self.order / 2)

    def functions_over(self, cells: Array) -> Array:
        """The functions that reach each cell, from the last to the first, one column a cell."""
        functions = cells - (self.start + np.arange(self.order))[:, None]
        if not self.periodic:
            return functions
        is_power_of_two = self.cells.bit_count() == 1  # for which a mask beats a division
        return functions & (self.cells - 1) if is_power_of_two else functions % self.cells

    def locate(self, positions: Array) -> tuple[Array, Array]:
        """The cell of each position, and the place in it from 0 to 1.

        Beyond the ends of an axis that is not periodic, the outer cells go on.
        """
        cells = np.floor(positions)
        if not self.periodic:
            cells = cells.clip(0, self.cells - 1)
        return cells.astype(np.intp), positions - cells

    def local(self, positions: Array, derivative: int = 0) -> tuple[Array, Array]:
        """The functions that reach each position, and their values there, one column each."""
        unknown = np.isnan(positions)
        cells, fractions = self.locate(np.where(unknown, 0.0, positions))
        values = cell_values(self.father, fractions, derivative)
        values[:, unknown] = np.nan
        return self.functions_over(cells), values

    def rows(self, positions: Array, derivative: int = 0) -> sparse.csr_array:
        """The matrix that takes coefficients to a derivative's values at the positions."""
        functions, values = self.local(positions, derivative)
        pointers = np.arange(len(positions) + 1) * self.order
        shape = (len(positions), self.size)
        return sparse.csr_array((values.T.ravel(), functions.T.ravel(), pointers), shape)

    def gram(self, derivative: int = 0) -> sparse.csr_array:
        """The integrals over the cells of the products of the B-splines' derivatives."""
        if not self.father.is_spline:
            raise ValueError("Gauss's rule integrates only the products of splines exactly.")
        nodes, weights = np.polynomial.legendre.leggauss(self.order)
        rows = self.rows(np.add.outer(np.arange(self.cells), (nodes + 1) / 2).ravel(), derivative)
        return sparse.csr_array(rows.T @ (rows * np.tile(weights / 2, self.cells)[:, None]))

    def difference(self, order: int) -> sparse.csr_array:
        """The matrix that takes the forward differences of this order of the coefficients."""
        matrix = sparse.eye_array(self.size, format="csr")
        for _ in range(order):
            count = matrix.shape[0]
            following = np.arange(1, count + self.periodic) % count
            matrix = matrix[following] - matrix[: len(following)]
        return matrix

    def refined(self) -> SplineAxis:
        """The axis with each cell halved."""
        return self._replace(cells=2 * self.cells)

    def two_scale(self) -> AxisOperator:
        """The matrix that writes a function of this axis in the basis of the `refined` one."""
        return _two_scale(self)


def cell_values(father: Refinable, fractions: Array, derivative: int = 0) -> Array:
    """A derivative of the functions over a cell, from the last to the first, at places in it."""
    if derivative == 0:
        return father.shifts(fractions)
    if father.width == 1:
        return np.zeros((1, len(fractions)))
    lower = cell_values(father.differentiated, fractions, derivative - 1)
    return np.diff(lower, axis=0, prepend=0, append=0)


def parent_weights(father: Refinable) -> Array:
    """The two-scale relation, for functions that are numbered by the first cell they reach.

    Fine coefficient i is the sum over j of entry (j, i mod 2) times coarse coefficient i//2 − j.
    """
    parents = father.width // 2 + 1
    return np.append(father.mask.values, 0)[: 2 * parents].reshape(parents, 2)


@cache
def _bspline(order: int) -> BSpline:
    return BSpline(order, 1 - order)


@lru_cache(maxsize=256)
def _two_scale(axis: SplineAxis) -> AxisOperator:
    if axis.periodic:
        return Banded(axis.father.mask, 2, axis.cells)
    weights, first_cells = parent_weights(axis.father), np.arange(axis.start, 2 * axis.cells)
    parents = (first_cells >> 1)[:, None] - np.arange(len(weights)) - axis.start
    # A parent before the first function has the weight 0.
    return AxisMatrix(rows_to_matrix(parents.clip(0), weights.T[first_cells & 1], axis.size))
