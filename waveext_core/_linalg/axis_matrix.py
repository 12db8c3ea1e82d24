"""Banded matrices applied along an axis of any length."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from .._base.types import Array

_TILE_ROWS = 32
SHORT = 4096

T = TypeVar("T")


def cached_if_short(cells: Callable[..., int]) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """Cache a table between calls, unless its axis is so long that it would hoard memory."""

    def decorate(build: Callable[..., T]) -> Callable[..., T]:
        cached = lru_cache(maxsize=48)(build)

        def choose(*arguments: Any) -> T:
            return (cached if cells(*arguments) <= SHORT else build)(*arguments)

        return choose

    return decorate


def summation(targets: Array, size: int) -> AxisMatrix:
    """The matrix that adds entry i of a line to entry ``targets[i]`` of a line of this size."""
    entries = (np.ones(len(targets)), targets, np.arange(len(targets) + 1))
    return AxisMatrix(sparse.csc_array(entries, (size, len(targets))))


def rows_to_matrix(columns: Array, entries: Array, width: int) -> sparse.csr_array:
    """The matrix with ``entries[i]`` at ``columns[i]`` of row i. Duplicates add up."""
    pointers = np.arange(len(columns) + 1) * columns.shape[1]
    matrix = sparse.csr_array(
        (entries.flatten(), columns.flatten(), pointers), (len(columns), width)
    )
    matrix.sum_duplicates()
    return matrix


class AxisMatrix:
    """A sparse matrix with a narrow, slanted band, to multiply arrays by along one axis.

    This `AxisOperator`, unlike `Banded`, need be neither periodic nor of any special size. It is
    cut into dense tiles for the same reason: BLAS wins although it multiplies many zeros.
    """

    def __init__(self, matrix: sparse.sparray) -> None:
        self._matrix = matrix

    def matrix(self) -> sparse.csr_array:
        return sparse.csr_array(self._matrix)

    def apply_transpose(self, array: Array, axis: int) -> Array:
        return self._transposed.apply(array, axis)

    @cached_property
    def _transposed(self) -> AxisMatrix:
        return AxisMatrix(self._matrix.T)

    @cached_property
    def _tiles(self) -> list[tuple[slice, slice | Array, Array]]:
        matrix, tiles = self.matrix(), []
        height = matrix.shape[0]
        row_of = np.repeat(np.arange(height), np.diff(matrix.indptr))
        for first in range(0, height, _TILE_ROWS):
            last = min(first + _TILE_ROWS, height)
            own = slice(matrix.indptr[first], matrix.indptr[last])
            used, place = np.unique(matrix.indices[own], return_inverse=True)
            tile = np.zeros((last - first, len(used)), matrix.dtype)
            tile[row_of[own] - first, place] = matrix.data[own]
            unbroken = len(used) and used[-1] - used[0] < len(used)
            columns = slice(used[0], used[-1] + 1) if unbroken else used
            tiles.append((slice(first, last), columns, tile))
        return tiles

    def apply(self, array: Array, axis: int) -> Array:
        axis %= array.ndim
        before, after = array.shape[:axis], array.shape[axis + 1 :]
        height = self._matrix.shape[0]
        source = array.reshape(math.prod(before), array.shape[axis], math.prod(after))
        if source.shape[0] * source.shape[2] < 16:  # too few lines to repay a loop over tiles
            lines = source.transpose(1, 0, 2).reshape(source.shape[1], -1)
            product = (self._matrix @ lines).reshape(height, len(source), -1)
            return np.ascontiguousarray(product.transpose(1, 0, 2)).reshape(*before, height, *after)
        dtype = np.result_type(source.dtype, self._matrix.dtype)
        result = np.empty((len(source), height, source.shape[2]), dtype)
        for rows, columns, tile in self._tiles:
            if source.shape[2] == 1:
                np.matmul(source[:, columns, 0], tile.T, out=result[:, rows, 0])
            else:
                np.matmul(tile, source[:, columns], out=result[:, rows])
        return result.reshape(*before, height, *after)
