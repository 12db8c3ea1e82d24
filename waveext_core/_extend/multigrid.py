"""Penalised least squares on the cells, by conjugate gradients over dyadic spline levels."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import linalg

from .._base.types import Array
from .._linalg.conjugate_gradients import Iteration, conjugate_gradients
from .._linalg.multigrid import VCycle
from .._splines import Penalty

_COARSEST_CELLS = 150
_FEWEST_STEPS = 2
_ROUNDING = 1e-28  # in the energy
# Single precision halves the time of a cycle, but drowns the penalty over very wide gaps.
_LONGEST_SINGLE = 8192
_FINE_SWEEPS, _COARSE_SWEEPS = 2, 3
_CONSTANT_FACTOR = 0.05  # the stiffness, as a share of the shift, below which L hardly counts
_PINNING = 0.1  # a cell is half pinned when its weight is this share of the largest eigenvalue


def solve(
    penalty: Penalty,
    known: Array,
    data_weight: float,
    data: Array,
    tolerance: float,
    most_steps: int,
    report: Callable[[float], object],
) -> Array:
    """Minimise uᵀQu + data_weight·Σ(u − data)² over the known cells, to within about ``tolerance``.

    ``data`` is 0 in the gaps, and of order 1.
    """
    dtype = np.float32 if max(data.shape) <= _LONGEST_SINGLE else np.float64
    weights = known * dtype(data_weight)
    finest = _Grid(penalty, weights, _FINE_SWEEPS)
    field = np.where(known, data, finest.spread(data.astype(dtype), known.astype(dtype)))

    def apply(direction: Array) -> Array:
        image = penalty.apply(direction)
        image += weights * direction
        return image

    def is_close(state: Iteration) -> bool:
        report(1 - 0.8**state.steps)
        return state.excess <= tolerance and state.steps >= _FEWEST_STEPS

    report(0.0)
    conjugate_gradients(
        apply,
        lambda residual: finest.cycle(residual.astype(dtype)).astype(float, copy=False),
        field,
        -penalty.apply(field),
        max_steps=most_steps,
        stop_before=lambda state: state.excess <= _ROUNDING,
        stop_after=is_close,
    )
    return field


def _coarser(penalty: Penalty) -> Penalty:
    """The penalty on the next grid. A third factor that is nearly constant there is dropped."""
    laplacian, shifts, weight = penalty.laplacian.coarser, penalty.shifts, penalty.weight
    if len(shifts) > 2 and sum(laplacian.stiffness) <= _CONSTANT_FACTOR * shifts[-1]:
        shifts, weight = shifts[:-1], weight * shifts[-1]
    return Penalty(laplacian, shifts, weight)


class _Grid(VCycle):
    """Q + diag(weights) on one grid.

    Coarse corrections are cut off at pinned cells. The energy that this costs is lumped into
    the coarse weights, so every level keeps a constant stencil whatever the mask.
    """

    def __init__(self, penalty: Penalty, weights: Array, sweeps: int) -> None:
        self._penalty, self._grid, self._weights = penalty, penalty.laplacian, weights
        self._is_coarsest, self.sweeps = weights.size <= _COARSEST_CELLS, sweeps
        if self._is_coarsest:
            matrix = penalty.matrix() + np.diag(weights.ravel())
            matrix[np.diag_indices(weights.size)] *= 1 + 1e-13
            self._factor = linalg.cho_factor(matrix, check_finite=False)
            return
        self.inverse = 1 / (weights + penalty.largest)
        pinning = _PINNING * penalty.largest
        self._free = pinning / (weights + pinning)
        lumped = self._grid.restricted(weights * self._free)
        self._coarser: _Grid = _Grid(_coarser(penalty), lumped, _COARSE_SWEEPS)

    def spread(self, sums: Array, counts: Array) -> Array:
        """A first guess: the mean of the data nearby, from the finest level that has any."""
        if self._is_coarsest:
            around = sums.sum() / counts.sum()
        else:
            grid = self._grid
            around = grid.subdivided(self._coarser.spread(grid.summed(sums), grid.summed(counts)))
        return (sums + around) / (counts + 1)

    def apply(self, field: Array) -> Array:
        image = self._penalty.apply(field)
        image += self._weights * field
        return image

    def correction(self, residual: Array) -> Array:
        residual *= self._free
        coarse = self._coarser.cycle(self._grid.restricted(residual))
        return np.multiply(self._grid.subdivided(coarse), self._free, out=residual)

    def cycle(self, load: Array) -> Array:
        if not self._is_coarsest:
            return super().cycle(load)
        flat = linalg.cho_solve(self._factor, load.ravel(), check_finite=False)
        return flat.reshape(load.shape).astype(load.dtype)
