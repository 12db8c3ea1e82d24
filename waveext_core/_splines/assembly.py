"""The normal equations AᵀWA·c = AᵀW·f on a whole tensor space, for A the splines' values.

A itself is never built. The weights are summed against the products of the splines one axis at
a time (sum factorisation). Scattered points are first summed within their cells.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse

from .._base.types import Array
from .._linalg.axis_matrix import SHORT, AxisMatrix, cached_if_short, rows_to_matrix, summation
from .._linalg.axis_operator import apply_all
from .._wavelets import Refinable
from .axis import SplineAxis
from .pairs import Pairs
from .space import SplineSpace
from .tensor_form import TensorForm

_CHUNK_ENTRIES = 1 << 18

Basis = Callable[[Array], Array]


class SampledAxis(NamedTuple):
    """An axis with evenly spaced ``samples``. Number i lies ``start + i·step`` cells along."""

    axis: SplineAxis
    samples: int
    start: float
    step: float

    def positions(self, first: int, stop: int) -> Array:
        """Where these samples lie, in cells."""
        return self.start + self.step * np.arange(first, min(stop, self.samples))

    def rows(self) -> AxisMatrix:
        """The matrix that takes coefficients to samples."""
        return _rows(self)


def grid_form(lines: Sequence[SampledAxis], weights: Array) -> TensorForm:
    """The sum of the squared values on a tensor grid of samples, each times its weight."""
    for axis, line in enumerate(lines):
        head = (slice(None),) * axis
        total = _products(line, 0).apply(weights[*head, :SHORT], axis)
        for first in range(SHORT, line.samples, SHORT):
            total += _products(line, first).apply(weights[*head, first : first + SHORT], axis)
        weights = total
    return TensorForm(tuple(line.axis for line in lines), weights)


def point_form(space: SplineSpace, points: Array, weights: Array) -> TensorForm:
    """The sum of the squared values at scattered points, each times its weight.

    On a cell the products of two B-splines of order p have degree 2p − 2. So 2p − 1 Chebyshev
    moments of the points along each axis give them all.
    """
    bases, series = zip(*(_product_series(axis.father) for axis in space.axes), strict=True)
    sums = _cell_sums(space, points, weights, bases)
    for index, (axis, table) in enumerate(zip(space.axes, series, strict=True)):
        pairs, before, after = Pairs(axis), sums.shape[:index], sums.shape[index + 1 :]
        numbers, counts = pairs.of_functions(axis.functions_over(np.arange(axis.cells)))
        moments = sums.reshape(-1, table.shape[1], math.prod(after))
        products = ((table * counts[:, None]) @ moments).reshape(*before, -1, *after)
        sums = summation(numbers.T.ravel(), pairs.size).apply(products, index)
    return TensorForm(space.axes, sums)


def point_sums(space: SplineSpace, points: Array, values: Array) -> Array:
    """Aᵀ·values: for each spline, the sum over the points of its value times theirs."""
    gather = [
        summation(axis.functions_over(np.arange(axis.cells)).T.ravel(), axis.size)
        for axis in space.axes
    ]
    bases = [axis.father.shifts for axis in space.axes]
    return apply_all(gather, _cell_sums(space, points, values, bases))


@cached_if_short(lambda line: line.samples)
def _rows(line: SampledAxis) -> AxisMatrix:
    functions, values = line.axis.local(line.positions(0, line.samples))
    return AxisMatrix(rows_to_matrix(functions[::-1].T, values[::-1].T, line.axis.size))


@cached_if_short(lambda line, first: line.samples)
def _products(line: SampledAxis, first: int) -> AxisMatrix:
    """Samples to pairs, for the piece of an axis that begins at sample ``first``."""
    return AxisMatrix(Pairs(line.axis).products(line.positions(first, first + SHORT)).T)


@cache
def _product_series(father: Refinable) -> tuple[Basis, Array]:
    """Chebyshev's polynomials on a cell, and the series in them of each product of two splines."""
    terms = 2 * father.width - 1

    def basis(fractions: Array) -> Array:
        return chebyshev.chebvander(2 * fractions - 1, terms - 1).T

    nodes = (chebyshev.chebpts1(terms) + 1) / 2
    splines, (i, j) = father.shifts(nodes), np.triu_indices(father.width)
    return basis, np.linalg.solve(basis(nodes).T, (splines[i] * splines[j]).T).T


def _cell_sums(space: SplineSpace, points: Array, weights: Array, bases: Sequence[Basis]) -> Array:
    """Σ weight·Π basis(place in the cell), indexed by cell·terms + term along each axis."""
    terms = [len(basis(np.zeros(0))) for basis in bases]
    leading = math.prod(terms[:-1])
    sums = np.zeros((math.prod(space.cells) * leading, terms[-1]))
    # Each chunk passes over all the sums, so it should not be much smaller than they are.
    step = max(_CHUNK_ENTRIES, sums.size // 2) // max(leading, terms[-1])
    for start in range(0, len(points), step):
        lines = zip(space.axes, space.in_cells(points[start : start + step]), strict=True)
        cells, fractions = zip(*(axis.locate(line) for axis, line in lines), strict=True)
        entries = weights[start : start + step, None]
        for basis, t in zip(bases[:-1], fractions, strict=False):
            entries = (entries[:, :, None] * basis(t).T[:, None]).reshape(len(t), -1)
        cell = np.ravel_multi_index(cells, space.cells, mode="wrap")
        rows = (cell[:, None] * leading + np.arange(leading)).ravel()
        pointers = np.arange(len(cell) + 1) * leading
        spread = sparse.csc_array((entries.ravel(), rows, pointers), (len(sums), len(cell)))
        sums += spread @ bases[-1](fractions[-1]).T
    interleaved = [axis + half * len(terms) for axis in range(len(terms)) for half in (0, 1)]
    sums = sums.reshape(*space.cells, *terms).transpose(interleaved)
    return sums.reshape(np.multiply(space.cells, terms))
