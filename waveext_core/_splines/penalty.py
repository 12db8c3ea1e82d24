"""Penalties on roughness: sums of squared differences of the coefficients.

A `Penalty` is a polynomial in the Laplacian. Multiplied out for a spline space, it is a sum of
`MixedDifferences`. `RunDifferences` are single terms of that sum, taken only in chosen places.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from .._base.types import Array
from .._linalg.axis_matrix import cached_if_short, rows_to_matrix
from .._linalg.multigrid import Laplacian
from .axis import SplineAxis
from .pairs import Pairs
from .tensor_form import TensorForm


@dataclass(frozen=True)
class Penalty:
    """The matrix Q = weight·Π(L + shift) over the ``shifts``, for L minus the Laplacian.

    The shifts (0,) give a membrane, (0, 0) a thin plate and (0, t) a plate under tension. With
    p equal shifts κ², Q is the precision of a Matérn field whose correlation length is 1/κ.
    """

    laplacian: Laplacian
    shifts: tuple[float, ...]
    weight: float = 1.0

    def eigenvalue(self, laplacian: Any) -> Any:
        """The eigenvalue of Q for a wave that has this eigenvalue of L. It may be an array."""
        return math.prod((laplacian + shift for shift in self.shifts), start=self.weight)

    @property
    def largest(self) -> float:
        """A bound on the eigenvalues of Q."""
        return self.eigenvalue(self.laplacian.largest)

    def apply(self, field: Array) -> Array:
        """Q times a field on the Laplacian's grid, whose ends wrap round or are mirrored."""
        # Factor by factor, so that rounding errors are not magnified over wide gaps.
        for shift in self.shifts:
            field = self.laplacian.apply(field, shift)
        if self.weight != 1:
            field *= self.weight
        return field

    def matrix(self) -> Array:
        """Q as a dense matrix, for a small grid."""
        shape = self.laplacian.shape
        size = math.prod(shape)
        return self.apply(np.eye(size).reshape(size, *shape)).reshape(size, size)

    def on(self, axes: Sequence[SplineAxis], *, integrated: bool = False) -> MixedDifferences:
        """The penalty on the coefficients of splines, with free ends instead of mirrored ones."""
        orders, ways = _multinomials(len(axes), len(self.shifts))
        polynomial = np.poly(np.negative(self.shifts))[::-1] * self.weight
        weights = ways * polynomial.take(orders.sum(axis=0), mode="clip")
        for order, stiffness in zip(orders, self.laplacian.stiffness, strict=True):
            weights *= float(stiffness) ** order
        return MixedDifferences(tuple(axes), weights, integrated)


@dataclass(frozen=True, eq=False)
class MixedDifferences:
    """Σ weights[i, j, …]·‖Δ₀ⁱ Δ₁ʲ ⋯ c‖², for Δₐ the difference along axis a.

    The differences are the coefficients of a B-spline's derivative. If ``integrated``, the norm
    is that of the derivative itself, which counts fine detail less than its coefficients do.
    """

    axes: tuple[SplineAxis, ...]
    weights: Array
    integrated: bool

    def form(self) -> TensorForm:
        """The penalty's matrix, to be added to that of the data."""
        entries = self.weights
        for axis in self.axes:
            table = _energy_pairs(axis, self.integrated)[: len(entries)]
            entries = np.tensordot(entries, table, (0, 0))
        return TensorForm(self.axes, entries)

    def energy(self, coefficients: Array) -> float:
        """The penalty's value. Differences lose fewer digits than the matrix would."""
        if self.integrated:
            return float(np.vdot(coefficients, self.apply(coefficients)))
        return self._sum_of_squares(self.weights, coefficients, 0)

    def apply(self, coefficients: Array) -> Array:
        """The penalty's matrix times the coefficients, by differences too."""
        return self._applied(self.weights, coefficients, 0)

    def _sum_of_squares(self, weights: Array, array: Array, axis: int) -> float:
        if weights.ndim == 0:
            return float(weights * np.vdot(array, array))
        total = 0.0
        for order in range(_highest_order(weights) + 1):
            array = self._difference(array, axis) if order else array
            total += self._sum_of_squares(weights[order], array, axis + 1)
        return total

    def _applied(self, weights: Array, array: Array, axis: int) -> Array:
        from scipy import ndimage

        if weights.ndim == 0:
            return weights * array
        own, result = self.axes[axis], np.zeros_like(array)
        for order in range(_highest_order(weights) + 1):
            array = self._difference(array, axis) if order else array
            part = self._applied(weights[order], array, axis + 1)
            if self.integrated:
                mode = "wrap" if own.periodic else "constant"
                part = ndimage.correlate1d(part, _overlaps(own.order - order), axis, mode=mode)
            for _ in range(order):
                part = self._difference_transposed(part, axis)
            result += part
        return result

    def _difference(self, array: Array, axis: int) -> Array:
        if self.axes[axis].periodic:
            return np.roll(array, -1, axis) - array
        head = (slice(None),) * axis
        return array[*head, 1:] - array[*head, :-1]

    def _difference_transposed(self, array: Array, axis: int) -> Array:
        if self.axes[axis].periodic:
            return np.roll(array, 1, axis) - array
        return -np.diff(array, axis=axis, prepend=0, append=0)


