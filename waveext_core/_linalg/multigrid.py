"""Multigrid for polynomials in the Laplacian, over grids of quadratic B-splines."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from .._base.types import Array, Shape
from .axis_matrix import AxisMatrix, cached_if_short, rows_to_matrix
from .axis_operator import apply_all, apply_all_transposed
from .neighbours import combine_neighbours

_SMOOTHED_SPAN = 12.0  # relaxation aims at the eigenvalues within this factor of the largest
_HALVED_SPAN = 2.5


@dataclass(frozen=True)
class Laplacian:
    """Minus the sum of the second differences, each times its axis' ``stiffness``.

    An axis either wraps round or is mirrored at its ends.
    """

    shape: Shape
    periodic: tuple[bool, ...]
    stiffness: tuple[float, ...]

    @property
    def largest(self) -> float:
        """A bound on the eigenvalues."""
        return 4 * sum(self.stiffness)

    @cached_property
    def stiffest(self) -> list[int]:
        """The axes to halve: relaxation smooths along no other."""
        least = max(self.stiffness) / _HALVED_SPAN
        return [axis for axis, stiffness in enumerate(self.stiffness) if stiffness >= least]

    @cached_property
    def coarser(self) -> Laplacian:
        """The same energy per volume, on a coarser grid over the same box."""
        shape = tuple((n + 1) // 2 if a in self.stiffest else n for a, n in enumerate(self.shape))
        axes = zip(self.stiffness, shape, self.shape, strict=True)
        return Laplacian(
            shape, self.periodic, tuple(s * (m / n) ** 2 * (m > 1) for s, m, n in axes)
        )

    def apply(self, field: Array, shift: float = 0.0) -> Array:
        """(L + shift)·field. Leading axes beyond ``shape`` stack fields."""
        result = field * (2 * sum(self.stiffness) + shift)
        sums, first = np.empty(field.shape, field.dtype), field.ndim - len(self.shape)
        for axis, (stiffness, wraps) in enumerate(zip(self.stiffness, self.periodic, strict=True)):
            if stiffness:
                combine_neighbours(np.add, field, first + axis, sums, wraps)
                if stiffness != 1:
                    sums *= stiffness
                result -= sums
        return result

    def subdivided(self, coarse: Array) -> Array:
        """From the coarser grid to this one."""
        return apply_all(self._transfer(coarse.dtype), coarse)

    def summed(self, field: Array) -> Array:
        """The transpose of `subdivided`."""
        return apply_all_transposed(self._transfer(field.dtype), field)

    def restricted(self, field: Array) -> Array:
        """`summed`, scaled to keep constants."""
        coarse = self.summed(field)
        return coarse * (coarse.size / field.size)

    def _transfer(self, dtype: np.dtype[Any]) -> list[AxisMatrix | None]:
        if dtype not in self._transfers:
            axes = zip(self.shape, self.coarser.shape, self.periodic, strict=True)
            self._transfers[dtype] = [
                subdivision(n, m, wraps, dtype) if m < n else None for n, m, wraps in axes
            ]
        return self._transfers[dtype]

    @cached_property
    def _transfers(self) -> dict[np.dtype[Any], list[AxisMatrix | None]]:
        return {}


class VCycle(ABC):
    """A matrix on one grid, and the multigrid cycle that roughly inverts it.

    ``inverse`` is about that of the matrix's largest eigenvalue, cell by cell.
    """

    inverse: Array
    sweeps = 2

    @abstractmethod
    def apply(self, field: Array) -> Array: ...

    @abstractmethod
    def correction(self, residual: Array) -> Array | float:
        """What the coarser grids make of the residual, which may be overwritten."""

    def cycle(self, load: Array) -> Array:
        """About the inverse times ``load``: a V-cycle with Chebyshev's relaxation."""
        lengths = _chebyshev_lengths(self.sweeps)
        field = load * self.inverse
        field *= lengths[0]
        self._relax(field, load, lengths[1:])
        field += self.correction(self._residual(field, load))
        self._relax(field, load, lengths)
        return field

    def _residual(self, field: Array, load: Array) -> Array:
        image = self.apply(field)
        return np.subtract(load, image, out=image)

    def _relax(self, field: Array, load: Array, lengths: tuple[float, ...]) -> None:
        for length in lengths:
            step = self._residual(field, load)
            step *= self.inverse
            step *= length
            field += step


@cache
def _chebyshev_lengths(sweeps: int) -> tuple[float, ...]:
    middle, half = (1 + 1 / _SMOOTHED_SPAN) / 2, (1 - 1 / _SMOOTHED_SPAN) / 2
    return tuple(
        1 / (middle + half * math.cos(math.pi * (k + 0.5) / sweeps)) for k in range(sweeps)
    )


@cached_if_short(lambda fine, *_: fine)
def subdivision(fine: int, coarse: int, periodic: bool, dtype: np.dtype[Any]) -> AxisMatrix:
    """Coarse cells to fine ones, by quadratic B-splines."""
    cells = np.arange(fine)
    if fine == 2 * coarse:  # their two-scale relation
        columns = np.add.outer((cells - 1) >> 1, [0, 1])
        entries = np.tile(np.array([[0.25, 0.75], [0.75, 0.25]], dtype), (coarse, 1))
    else:  # their values
        own, t = np.divmod((cells + 0.5) * (coarse / fine), 1)
        columns = np.add.outer(own.astype(np.intp), [-1, 0, 1])
        entries = np.stack([(1 - t) ** 2 / 2, 0.5 + t * (1 - t), t**2 / 2], axis=1, dtype=dtype)
    columns = columns % coarse if periodic else columns.clip(0, coarse - 1)
    return AxisMatrix(rows_to_matrix(columns, entries, coarse))
