"""Penalised least squares on one lattice, read as a Gaussian field that is seen through noise."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._base.types import Array
from .._extend.axis import spline_values
from .._extend.band import Band
from .._extend.line import Line
from .._linalg.axis_matrix import AxisMatrix
from .._linalg.axis_operator import apply_all
from .lattice import ORDER, Lattice

_RIDGE = 1e-14  # of the penalty's largest eigenvalue: keeps it definite in floating point
_CANCELLATION = 1e-3


class Model(NamedTuple):
    """The penalty −Δ(1/reach² − Δ)^(order − 1): beyond ``reach`` the field levels off."""

    order: int
    reach: float


class Estimate(NamedTuple):
    """``deviance`` is −2 log likelihood with the mean and the noise eliminated, plus a constant."""

    deviance: float
    model: Model
    log_strength: float
    noise: float  # its variance
    coefficients: Array


class Posterior:
    """``values`` at ``points``; ``units`` is the length that counts as 1 along each axis."""

    def __init__(self, lattice: Lattice, points: Array, values: Array, units: Array) -> None:
        self.lattice, self._points, self._values = lattice, points, values
        widths = lattice.widths / units
        self.cell = float(np.exp(np.log(widths).mean()))
        self._stiffness = (self.cell / widths) ** 2
        self._band, self._products = Band(lattice.lines), lattice.summed_products(points)
        self._anchor(np.zeros(lattice.shape))

    def estimator(self, model: Model) -> Callable[[float], Estimate]:
        """The fit as a function of the logarithm of the penalty's strength."""
        terms = self._terms(model)
        penalty, size = self._pairs(terms), math.prod(self.lattice.shape)
        # The ridge alone holds the mean; that eigenvalue is the same for the data under all models.
        prior = _log_determinant(self._band.factorised(penalty)) - math.log(terms.flat[0] * size)
        freedom = len(self._values) - 1

        @functools.cache
        def estimate(log_strength: float) -> Estimate:
            strength = math.exp(log_strength)
            factor = self._band.factorised(self._products + strength * penalty)
            for _ in range(3):
                pull = strength * _applied(terms, self._start)
                right = self._right - pull
                step = self._band.solve(factor, right.reshape(1, -1)).reshape(right.shape)
                before = self._misfit + np.vdot(self._start, pull)
                total, coefficients = before - np.vdot(step, right), self._start + step
                if total >= _CANCELLATION * before:
                    break
                self._anchor(coefficients)
            noise = max(float(total), 1e-30) / freedom
            volume = _log_determinant(factor) - prior - (size - 1) * log_strength
            deviance = freedom * math.log(noise) + volume
            return Estimate(deviance, model, log_strength, noise, coefficients)

        return estimate

    def residuals(self, coefficients: Array) -> Array:
        return self._values - self.lattice.at(coefficients, self._points)

    def variances(self, estimate: Estimate, per_cell: int) -> Array:
        """Of the fit, on a grid with ``per_cell`` steps in each cell."""
        terms = self._terms(estimate.model) * math.exp(estimate.log_strength)
        factor = self._band.factorised(self._products + self._pairs(terms))
        lines = [
            line._replace(cells=line.intervals * per_cell + 1, step=1 / per_cell)
            for line in self.lattice.lines
        ]
        covariances = self._band.inverse_pairs(factor)
        variances = apply_all([AxisMatrix(line.products()) for line in lines], covariances).clip(0)
        splines = [line.splines() for line in lines]
        for tilt in self._tilts(terms, factor):
            variances += apply_all(splines, tilt) ** 2
        return estimate.noise * variances

    def _tilts(self, terms: Array, factor: Array) -> Array:
        """Independent changes of the fit, for noise 1, that errors in the plane's slopes cause.

        The plane was taken out of the values, so it adds the trend's term of universal kriging.
        """
        shape = self.lattice.shape
        planes = np.indices(shape, float).reshape(len(shape), -1)
        planes -= planes.mean(axis=1, keepdims=True)
        pulls = np.array([_applied(terms, plane.reshape(shape)).ravel() for plane in planes])
        missed = self._band.solve(factor, pulls)
        sizes, axes = np.linalg.eigh(pulls @ (planes - missed).T)
        weights = axes / np.sqrt(sizes.clip(_RIDGE * np.vdot(pulls, planes)))
        return (weights.T @ missed).reshape(-1, *shape)

    def _anchor(self, coefficients: Array) -> None:
        """Solving for a change from these keeps the digits that normal equations would lose."""
        residuals = self.residuals(coefficients) if coefficients.any() else self._values
        self._start, self._misfit = coefficients, float(residuals @ residuals)
        self._right = self.lattice.summed(self._points, residuals)

    def _terms(self, model: Model) -> Array:
        """The weight of each mixed difference. The first entry is the ridge."""
        bend = (self.cell / model.reach) ** 2
        terms = np.zeros((ORDER,) * len(self._stiffness))
        for orders in np.ndindex(terms.shape):
            if 1 <= (total := sum(orders)) <= model.order:
                ways = math.factorial(total) / math.prod(map(math.factorial, orders))
                share = math.comb(model.order - 1, total - 1) * bend ** (model.order - total)
                terms[orders] = ways * share * np.prod(self._stiffness**orders)
        terms.flat[0] = _RIDGE * (4 * self._stiffness.sum() + bend) ** model.order
        return terms

    def _pairs(self, terms: Array) -> Array:
        for line in self.lattice.lines:
            terms = np.tensordot(terms, _energies(line), (0, 0))
        return terms


@functools.cache
def _overlaps(derivative: int) -> Array:
    """Of the B-splines in a derivative, whose coefficients are differences."""
    values = spline_values(2 * (ORDER - derivative), np.zeros(1))[1][0]
    return values[:-1]


@functools.lru_cache(maxsize=16)
def _energies(line: Line) -> Array:
    """Row j holds the pairs of ∫ (j-th derivative)².

    Plain squared differences would overstate fine detail, and rough data would ring.
    """
    table, differences = np.zeros((ORDER, line.pairs)), sparse.eye_array(line.size, format="csr")
    for derivative, row in enumerate(table):
        taps, size = _overlaps(derivative), differences.shape[0]
        offsets = np.arange(len(taps)) - len(taps) // 2
        overlaps = sparse.diags_array(taps, offsets=offsets, shape=(size, size))
        energy = (differences.T @ overlaps @ differences).tocoo()
        row[line.pair(energy.row, energy.col)] = energy.data
        differences = differences[1:] - differences[:-1]
    return table


def _applied(terms: Array, array: Array, axis: int = 0) -> Array:
    """The penalty's matrix times an array, by differences, which lose fewer digits."""
    from scipy import ndimage

    if terms.ndim == 0:
        return terms * array
    result = np.zeros_like(array)
    for order, rest in enumerate(terms):
        if rest.any():
            part = _applied(rest, np.diff(array, order, axis), axis + 1)
            part = ndimage.correlate1d(part, _overlaps(order), axis, mode="constant")
            for _ in range(order):
                part = -np.diff(part, axis=axis, prepend=0, append=0)
            result += part
    return result


def _log_determinant(factor: Array) -> float:
    return 2 * float(np.log(factor[0]).sum())
