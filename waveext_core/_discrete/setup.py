"""A checked description of one least-squares problem: domain, wavelet, grid and variant."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.types import Array, Shape
from .._domains import Domain, DomainLike
from .._wavelets import Wavelet
from . import arguments as arguments
from .basis import ScalingBasis
from .grid import Grid, inside, points_where
from .room import n_with_room

Weights = str | Sequence[float] | None

_CENSUS_N = {1: 1024, 2: 64, 3: 16}


class Census(NamedTuple):
    """Estimated counts: samples in the domain, functions inside it, functions it cuts (#K)."""

    samples: float
    interior: float
    boundary: float


@dataclass(frozen=True, eq=False)
class Setup:
    """Creating one takes no memory; the mask is computed when first asked for."""

    domain: Domain
    wavelet: Wavelet
    grid: Grid
    weights: Weights = None
    basis: str = "wavelet"
    projection: str = "discrete"
    dual: str | int | None = None
    outside: str = "smooth"

    @classmethod
    def checked(
        cls,
        domain: DomainLike,
        *,
        wavelet: str | Wavelet,
        n: arguments.PerAxis,
        oversampling: arguments.PerAxis | None = None,
        box: arguments.BoxLike | None = None,
        weights: Weights = None,
        basis: str = "wavelet",
        projection: str = "discrete",
        dual: str | int | None = None,
        outside: str = "smooth",
    ) -> Setup:
        """From a user's arguments. The solver that uses weights and dual checks those."""
        domain, chosen = arguments.checked_domain(domain), Wavelet(wavelet)
        grid = Grid(
            arguments.checked_box(box, domain),
            arguments.checked_n(n, domain.ndim),
            arguments.checked_oversampling(oversampling, domain.ndim, chosen),
        )
        basis = arguments.checked_choice(basis, ("wavelet", "scaling"), "basis")
        projection = arguments.checked_choice(projection, ("discrete", "continuous"), "projection")
        outside = arguments.checked_choice(outside, ("smooth", "compact"), "outside")
        return cls(domain, chosen, grid, weights, basis, projection, dual, outside)

    def sample_points(self) -> list[Array]:
        """The coordinates of the samples in the domain, an array for each axis."""
        return points_where(self.mask, self.grid.axes())

    def with_n(self, n: Shape) -> Setup:
        return replace(self, grid=replace(self.grid, n=n))

    def with_room(self) -> Setup:
        """With n raised, for a start of refinement, until a compact extension has room."""
        if self.outside != "compact":
            return self
        return self.with_n(n_with_room(self.domain.bounds, self.grid, self.wavelet))

    @cached_property
    def scaling_basis(self) -> ScalingBasis:
        return ScalingBasis(self.wavelet, self.grid.n, self.grid.q)

    @cached_property
    def mask(self) -> Array:
        """Which samples lie in the domain. At least one does."""
        mask = inside(self.domain, self.grid.axes())
        if not mask.any():
            raise NoSampleError(
                f"The domain holds none of the {' × '.join(map(str, self.grid.shape))} sample "
                "points: it is empty, or too small or thin for this grid. Check the domain, "
                "raise n or oversampling, or use a smaller box.",
                "domain",
            )
        return mask

    @cached_property
    def census(self) -> Census:
        """Counted on a small grid and scaled up, so it is quick and takes no memory."""
        grid = self.grid
        n = tuple(min(size, _CENSUS_N[grid.ndim]) for size in grid.n)
        small = Grid(grid.box, n, (2,) * grid.ndim)
        mask = inside(self.domain, small.axes())
        fraction = float(mask.mean())
        # Each crossing of the boundary by a grid line cuts one support's width of functions.
        crossings = [
            np.count_nonzero(mask != np.roll(mask, 1, axis))
            * (grid.unknowns / grid.n[axis])
            / (small.size / small.shape[axis])
            for axis in range(grid.ndim)
        ]
        width = len(self.wavelet.sampled(grid.q[0])) / grid.q[0]
        boundary = min(math.fsum(crossings) * max(width - 1 / grid.q[0], 0.5), grid.unknowns)
        interior = max(fraction * grid.unknowns - boundary / 2, 0.0)
        return Census(fraction * grid.size, interior, boundary)


class NoSampleError(InputError):
    """The grid misses the domain; a finer one may not."""
