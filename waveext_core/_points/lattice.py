"""Quintic splines on a block of cells, and their sums over scattered points."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse

from .._base.types import Array, Shape
from .._extend.axis import spline_values
from .._extend.band import factorisation_flops
from .._extend.line import Line
from .._functions import evaluation
from .._linalg.axis_matrix import AxisMatrix, rows_to_matrix
from .._linalg.axis_operator import apply_all
from .._wavelets.refinable import BSpline

ORDER = 6
_CHUNK_ENTRIES = 1 << 21


@dataclass(frozen=True, eq=False)
class Lattice:
    """``counts`` cells of ``widths`` from the corner ``low``. Nothing wraps round."""

    low: Array
    widths: Array
    counts: Shape

    @functools.cached_property
    def lines(self) -> list[Line]:
        return [Line(0, count, 0.0, 0.0, False, ORDER) for count in self.counts]

    @property
    def shape(self) -> Shape:
        return tuple(line.size for line in self.lines)

    @property
    def flops(self) -> float:
        return factorisation_flops(self.lines)

    def in_cells(self, points: Array) -> Array:
        return ((points - self.low) / self.widths).T

    def at(self, coefficients: Array, points: Array) -> Array:
        padded = np.pad(coefficients, [(0, (1 << n.bit_length()) - n) for n in self.shape])
        fathers = [BSpline(ORDER, 1 - ORDER)] * len(self.counts)
        return evaluation.at_points(padded, fathers, list(self.in_cells(points)))

    def summed(self, points: Array, weights: Array) -> Array:
        """Σ weight·φ_k over the points, for each spline."""
        sums = self._by_cell(points, weights, ORDER, lambda t: spline_values(ORDER, t)[1])
        indices = [(np.arange(count)[:, None] + np.arange(ORDER)).ravel() for count in self.counts]
        gather = [rows_to_matrix(i[:, None], np.ones((len(i), 1)), i[-1] + 1).T for i in indices]
        return apply_all([AxisMatrix(matrix) for matrix in gather], sums)

    def summed_products(self, points: Array) -> Array:
        """Σ φ_k·φ_l over the points, for each pair.

        On a cell the 21 products along an axis have degree 10, so 11 moments give them all.
        """
        terms = 2 * ORDER - 1
        nodes = (chebyshev.chebpts1(terms) + 1) / 2

        def basis(t: Array) -> Array:
            return chebyshev.chebvander(2 * t - 1, terms - 1)

        i, j = np.triu_indices(ORDER)
        splines = spline_values(ORDER, nodes)[1]
        series = np.linalg.solve(basis(nodes), splines[:, i] * splines[:, j])
        gather = []
        for line in self.lines:
            cell = np.repeat(np.arange(line.intervals), terms)[:, None]
            entries = np.tile(series, (line.intervals, 1))
            gather.append(rows_to_matrix(line.pair(cell + i, cell + j), entries, line.pairs).T)
        moments = self._by_cell(points, np.ones(len(points)), terms, basis)
        return apply_all([AxisMatrix(matrix) for matrix in gather], moments)

    def _by_cell(
        self, points: Array, weights: Array, terms: int, basis: Callable[[Array], Array]
    ) -> Array:
        """Σ weight·Π basis(position in the cell), indexed by cell·terms + term on each axis."""
        ndim, cells = len(self.counts), math.prod(self.counts)
        leading = terms ** (ndim - 1)
        sums = np.zeros((cells * leading, terms))
        for start in range(0, len(points), step := _CHUNK_ENTRIES // max(leading, terms)):
            fractions, whole = np.modf(self.in_cells(points[start : start + step]))
            entries = weights[start : start + step, None]
            for t in fractions[:-1]:
                entries = (entries[:, :, None] * basis(t)[:, None]).reshape(len(t), -1)
            cell = np.ravel_multi_index(tuple(whole.astype(np.intp)), self.counts)
            rows = (cell[:, None] * leading + np.arange(leading)).ravel()
            pointers = np.arange(len(cell) + 1) * leading
            spread = sparse.csc_array((entries.ravel(), rows, pointers), (len(sums), len(cell)))
            sums += spread @ basis(fractions[-1])
        interleaved = [axis + half * ndim for axis in range(ndim) for half in (0, 1)]
        sums = sums.reshape(*self.counts, *(terms,) * ndim).transpose(interleaved)
        return sums.reshape([count * terms for count in self.counts])
