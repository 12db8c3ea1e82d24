"""Penalised least squares on one lattice, read as a Gaussian field that is seen through noise."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .._linalg.axis_matrix import AxisMatrix
from .._linalg.axis_operator import apply_all
from .._linalg.multigrid import Laplacian
from .._splines import MixedDifferences, Penalty, SplineSpace, TensorFactor
from .._splines.assembly import point_form, point_sums
from .sample import Sample

_RIDGE = 1e-14  # of the penalty's largest eigenvalue: keeps it definite in floating point
_CANCELLATION = 1e-3


class Model(NamedTuple):
    """The penalty −Δ(1/reach² − Δ)^(order − 1): beyond ``reach`` the field levels off."""

    order: int
    reach: float


class Estimate(NamedTuple):
    """The fit under one model and strength.

    ``deviance`` is −2 log likelihood with the mean and the noise eliminated, plus a constant.
    """

    deviance: float
    model: Model
    log_strength: float
    noise: float  # its variance
    coefficients: Array


class Posterior:
    """The fits to a sample on one lattice. ``cell`` is the width of its cells, in sample units."""

    def __init__(self, space: SplineSpace, sample: Sample) -> None:
        self.space, self.sample = space, sample
        widths = space.widths / sample.units
        self.cell = float(np.exp(np.log(widths).mean()))
        stiffness = tuple(((self.cell / widths) ** 2).tolist())
        self._laplacian = Laplacian(space.shape, (False,) * len(widths), stiffness)
        self._data_form = point_form(space, sample.readings.places, sample.readings.counts)
        self._start_from(np.zeros(space.shape))

    def estimator(self, model: Model) -> Callable[[float], Estimate]:
        """The fit as a function of the logarithm of the penalty's strength."""
        penalty, size = self._penalty(model), self.space.size
        form = penalty.form()
        # The ridge alone holds the mean; that eigenvalue is the same for the data under all models.
        prior = form.factorise().log_determinant() - math.log(penalty.weights.flat[0] * size)
        freedom = self.sample.readings.total - 1

        @functools.cache
        def estimate(log_strength: float) -> Estimate:
            strength = math.exp(log_strength)
            factor = (self._data_form + form * strength).factorise()
            for _ in range(3):
                load = strength * penalty.apply(self._start)
                right = self._right - load
                step = factor.solve(right)
                before = self._misfit + np.vdot(self._start, load)
                total, coefficients = before - np.vdot(step, right), self._start + step
                if total >= _CANCELLATION * before:
                    break
                self._start_from(coefficients)
            noise = max(float(total), 1e-30) / freedom
            volume = factor.log_determinant() - prior - (size - 1) * log_strength
            deviance = freedom * math.log(noise) + volume
            return Estimate(deviance, model, log_strength, noise, coefficients)

        return estimate

    def log_strength(self, model: Model, cutoff: float) -> float:
        """The logarithm of the strength that halves a wave of so many radians a cell."""
        return math.log(
            self.sample.density(self.cell) / self._polynomial(model).eigenvalue(cutoff**2)
        )

    def cutoff(self, estimate: Estimate) -> float:
        """Roughly the inverse of `log_strength`: exactly so for waves far below the reach."""
        log_density = math.log(self.sample.density(self.cell))
        return math.exp((log_density - estimate.log_strength) / (2 * estimate.model.order))

    def variances(self, estimate: Estimate, per_cell: int) -> Array:
        """The variance of the fit, on a grid with ``per_cell`` steps in each cell."""
        penalty, strength = self._penalty(estimate.model), math.exp(estimate.log_strength)
        factor = (self._data_form + penalty.form() * strength).factorise()
        positions = [np.arange(cells * per_cell + 1) / per_cell for cells in self.space.cells]
        variances = factor.variances(positions)
        axes = zip(self.space.axes, positions, strict=True)
        rows = [AxisMatrix(axis.rows(line)) for axis, line in axes]
        for tilt in self._tilts(penalty, strength, factor):
            variances += apply_all(rows, tilt) ** 2
        return estimate.noise * variances

    def _tilts(self, penalty: MixedDifferences, strength: float, factor: TensorFactor) -> Array:
        """Independent changes of the fit, for noise 1, that errors in the plane's slopes cause.

        The plane was taken out of the values, so it adds the trend's term of universal kriging.
        """
        shape = self.space.shape
        planes = np.indices(shape, float).reshape(len(shape), -1)
        planes -= planes.mean(axis=1, keepdims=True)
        loads = strength * np.array(
            [penalty.apply(plane.reshape(shape)).ravel() for plane in planes]
        )
        missed = factor.solve(loads)
        sizes, axes = np.linalg.eigh(loads @ (planes - missed).T)
        weights = axes / np.sqrt(sizes.clip(_RIDGE * np.vdot(loads, planes)))
        return (weights.T @ missed).reshape(-1, *shape)

    def _start_from(self, coefficients: Array) -> None:
        """Solving for a change from these keeps the digits that normal equations would lose."""
        places, residuals, counts, _ = self.sample.readings
        if coefficients.any():
            residuals = self.sample.residuals(self.space, coefficients)
        self._start, self._misfit = coefficients, self.sample.misfit(residuals)
        self._right = point_sums(self.space, places, counts * residuals)

    def _polynomial(self, model: Model) -> Penalty:
        shift = (self.cell / model.reach) ** 2
        return Penalty(self._laplacian, (0.0,) + (shift,) * (model.order - 1))

    def _penalty(self, model: Model) -> MixedDifferences:
        """At strength 1. Plain differences would overstate fine detail, and rough data ring."""
        polynomial = self._polynomial(model)
        penalty = polynomial.on(self.space.axes, integrated=True)
        penalty.weights.flat[0] = _RIDGE * polynomial.largest
        return penalty
