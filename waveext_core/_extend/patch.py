"""Penalised least squares with high-order splines on one block of cells."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .._base.types import Array
from .._linalg.axis_operator import apply_all, apply_all_transposed
from .band import Band
from .line import ORDER, Line

_POWER = ORDER - 1
_MOMENT = 4
_DECAY = 2.0  # of the logarithm of the weight, per knot interval
_LEAST_WEIGHT = 1e-8


class Prior(NamedTuple):
    """The penalty strength·((bend − Δ)/(bend + 4))⁷ on the coefficients: a Matérn field.

    ``bend`` is the square of a typical wavenumber, per knot interval. The larger it is, the
    sooner the fit returns to zero away from the data.
    """

    strength: float
    bend: float


class Tally(NamedTuple):
    """Weighted sums that describe a fit. Those of several patches add up."""

    weight: float  # of the known cells
    misfit: float  # the squared residuals
    freedom: float  # the part of the weight that the fit has used up
    penalty: float  # at strength 1
    bending: float  # the squared fourth differences of the coefficients, times the weight
    curvature: float  # the same for second differences from cell to cell

    @property
    def noise(self) -> float:
        """The variance that the splines leave unexplained."""
        return self.misfit / max(self.weight - self.freedom, 1e-3 * self.weight)


class Patch:
    """The normal equations for the known cells of a block. They depend on the mask alone.

    With ``focus`` the weight of a cell falls with its distance from the gaps, so that detail
    which the splines cannot resolve further in does not disturb the fit where it matters.
    """

    def __init__(self, known: Array, lines: list[Line], focus: bool) -> None:
        self._lines, self._splines = lines, [line.splines() for line in lines]
        self._volume = math.prod(1 / line.step for line in lines)
        self._weights = (known * self._nearness(known) if focus else known).astype(np.float32)
        self._products = weights = self._weights.astype(float)
        for axis, line in enumerate(lines):
            self._products = line.summed_products(self._products, axis)
        self._coverage = apply_all_transposed(self._splines, weights)
        self._band = Band(lines)
        # Random signs estimate the trace of the hat matrix (Hutchinson).
        count = min(max(1, 8000 // int(known.sum())), 32, max(1, 100_000 // known.size))
        signs = np.random.default_rng(0).integers(0, 2, (count, *known.shape), np.int8) * 2 - 1
        self._probes = [apply_all_transposed(self._splines, weights * sign) for sign in signs]

    def fit(self, data: Array, prior: Prior) -> tuple[Array, Tally]:
        """The fit on all cells of the block. ``data`` must be finite in the gaps."""
        terms = _multinomials(len(self._lines), prior.bend) * self._volume
        penalty = terms * prior.strength
        for line in self._lines:
            penalty = np.tensordot(penalty, line.difference_products(), (0, 0))
        factor = self._band.factorised(self._products + penalty)
        rights = np.array(
            [apply_all_transposed(self._splines, data * self._weights), *self._probes]
        )
        rights = rights.reshape(len(rights), -1)
        solutions = self._band.solve(factor, rights)
        coefficients = solutions[0].reshape(self._coverage.shape)
        fitted = apply_all(self._splines, coefficients)
        left = data - fitted
        weight = float(self._coverage.sum())
        return fitted, Tally(
            weight,
            float(np.vdot(left * self._weights, left)),
            float(np.vdot(rights[1:], solutions[1:])) / len(self._probes),
            float(np.vdot(terms, self._difference_energies(coefficients, 0, _POWER))),
            weight * self._covered_energy(coefficients, _MOMENT, per_cell=False),
            weight * self._covered_energy(coefficients, 2, per_cell=True),
        )

    def _nearness(self, known: Array) -> Array:
        gaps = apply_all_transposed(self._splines, 1.0 - known)
        far = gaps < 0.05 * min(self._volume, gaps.max())
        ring = [(ORDER, ORDER) if line.periodic else (0, 0) for line in self._lines]
        distance = ndimage.distance_transform_edt(np.pad(far, ring, "wrap"))
        distance = distance[
            tuple(slice(a, a + n) for (a, _), n in zip(ring, far.shape, strict=True))
        ]
        return apply_all(self._splines, np.maximum(np.exp(-_DECAY * distance), _LEAST_WEIGHT))

    def _difference(self, array: Array, axis: int) -> Array:
        if self._lines[axis].periodic:
            return np.roll(array, -1, axis) - array
        head = (slice(None),) * axis
        return array[*head, 1:] - array[*head, :-1]

    def _difference_energies(self, array: Array, axis: int, most: int) -> Array:
        """The sums of squares of all mixed differences, from this axis on, up to an order."""
        if axis == array.ndim:
            return np.asarray(np.vdot(array, array))
        energies = np.zeros((ORDER,) * (array.ndim - axis))
        for order in range(most + 1):
            energies[order] = self._difference_energies(array, axis + 1, most - order)
            array = self._difference(array, axis)
        return energies

    def _covered_energy(self, coefficients: Array, order: int, per_cell: bool) -> float:
        """The mean square of Δ^(order/2) of the coefficients, where the data determine them."""
        for _ in range(order // 2):
            laplacian = np.zeros_like(coefficients)
            for axis, line in enumerate(self._lines):
                second = (
                    np.roll(coefficients, 1, axis)
                    + np.roll(coefficients, -1, axis)
                    - 2 * coefficients
                )
                laplacian += second * (line.step**2 if per_cell else 1)
            coefficients = laplacian
        inner = tuple(slice(None) if line.periodic else slice(2, -2) for line in self._lines)
        return float(
            np.average(coefficients[inner] ** 2, weights=self._coverage[inner] ** 2 + 1e-300)
        )


def _multinomials(ndim: int, bend: float) -> Array:
    """The weight in the penalty of each mixed difference."""
    counts, lacking = _expansion(ndim)
    return counts * bend**lacking / (bend + 4) ** _POWER


@cache
def _expansion(ndim: int) -> tuple[Array, Array]:
    counts, lacking = np.zeros((ORDER,) * ndim), np.zeros((ORDER,) * ndim)
    for orders in np.ndindex(counts.shape):
        if (rest := _POWER - sum(orders)) >= 0:
            counts[orders] = math.factorial(_POWER) / math.prod(
                map(math.factorial, (*orders, rest))
            )
            lacking[orders] = rest
    return counts, lacking
