"""The two ways to make a linear system: match samples, or match inner products."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from .._base.errors import InputError
from .._base.types import Array
from .._discrete.sampling import Sampler
from .._discrete.setup import Setup
from .._linalg.banded import Banded
from . import quadrature, supports
from .assembly import (
    kronecker_rows,
    selection,
    shifted_rows,
    synthesis_rows,
    take_columns,
    times_synthesis,
)
from .duals import discrete_duals
from .system import System


def system_for(setup: Setup) -> System:
    check_options(setup)
    return Discrete(setup) if setup.projection == "discrete" else Continuous(setup)


def check_options(setup: Setup) -> None:
    """Refuse a projection or a dual that does not suit the wavelet. Takes no memory."""
    if setup.projection == "discrete":
        if setup.dual is not None:
            discrete_duals(setup)
    elif setup.dual is not None:
        raise InputError(
            "The continuous projection uses the wavelet's own dual, not a discrete one. Leave "
            "dual out, or use the discrete projection.",
            "dual",
        )
    else:
        quadrature.check_square_integrable(setup.wavelet)


class Discrete(System):
    """One equation for each sample in the domain."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, setup.grid, setup.mask, setup.scaling_basis.factors)

    @cached_property
    def duals(self) -> Sequence[Banded]:
        axes = zip(discrete_duals(self.setup), self.grid.q, self.n, strict=True)
        return [Banded(*axis) for axis in axes]

    @property
    def equations(self) -> int:
        return len(self._inside)

    @property
    def norm(self) -> float:
        return math.sqrt(self.grid.size)

    @cached_property
    def M(self) -> Array:
        return np.flatnonzero(self._samples_near_boundary()[self.mask])

    def rhs(self, f: Sampler) -> Array:
        return f.on_grid(self.grid.axes(), self.mask)[self.mask]

    def evaluate(self, scaling: Array) -> Array:
        return self._sample(self.primals, scaling * self._normalisation)

    def evaluate_adjoint(self, data: Array) -> Array:
        return self._sum_against(self.primals, data) * self._normalisation

    def project(self, data: Array) -> Array:
        return self._sum_against(self.duals, data) / self._normalisation

    def project_adjoint(self, scaling: Array) -> Array:
        return self._sample(self.duals, scaling / self._normalisation)

    def scaling_columns(self, indices: Array) -> sparse.csr_array:
        factors = [partial(shifted_rows, axis.taps, axis.step, axis.n) for axis in self.primals]
        on_grid = kronecker_rows(factors, self.n, indices)
        return take_columns(on_grid, self._inside) * self._normalisation

    def matrix(self) -> sparse.csr_array:
        factors = [partial(self._axis_rows, axis) for axis in self.primals]
        return kronecker_rows(factors, self.grid.shape, self._inside)

    def _axis_rows(self, axis: Banded, samples: Array) -> sparse.csr_array:
        rows, wavelet = axis.matrix()[samples] * math.sqrt(axis.n), self.setup.wavelet
        return times_synthesis(rows, wavelet.h, wavelet.g) if self.in_wavelets else rows


class Continuous(System):
    """One equation for each dual function. A = W·G·W⁻¹ and Z = I, so Â = W·G and Ẑ* = W⁻¹.

    G holds the inner products over the domain of primal with dual scaling functions.
    """

    def __init__(self, setup: Setup) -> None:
        grid = quadrature.quadrature_grid(setup.grid)
        primals = [
            Banded(quadrature.sampled_father(setup.wavelet, q), q, n)
            for q, n in zip(grid.q, grid.n, strict=True)
        ]
        super().__init__(setup, grid, replace(setup, grid=grid).mask, primals)

    @cached_property
    def duals(self) -> Sequence[Banded]:
        return [
            Banded(quadrature.dual_weights(self.setup.wavelet, q), q, n)
            for q, n in zip(self.grid.q, self.n, strict=True)
        ]

    @property
    def equations(self) -> int:
        return self.unknowns

    @property
    def norm(self) -> float:
        return 1.0

    @cached_property
    def M(self) -> Array:
        near = supports.functions_meeting(self.duals, self._samples_near_boundary())
        if self.in_wavelets:
            wavelet = self.setup.wavelet
            near = supports.wavelets_using(wavelet.h_dual, wavelet.g_dual, near)
        return np.flatnonzero(near)

    def rhs(self, f: Sampler) -> Array:
        values = f.on_grid(self.grid.axes(), self.mask)[self.mask, None]
        return self.from_scaling(self._sum_against(self.duals, values) / self._normalisation)[:, 0]

    def evaluate(self, scaling: Array) -> Array:
        return self.from_scaling(self._gram_transposed.T @ scaling)

    def evaluate_adjoint(self, data: Array) -> Array:
        return self._gram_transposed @ self.from_scaling(data, adjoint=True)

    def project(self, data: Array) -> Array:
        return self.to_scaling(data)

    def project_adjoint(self, scaling: Array) -> Array:
        return self.to_scaling(scaling, adjoint=True)

    def scaling_columns(self, indices: Array) -> sparse.csr_array:
        columns, wavelet = self._gram_transposed[indices], self.setup.wavelet
        if not self.in_wavelets:
            return columns
        used = np.unique(columns.indices)
        # The columns of W are the rows of the dual inverse transform.
        transform = synthesis_rows(wavelet.h_dual, wavelet.g_dual, self.n, used)
        return take_columns(columns, used) @ transform

    def matrix(self) -> sparse.csr_array:
        active = np.flatnonzero(self.scaling_regions != supports.OUTSIDE)
        return (self.scaling_columns(active).T @ self._synthesis_rows(active)).tocsr()

    @cached_property
    def _gram_transposed(self) -> sparse.csr_array:
        interior = sparse.diags_array(1.0 * (self.scaling_regions == supports.INSIDE).ravel())
        return (interior + selection(self.K, self.unknowns).T @ self._boundary_gram).tocsr()