class RunDifferences:
    """The penalty ‖Dc‖² = weight·Σ(difference over a run)², for chosen runs of coefficients.

    Each column of ``runs`` holds the flat indices of p + 1 neighbours along an axis. Their p-th
    difference, scaled to norm 1, vanishes on polynomials of a degree below p. For B-splines of
    order p it is the jump of the highest derivative: the ghost penalty of cut-cell methods.
    """

    def __init__(self, runs: Array, weight: float) -> None:
        self._runs, self._taps = runs, math.sqrt(weight) * unit_difference(len(runs) - 1)

    def differences(self, coefficients: Array) -> Array:
        """D times the coefficients."""
        return self._taps @ coefficients.take(self._runs)

    def add_transposed(self, differences: Array, out: Array) -> None:
        """Add Dᵀ times these to ``out``. In two steps, the rounding of DᵀDc stays in D's rows."""
        terms = self._taps[:, None] * differences
        np.add.at(out.ravel(), self._runs.ravel(), terms.ravel())

    def rows(self, size: int) -> sparse.csr_array:
        """D as a matrix, for ``size`` coefficients."""
        return rows_to_matrix(self._runs.T, np.broadcast_to(self._taps, self._runs.T.shape), size)


def unit_difference(order: int) -> Array:
    """The weights of the difference of this order, scaled to norm 1."""
    taps = np.array([(-1) ** j * math.comb(order, j) for j in range(order + 1)], float)
    return taps / np.linalg.norm(taps)


def _highest_order(weights: Array) -> int:
    return int(weights.nonzero()[0].max(initial=-1))


@cache
def _multinomials(ndim: int, degree: int) -> tuple[Array, Array]:
    """The orders of each mixed difference, and how often it occurs in that power of L."""
    orders = np.indices((degree + 1,) * ndim)
    ways = np.zeros(orders.shape[1:])
    for own in np.ndindex(ways.shape):
        if sum(own) <= degree:
            ways[own] = math.factorial(sum(own)) / math.prod(map(math.factorial, own))
    return orders, ways


@cache
def _overlaps(order: int) -> Array:
    """The integrals of a B-spline times each of its shifts: a row of their Gram matrix."""
    ring = SplineAxis.of_order(order, 2 * order - 1, periodic=True)
    return ring.gram().toarray()[order - 1]


@cached_if_short(lambda axis, integrated: axis.size)
def _energy_pairs(axis: SplineAxis, integrated: bool) -> Array:
    """Row j holds the `Pairs` of the squared norm of the j-th difference."""
    pairs, short = Pairs(axis), axis._replace(cells=2 * axis.order)
    if not axis.periodic and axis.cells > short.cells:  # the rows between the ends are all alike
        rows = _energy_pairs(short, integrated)[:, :-1].reshape(axis.order, short.size, -1)
        counts = 1 + (axis.cells - short.cells) * (np.arange(short.size) == axis.order)
        return np.pad(rows.repeat(counts, axis=1).reshape(axis.order, -1), [(0, 0), (0, 1)])
    table = []
    for order in range(axis.order):
        weighted = difference = axis.difference(order)
        if integrated:
            taps, size = _overlaps(axis.order - order), difference.shape[0]
            columns = np.add.outer(np.arange(size), np.arange(len(taps)) - len(taps) // 2)
            entries = taps * (axis.periodic | (columns >= 0) & (columns < size))
            weighted = rows_to_matrix(columns % size, entries, size) @ difference
        table.append(pairs.of_matrix(difference.T @ weighted))
    return np.array(table)
