"""The tensor products of the splines of several axes, on a box."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import sparse

from .._base.types import Array, Bounds, Shape
from .._linalg.axis_matrix import rows_to_matrix
from .._linalg.axis_operator import AxisOperator
from .._wavelets import Refinable
from . import evaluation
from .axis import SplineAxis


@dataclass(frozen=True, eq=False)
class SplineSpace:
    """Splines on cells of ``widths`` from the corner ``low``.

    Coefficients are arrays of `shape`, and matrices number them in C order. Points are arrays
    of shape (m, d). A ``derivative`` gives the order along each axis, in the box's units.
    """

    axes: tuple[SplineAxis, ...]
    low: Array
    widths: Array

    @classmethod
    def on_box(cls, father: Refinable, box: Bounds, n: Shape) -> SplineSpace:
        """The periodic basis of an `Approximation`."""
        low, high = np.transpose(box)
        return cls(tuple(SplineAxis(father, cells, True) for cells in n), low, (high - low) / n)

    @property
    def cells(self) -> Shape:
        """The number of cells along each axis."""
        return tuple(axis.cells for axis in self.axes)

    @property
    def shape(self) -> Shape:
        """The number of functions along each axis."""
        return tuple(axis.size for axis in self.axes)

    @property
    def size(self) -> int:
        """The number of functions."""
        return math.prod(self.shape)

    @property
    def high(self) -> Array:
        """The corner opposite to ``low``."""
        return self.low + self.widths * self.cells

    def in_cells(self, points: Array) -> Array:
        """The positions of the points, one row an axis, counted in cells from ``low``."""
        return ((points - self.low) / self.widths).T

    def evaluate(self, coefficients: Array, points: Array) -> Array:
        """The spline's values at the points, without building their `rows`."""
        return evaluation.on_axes(coefficients, self.axes, list(self.in_cells(points)))

    def functions_over(self, cells: Array) -> Array:
        """For cells of shape (d, m), the flat indices of the functions over each, one row a cell.

        Along each axis they run from the last function to the first.
        """
        result = np.zeros((cells.shape[1], 1), np.intp)
        for axis, line in zip(self.axes, cells, strict=True):
            result = _row_by_row(np.add, result * axis.size, axis.functions_over(line).T)
        return result

    def rows(self, points: Array, derivative: Sequence[int] | None = None) -> sparse.csr_array:
        """The matrix that takes flattened coefficients to a derivative's values at the points."""
        columns, entries = np.zeros((len(points), 1), np.intp), np.ones((len(points), 1))
        orders = self._orders(derivative)
        for axis, line, order in zip(self.axes, self.in_cells(points), orders, strict=True):
            functions, values = axis.local(line, order)
            columns = _row_by_row(np.add, columns * axis.size, functions.T)
            entries = _row_by_row(np.multiply, entries, values.T)
        return rows_to_matrix(columns, entries / np.prod(self.widths**orders), self.size)

    def gram(self, derivative: Sequence[int] | None = None) -> sparse.csr_array:
        """The matrix G for which cᵀGc is the integral over the box of the squared derivative."""
        axes = zip(self.axes, self.widths, self._orders(derivative), strict=True)
        factors = [axis.gram(order) * width ** (1 - 2 * order) for axis, width, order in axes]
        return sparse.csr_array(reduce(sparse.kron, factors))

    def refined(self) -> SplineSpace:
        """The space with each cell halved along every axis. It contains this one."""
        return SplineSpace(tuple(axis.refined() for axis in self.axes), self.low, self.widths / 2)

    def two_scale(self) -> list[AxisOperator]:
        """The factors, for `apply_all`, that take coefficients to those in the `refined` space."""
        return [axis.two_scale() for axis in self.axes]

    def window(self, first: Shape, cells: Shape) -> tuple[SplineSpace, tuple[Array, ...]]:
        """The space on a block of cells, and the index that picks its coefficients from ours.

        Windows and `refined` in turn give the small levels round a singular point.
        """
        axes, indices = [], []
        for axis, start, count in zip(self.axes, first, cells, strict=True):
            axes.append(own := SplineAxis(axis.father, count, periodic=False))
            functions = np.arange(own.size) + (start + own.start - axis.start)
            indices.append(functions % axis.size if axis.periodic else functions)
        low = self.low + self.widths * first
        return SplineSpace(tuple(axes), low, self.widths), np.ix_(*indices)

    def _orders(self, derivative: Sequence[int] | None) -> Shape:
        return (0,) * len(self.axes) if derivative is None else tuple(derivative)


def _row_by_row(combine: np.ufunc, one: Array, other: Array) -> Array:
    """For each row, every entry of ``one`` combined with every entry of ``other``."""
    width = one.shape[1] * other.shape[1]
    return combine(one[:, :, None], other[:, None]).reshape(len(one), width)
