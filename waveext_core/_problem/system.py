"""The matrices A and Z of one problem: applied without being formed, or sparse in parts.

A = Â·W⁻¹ and Z* = W·Ẑ*, where Â and Ẑ belong to the scaling basis and W is the wavelet
transform. Every product acts on blocks: arrays with one vector in each column.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._base.types import Array
from .._discrete.grid import Grid
from .._discrete.sampling import Sampler
from .._discrete.setup import Setup
from .._linalg.axis_operator import apply_all, apply_all_transposed
from .._linalg.banded import Banded
from . import supports
from .assembly import cross_gram, selection, synthesis_rows, take_columns, without_empty_columns


class ReducedPlunge(NamedTuple):
    """The non-zero ``rows`` and ``columns`` of A − AZ*A, as the sparse product left·middle·right.

    ``right`` is the rows K of W⁻¹, ``middle`` the rows of I − Ẑ*Â that are not zero there, and
    ``left`` the matching columns of Â.
    """

    rows: Array
    columns: Array
    left: sparse.csr_array
    middle: sparse.csr_array
    right: sparse.csr_array

    def matrix(self) -> sparse.csr_array:
        return (self.left @ self.middle) @ self.right


class System(ABC):
    """What both projections share: primal and dual functions sampled on a masked grid."""

    def __init__(self, setup: Setup, grid: Grid, mask: Array, primals: Sequence[Banded]) -> None:
        self.setup, self.grid, self.mask, self.primals = setup, grid, mask, primals
        self.n, self.unknowns = grid.n, grid.unknowns
        self.in_wavelets = setup.basis == "wavelet"
        self._normalisation = math.sqrt(grid.unknowns)

    @property
    @abstractmethod
    def duals(self) -> Sequence[Banded]: ...

    @property
    @abstractmethod
    def equations(self) -> int: ...

    @property
    @abstractmethod
    def norm(self) -> float:
        """About ‖Â‖₂."""

    @property
    @abstractmethod
    def M(self) -> Array: ...

    @abstractmethod
    def rhs(self, f: Sampler) -> Array:
        """The vector b."""

    @abstractmethod
    def evaluate(self, scaling: Array) -> Array:
        """Â times a block."""

    @abstractmethod
    def evaluate_adjoint(self, data: Array) -> Array: ...

    @abstractmethod
    def project(self, data: Array) -> Array:
        """Ẑ* times a block."""

    @abstractmethod
    def project_adjoint(self, scaling: Array) -> Array: ...

    @abstractmethod
    def scaling_columns(self, indices: Array) -> sparse.csr_array:
        """These columns of Â, one in each row."""

    @abstractmethod
    def matrix(self) -> sparse.csr_array:
        """All of A."""

    @property
    def noise(self) -> float:
        """Singular values of A − AZ*A below this may be rounding errors."""
        return 1e-15 * self.norm

    def to_scaling(self, x: Array, *, adjoint: bool = False) -> Array:
        """W⁻¹, or its adjoint, times a block."""
        wavelet = self.setup.wavelet
        return self._change(wavelet.transform if adjoint else wavelet.inverse_transform, x, adjoint)

    def from_scaling(self, x: Array, *, adjoint: bool = False) -> Array:
        """W, or its adjoint, times a block."""
        wavelet = self.setup.wavelet
        return self._change(wavelet.inverse_transform if adjoint else wavelet.transform, x, adjoint)

    def unexplained(self, data: Array) -> Array:
        """I − AZ* times a block."""
        return data - self.evaluate(self.project(data))

    def plunge(self, x: Array) -> Array:
        """A − AZ*A times a block."""
        return self.unexplained(self.evaluate(self.to_scaling(x)))

    def plunge_adjoint(self, data: Array) -> Array:
        data = data - self.project_adjoint(self.evaluate_adjoint(data))
        return self.to_scaling(self.evaluate_adjoint(data), adjoint=True)

    def unnormalised(self, scaling: Array) -> Array:
        """From a vector of the paper's scaling coefficients to those of a `Solution`."""
        return self._normalisation * scaling.reshape(self.n)

    @cached_property
    def scaling_regions(self) -> Array:
        return supports.regions(*self._meetings)

    @cached_property
    def regions(self) -> Array:
        """Whether each unknown's function lies outside the domain, on its boundary or inside."""
        if not self.in_wavelets:
            return self.scaling_regions
        h, g = self.setup.wavelet.h, self.setup.wavelet.g
        return supports.regions(*(supports.wavelets_using(h, g, met) for met in self._meetings))

    @cached_property
    def K(self) -> Array:
        return np.flatnonzero(self.scaling_regions == supports.BOUNDARY)

    @cached_property
    def L(self) -> Array:
        return np.flatnonzero(self.regions == supports.BOUNDARY)

    @cached_property
    def reduced(self) -> ReducedPlunge:
        # A dual inside the domain is biorthogonal there, so its row of I − Ẑ*Â is zero.
        rim = np.flatnonzero(supports.functions_meeting(self.duals, ~self.mask) & self._meetings[0])
        defect = selection(self.K, self.unknowns) - self._boundary_gram
        middle = take_columns(defect, rim).T.tocsr()
        used = np.diff(middle.indptr) > 0
        rows, left = without_empty_columns(self.scaling_columns(rim[used]))
        columns, right = without_empty_columns(self._synthesis_rows(self.K))
        return ReducedPlunge(rows, columns, left.T.tocsr(), middle[used], right)

    @cached_property
    def _meetings(self) -> tuple[Array, Array]:
        """The scaling functions that meet the domain, and those that meet the rest of the box."""
        return (
            supports.functions_meeting(self.primals, self.mask),
            supports.functions_meeting(self.primals, ~self.mask),
        )

    @cached_property
    def _boundary_gram(self) -> sparse.csr_array:
        """The columns K of Ẑ*Â, one in each row."""
        return cross_gram(self.primals, self.duals, self.mask, self.K)

    def _samples_near_boundary(self) -> Array:
        """The samples under any primal whose dual overlaps a function of K."""
        cut = self.scaling_regions == supports.BOUNDARY
        near = supports.functions_meeting(self.duals, supports.samples_under(self.primals, cut))
        return supports.samples_under(self.primals, near | cut) & self.mask

    def _synthesis_rows(self, indices: Array) -> sparse.csr_array:
        if not self.in_wavelets:
            return selection(indices, self.unknowns)
        return synthesis_rows(self.setup.wavelet.h, self.setup.wavelet.g, self.n, indices)

    def _change(self, transform: Callable[..., Array], block: Array, dual: bool) -> Array:
        if not self.in_wavelets:
            return block
        cube = block.reshape(*self.n, block.shape[1])
        return transform(cube, dual=dual, axes=range(len(self.n))).reshape(block.shape)

    @cached_property
    def _inside(self) -> Array:
        return np.flatnonzero(self.mask)

    def _sample(self, factors: Sequence[Banded], block: Array) -> Array:
        values = apply_all(factors, block.reshape(*self.n, block.shape[1]))
        return values.reshape(self.grid.size, -1).take(self._inside, 0)

    def _sum_against(self, factors: Sequence[Banded], block: Array) -> Array:
        values = np.zeros((self.grid.size, block.shape[1]), np.result_type(block, float))
        values[self._inside] = block
        sums = apply_all_transposed(factors, values.reshape(*self.grid.shape, -1))
        return sums.reshape(self.unknowns, -1)
