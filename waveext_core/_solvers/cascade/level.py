"""The regularised least-squares problem of one level."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..._base.types import Array
from ..._discrete.basis import ScalingBasis
from ..._linalg import cholesky
from ..._linalg.conjugate_gradients import Iteration, conjugate_gradients
from ..._linalg.neighbours import grown
from ..._splines import RunDifferences, SparseForm
from ..._splines.stencils import stencil_matrix
from .gram import Gram
from .runs import Runs
from .strip import Strip
from .weights import coarse_weights, finest_weights

# Conjugate gradients stop when what is left to gain is this share of the squared residual.
_FINEST_TOLERANCE = 3e-4
_COARSE_TOLERANCE = 3e-2
_ROUNDING = 1e-14
_MAX_ITERATIONS = 50
_KEPT_FACTOR_BYTES = 1 << 27


class Level:
    """Everything about one level that does not depend on f.

    The unknowns are the interior functions and the strip: the functions that the boundary
    cuts, and one layer outside them. A sparse Cholesky factor eliminates the strip. On the
    interior the normal matrix is the box's Gram matrix, whose inverse therefore preconditions
    what is left, and conjugate gradients need a few steps whatever n is.
    """

    def __init__(self, basis: ScalingBasis, mask: Array, on_domain: Array | None) -> None:
        """The finest level is told which functions are not zero on the domain."""
        self.basis, self._gram = basis, Gram(basis)
        self.finest = finest = on_domain is not None
        self._interior, cut = basis.classify(mask)
        self.sampled = cut | self._interior
        # Without a layer beyond the samples, a corner's tip would keep a coarser level's error.
        # In 3-D its diagonal part would double the factor's cost.
        active = grown(self.sampled, diagonally=mask.ndim < 3)
        if on_domain is not None:
            active |= on_domain
        self.strip = Strip(basis, active & ~self._interior)
        rows, neighbours = self.strip.normal_rows(mask), self.strip.neighbours()
        strengths = rows[:, self.strip.stencil.centre] / self._gram.diagonal

        self._tolerance = _FINEST_TOLERANCE if finest else _COARSE_TOLERANCE
        self.weights = coarse_weights(basis.wavelet)
        if finest:
            self.weights = finest_weights(basis.wavelet, strengths, int(np.count_nonzero(mask)))
        penalised = self.strip.members.copy()
        if mask.ndim == 3:  # a run reaches further than a function, and thickens every separator
            penalised.put(self.strip.indices, strengths < self.weights.weak)
        runs = Runs(self.strip, neighbours, self._interior, penalised, mask, self.weights.order)
        weight = self.weights.penalty * self._gram.diagonal
        runs.add_to_rows(rows, weight)
        self._penalty = RunDifferences(runs.indices, weight)
        self._rows, block = _matrices(self.strip, rows, neighbours)
        self._neighbours = block.indices, block.indptr
        self._form = SparseForm(block, self.strip.positions, self.strip.stencil.reach, basis.n)
        self._factors: dict[bytes, cholesky.Solve] = {}

    @property
    def nbytes(self) -> int:
        """About the memory that the level and its factors hold."""
        matrices = 3 * (self._rows.data.nbytes + self._rows.indices.nbytes)
        return self._interior.nbytes + matrices + len(self._factors) * self._form.factor_bytes

    @property
    def factor_bytes(self) -> int:
        """The memory that one factor of the strip takes."""
        return self._form.factor_bytes

    def damping_energy(self, damping: Array, on_strip: Array) -> float:
        """What this damping adds to the squared residual, for this change on the strip."""
        return self._gram.diagonal * float(damping @ on_strip**2)

    def sensitivity(self, damping: Array, checkpoint: Callable[[], object]) -> Array:
        """The share of a change in the start that this damping would pass on to the strip."""
        solve = self._factor(np.full(len(damping), self.weights.least_damping), checkpoint)
        return np.abs(solve(damping * self._gram.diagonal))

    def spread_maximum(self, on_strip: Array) -> Array:
        """For each function of the strip, the largest value among those it is coupled to."""
        indices, pointers = self._neighbours
        coupled, result = np.flatnonzero(np.diff(pointers)), on_strip.copy()
        if len(coupled):
            result[coupled] = np.maximum.reduceat(on_strip.take(indices), pointers[coupled])
        return result

    def correction(
        self, start: Array, residual: Array, damping: Array, checkpoint: Callable[[], object]
    ) -> Array:
        """The c that minimises ‖Ac − residual‖² + ‖D(start + c)‖² + Σ damping·c² on the strip."""
        strip, penalty = self.strip.indices, self._penalty
        solve = self._factor(damping, checkpoint)
        gradient = self.basis.analyse(residual)
        rough = penalty.differences(start)
        penalty.add_transposed(-rough, gradient)
        energy = float(np.vdot(residual, residual) + rough @ rough)

        result = np.zeros(self.basis.n)
        result.put(strip, solve(gradient.take(strip)))
        unexplained = energy - float(result.take(strip) @ gradient.take(strip))
        gradient -= self._interior_product(result)
        gradient *= self._interior

        def schur_complement(direction: Array) -> Array:
            """Lets the strip follow the interior, so that its own equations stay satisfied."""
            checkpoint()
            direction *= self._interior
            direction.put(strip, -solve(self._rows @ direction.ravel()))
            return self._interior_product(direction)

        def is_done(state: Iteration) -> bool:
            left = max(unexplained - state.total_gain, _ROUNDING * energy)
            return state.excess <= self._tolerance * left

        conjugate_gradients(
            schur_complement,
            self._gram.apply_inverse,
            result,
            gradient,
            max_steps=_MAX_ITERATIONS,
            stop_before=is_done,
        )
        return result

    def _interior_product(self, coefficients: Array) -> Array:
        """The normal matrix times the coefficients, in the interior rows."""
        product = self._gram.apply(coefficients)
        self._penalty.add_transposed(self._penalty.differences(coefficients), product)
        product *= self._interior
        return product

    def _factor(self, damping: Array, checkpoint: Callable[[], object]) -> cholesky.Solve:
        key, factors = damping.tobytes(), self._factors
        if (solve := factors.get(key)) is None:
            if len(factors) * self._form.factor_bytes > _KEPT_FACTOR_BYTES or len(factors) > 15:
                factors = self._factors = {}
            solve = factors[key] = self._form.factorise(damping * self._gram.diagonal, checkpoint)
        return solve


def _matrices(
    strip: Strip, rows: Array, neighbours: Array
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The strip's rows as a sparse matrix, and its columns of those."""
    count, width = rows.shape
    integer = np.int32 if rows.size < 2**31 else np.int64
    pointers = np.arange(count + 1, dtype=integer) * width
    whole = sparse.csr_array(
        (rows.ravel(), neighbours.ravel(), pointers), (count, strip.members.size)
    )
    number = np.full(strip.members.size, -1, np.int32)
    number[strip.indices] = np.arange(count)
    return whole, stencil_matrix(rows, number.take(neighbours), count)
