"""Penalised least squares with high-order splines on one block of cells."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .._base.types import Array
from .._linalg.axis_operator import apply_all, apply_all_transposed
from .._linalg.multigrid import Laplacian
from .._splines import MixedDifferences, Penalty
from .._splines.assembly import SampledAxis, grid_form

ORDER = 8
_POWER = ORDER - 1
_MOMENT = 4
_DECAY = 2.0  # of the logarithm of the weight, per knot interval
_LEAST_WEIGHT = 1e-8


class Prior(NamedTuple):
    """The penalty strength·((shift − Δ)/(shift + 4))⁷ on the coefficients: a Matérn field.

    ``shift`` is the square of a typical wavenumber, per knot interval. The larger it is, the
    sooner the fit returns to zero away from the data.
    """

    strength: float
    shift: float


class FitStatistics(NamedTuple):
    """Weighted sums that describe a fit. Those of several patches add up."""

    weight: float  # of the known cells
    misfit: float  # the squared residuals
    freedom: float  # the part of the weight that the fit has used up
    penalty: float  # at strength 1
    fourth_differences: (
        float  # the squared fourth differences of the coefficients, times the weight
    )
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

    def __init__(self, known: Array, lines: list[SampledAxis], focus: bool) -> None:
        self._lines, self._splines = lines, [line.rows() for line in lines]
        self._volume = math.prod(1 / line.step for line in lines)
        self._weights = (known * self._nearness(known) if focus else known).astype(np.float32)
        weights = self._weights.astype(float)
        self._data_form = grid_form(lines, weights)
        self._coverage = apply_all_transposed(self._splines, weights)
        # Random signs estimate the trace of the hat matrix (Hutchinson).
        count = min(max(1, 8000 // int(known.sum())), 32, max(1, 100_000 // known.size))
        signs = np.random.default_rng(0).integers(0, 2, (count, *known.shape), np.int8) * 2 - 1
        self._probes = [apply_all_transposed(self._splines, weights * sign) for sign in signs]

    def fit(self, data: Array, prior: Prior) -> tuple[Array, FitStatistics]:
        """The fit on all cells of the block. ``data`` must be finite in the gaps."""
        penalty = self._penalty(prior.shift)
        factor = (self._data_form + penalty.form() * prior.strength).factorise()
        right = apply_all_transposed(self._splines, data * self._weights)
        rights = np.array([right, *self._probes])
        solutions = factor.solve(rights)
        coefficients = solutions[0]
        fitted = apply_all(self._splines, coefficients)
        left = data - fitted
        weight = float(self._coverage.sum())
        return fitted, FitStatistics(
            weight,
            float(np.vdot(left * self._weights, left)),
            float(np.vdot(rights[1:], solutions[1:])) / len(self._probes),
            penalty.energy(coefficients),
            weight * self._covered_energy(coefficients, _MOMENT, per_cell=False),
            weight * self._covered_energy(coefficients, 2, per_cell=True),
        )

    def _penalty(self, shift: float) -> MixedDifferences:
        """The penalty of a `Prior` of strength 1, weighted by the cells in a knot interval."""
        axes = [line.axis for line in self._lines]
        shape, periodic = zip(*((axis.size, axis.periodic) for axis in axes), strict=True)
        laplacian = Laplacian(shape, periodic, (1.0,) * len(axes))
        return Penalty(laplacian, (shift,) * _POWER, self._volume / (shift + 4) ** _POWER).on(axes)

    def _nearness(self, known: Array) -> Array:
        gaps = apply_all_transposed(self._splines, 1.0 - known)
        far = gaps < 0.05 * min(self._volume, gaps.max())
        ring = [(ORDER, ORDER) if line.axis.periodic else (0, 0) for line in self._lines]
        distance = ndimage.distance_transform_edt(np.pad(far, ring, "wrap"))
        distance = distance[
            tuple(slice(a, a + n) for (a, _), n in zip(ring, far.shape, strict=True))
        ]
        return apply_all(self._splines, np.maximum(np.exp(-_DECAY * distance), _LEAST_WEIGHT))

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
        inner = tuple(slice(None) if line.axis.periodic else slice(2, -2) for line in self._lines)
        return float(
            np.average(coefficients[inner] ** 2, weights=self._coverage[inner] ** 2 + 1e-300)
        )
