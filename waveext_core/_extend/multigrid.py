"""Penalised least squares on the cells, by conjugate gradients over dyadic spline levels."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import linalg

from .._base.types import Array, Shape
from .axis import AxisMatrix, cached_if_short, expand, reduce, rows_to_matrix, spline_values
from .penalty import Penalty

_COARSEST_CELLS = 150
_FEWEST_STEPS = 2
# Single precision halves the time of a cycle, but drowns the penalty over very wide gaps.
_LONGEST_SINGLE = 8192
_FINE_SWEEPS, _COARSE_SWEEPS = 2, 3
_SMOOTHED_SPAN = 12.0  # relaxation aims at the eigenvalues within this factor of the largest
_PINNING = 0.1  # a cell is half pinned when its weight is this share of the largest eigenvalue


def solve(
    penalty: Penalty,
    known: Array,
    trust: float,
    data: Array,
    tolerance: float,
    most_steps: int,
    report: Callable[[float], object],
) -> Array:
    """Minimise uᵀQu + trust·Σ(u − data)² over the known cells, to within about ``tolerance``.

    ``data`` is 0 in the gaps, and of order 1.
    """
    dtype = np.float32 if max(data.shape) <= _LONGEST_SINGLE else np.float64
    weights = known * dtype(trust)
    finest = _Level(penalty, weights, _FINE_SWEEPS)
    field = np.where(known, data, finest.spread(data.astype(dtype), known.astype(dtype)))
    residual = -penalty.apply(field)
    direction, previous = np.zeros_like(field), 1.0
    for step in range(most_steps):
        report(1 - 0.8**step)
        smoothed = finest.cycle(residual.astype(dtype)).astype(float, copy=False)
        excess = float(np.vdot(residual, smoothed))  # estimates the distance from the minimum
        if excess <= 1e-28:
            break
        direction *= excess / previous
        direction += smoothed
        image = penalty.apply(direction)
        image += np.multiply(weights, direction, out=smoothed)
        length = excess / float(np.vdot(direction, image))
        field += np.multiply(length, direction, out=smoothed)
        if excess <= tolerance and step + 1 >= _FEWEST_STEPS:
            break
        residual -= np.multiply(length, image, out=image)
        previous = excess
    return field


class _Level:
    """Q + diag(weights) on one grid, and a V-cycle that approximates its inverse.

    Coarse corrections are cut off at pinned cells. The energy that this costs is lumped into
    the coarse weights, so every level keeps a constant stencil whatever the mask.
    """

    def __init__(self, penalty: Penalty, weights: Array, sweeps: int) -> None:
        self._penalty, self._weights, self._lengths = penalty, weights, _chebyshev_lengths(sweeps)
        self._coarser: _Level | None = None
        if weights.size <= _COARSEST_CELLS:
            matrix = penalty.matrix() + np.diag(weights.ravel())
            matrix[np.diag_indices(weights.size)] *= 1 + 1e-13
            self._factor = linalg.cho_factor(matrix, check_finite=False)
            return
        self._inverse = 1 / (weights + penalty.largest)
        shape = _coarser_shape(penalty)
        self._transfer = [
            subdivision(n, m, wraps, weights.dtype) if m < n else None
            for n, m, wraps in zip(penalty.shape, shape, penalty.periodic, strict=True)
        ]
        self._ratio = math.prod(shape) / weights.size
        pinning = _PINNING * penalty.largest
        self._free = pinning / (weights + pinning)
        lumped = reduce(self._transfer, weights * self._free) * self._ratio
        self._coarser = _Level(penalty.resized(shape), lumped, _COARSE_SWEEPS)

    def spread(self, sums: Array, counts: Array) -> Array:
        """A first guess: the mean of the data nearby, from the finest level that has any."""
        if self._coarser is None:
            around = sums.sum() / counts.sum()
        else:
            coarse = reduce(self._transfer, sums), reduce(self._transfer, counts)
            around = expand(self._transfer, self._coarser.spread(*coarse))
        return (sums + around) / (counts + 1)

    def cycle(self, right: Array) -> Array:
        if self._coarser is None:
            flat = linalg.cho_solve(self._factor, right.ravel(), check_finite=False)
            return flat.reshape(right.shape).astype(right.dtype)
        field = right * self._inverse
        field *= self._lengths[0]
        self._relax(field, right, self._lengths[1:])
        residual = self._residual(field, right)
        residual *= self._free
        coarse = self._coarser.cycle(reduce(self._transfer, residual) * self._ratio)
        field += np.multiply(expand(self._transfer, coarse), self._free, out=residual)
        self._relax(field, right, self._lengths)
        return field

    def _residual(self, field: Array, right: Array) -> Array:
        image = self._penalty.apply(field)
        image += self._weights * field
        return np.subtract(right, image, out=image)

    def _relax(self, field: Array, right: Array, lengths: tuple[float, ...]) -> None:
        for length in lengths:
            step = self._residual(field, right)
            step *= self._inverse
            step *= length
            field += step


@cache
def _chebyshev_lengths(sweeps: int) -> tuple[float, ...]:
    middle, half = (1 + 1 / _SMOOTHED_SPAN) / 2, (1 - 1 / _SMOOTHED_SPAN) / 2
    return tuple(
        1 / (middle + half * math.cos(math.pi * (k + 0.5) / sweeps)) for k in range(sweeps)
    )


def _coarser_shape(penalty: Penalty) -> Shape:
    """Halve the stiffest axes only: relaxation smooths along no other."""
    axes = zip(penalty.shape, penalty.stiffness, strict=True)
    return tuple((n + 1) // 2 if s >= max(penalty.stiffness) / 2.5 else n for n, s in axes)


@cached_if_short(lambda fine, *_: fine)
def subdivision(fine: int, coarse: int, periodic: bool, dtype: np.dtype[Any]) -> AxisMatrix:
    """Coarse cells to fine ones, by quadratic B-splines."""
    first, entries = spline_values(3, (np.arange(fine) + 0.5) * (coarse / fine))
    if fine == 2 * coarse:  # turns the splines' values into their two-scale relation
        entries = entries - np.array([1, -2, 1]) / 32
    columns = first[:, None] + np.arange(-1, 2)
    columns = columns % coarse if periodic else columns.clip(0, coarse - 1)
    return AxisMatrix(rows_to_matrix(columns, entries.astype(dtype), coarse))
