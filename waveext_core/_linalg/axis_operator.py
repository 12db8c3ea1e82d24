"""Matrices that multiply an array along one of its axes, and their Kronecker products."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from scipy import sparse

from .._base.types import Array


class AxisOperator(Protocol):
    """A matrix with a narrow band. It has two kernels, both of which run on dense tiles.

    `Banded` repeats one column periodically, so a single tile serves the whole axis.
    `AxisMatrix` is any such matrix, and is up to 3.4 times slower.
    """

    def matrix(self) -> sparse.csr_array:
        """The matrix itself."""

    def apply(self, array: Array, axis: int) -> Array:
        """Multiply each line of ``array`` along ``axis`` by the matrix."""

    def apply_transpose(self, array: Array, axis: int) -> Array:
        """Multiply each line of ``array`` along ``axis`` by the transposed matrix."""


def apply_all(factors: Sequence[AxisOperator | None], array: Array) -> Array:
    """The Kronecker product of ``factors`` times the leading axes of ``array``.

    None leaves an axis alone.
    """
    # The last axis is the slowest to work along, so it goes while the array is small.
    for axis in reversed(range(len(factors))):
        if (factor := factors[axis]) is not None:
            array = factor.apply(array, axis)
    return array


def apply_all_transposed(factors: Sequence[AxisOperator | None], array: Array) -> Array:
    """The transpose of `apply_all`."""
    for axis, factor in enumerate(factors):
        if factor is not None:
            array = factor.apply_transpose(array, axis)
    return array
