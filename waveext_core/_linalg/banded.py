"""Periodic banded matrices, applied along one axis of an array at the speed of BLAS."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from .._base.types import Array
from .taps import Taps

# Columns per dense tile. A tile multiplies many zeros, yet one matrix product per tile is
# several times faster than a sparse product or a loop over the taps.
TILE = 16
_LARGEST_DENSE = 64
_CACHED_ELEMENTS = 1 << 16


class Banded:
    """The (step·n) × n matrix whose column k holds ``taps`` shifted by step·k, periodically.

    With a sampled father function and the oversampling as step it maps coefficients to
    samples; with a filter and step 2 it is half a wavelet transform step; with step 1 it
    is a convolution.
    """

    def __init__(self, taps: Taps, step: int, n: int) -> None:
        self.taps, self.step, self.n = taps, step, n

    def matrix(self) -> sparse.csr_array:
        columns = np.repeat(np.arange(self.n), len(self.taps))
        rows = (self.step * columns + np.tile(self.taps.indices, self.n)) % (self.step * self.n)
        entries = np.tile(self.taps.values, self.n)
        return sparse.csr_array((entries, (rows, columns)), shape=(self.step * self.n, self.n))

    def apply(self, array: Array, axis: int) -> Array:
        """Multiply along ``axis``, which grows from n to step·n."""
        return self._forward.apply(array, axis)

    def apply_transpose(self, array: Array, axis: int) -> Array:
        """Multiply by the transpose along ``axis``, which shrinks from step·n to n."""
        return self._backward.apply(array, axis)

    @property
    def _is_small(self) -> bool:
        return self.n <= _LARGEST_DENSE or self.n % TILE != 0

    @cached_property
    def _dense(self) -> Array:
        size = self.step * self.n
        first_column = np.bincount(self.taps.indices % size, self.taps.values, size)
        return first_column[(np.arange(size)[:, None] - self.step * np.arange(self.n)) % size]

    @cached_property
    def _forward(self) -> _Dense | _Tiling:
        if self._is_small:
            return _Dense(self._dense)
        rows = np.arange(self.step * TILE)
        first = -((self.taps.stop - 1) // self.step)
        columns = np.arange(first, (rows[-1] - self.taps.start) // self.step + 1)
        return _Tiling(self.taps.at(rows[:, None] - self.step * columns), TILE, first)

    @cached_property
    def _backward(self) -> _Dense | _Tiling:
        if self._is_small:
            return _Dense(self._dense.T)
        columns = np.arange(self.taps.start, self.taps.stop + self.step * (TILE - 1))
        tile = self.taps.at(columns - self.step * np.arange(TILE)[:, None])
        return _Tiling(tile, self.step * TILE, self.taps.start)


class _Dense:
    def __init__(self, matrix: Array) -> None:
        self.matrix = np.ascontiguousarray(matrix)

    def apply(self, array: Array, axis: int) -> Array:
        axis %= array.ndim
        before, size, after = array.shape[:axis], array.shape[axis], array.shape[axis + 1 :]
        lines, depth = math.prod(before), math.prod(after)
        if depth == 1:
            result = array.reshape(lines, size) @ self.matrix.T
        else:
            result = self.matrix @ np.ascontiguousarray(array).reshape(lines, size, depth)
        return result.reshape(*before, len(self.matrix), *after)


class _Tiling:
    """Output block b is ``tile`` times the input from index ``offset + b·stride`` on."""

    def __init__(self, tile: Array, stride: int, offset: int) -> None:
        self.tile, self.stride, self.offset = np.ascontiguousarray(tile), stride, offset

    def apply(self, array: Array, axis: int) -> Array:
        axis %= array.ndim
        before, size, after = array.shape[:axis], array.shape[axis], array.shape[axis + 1 :]
        source = np.ascontiguousarray(array, np.result_type(array, float))
        source = source.reshape(math.prod(before), size, math.prod(after))
        height, width = self.tile.shape
        starts = np.arange(size // self.stride) * self.stride + self.offset
        result = np.empty((len(source), len(starts), height, source.shape[2]), source.dtype)
        if source.shape[2] == 1 and len(starts) > len(source):
            count = max(1, _CACHED_ELEMENTS // (width * max(1, len(source))))
            offsets = self.stride * np.arange(min(count, len(starts)))[:, None] + np.arange(width)
            for first in range(0, len(starts), count):
                target = result[:, first : first + count, :, 0]
                piece = _window(source[..., 0], int(starts[first]), int(offsets[-1, -1]) + 1)
                np.matmul(piece.take(offsets[: target.shape[1]], 1), self.tile.T, out=target)
        elif source.shape[2] == 1:
            self._along_rows(source[:, :, 0], starts, result[..., 0])
        else:
            for block, start in enumerate(starts.tolist()):
                np.matmul(self.tile, _window(source, start, width), out=result[:, block])
        return result.reshape(*before, len(starts) * height, *after)

    def _along_rows(self, source: Array, starts: Array, result: Array) -> None:
        """A few rows at a time, with one batched product for all blocks that do not wrap round."""
        size, width, transposed = source.shape[1], self.tile.shape[1], self.tile.T.copy()
        is_plain = (starts >= 0) & (starts + width <= size)
        for block in np.flatnonzero(~is_plain):
            np.matmul(_window(source, int(starts[block]), width), transposed, out=result[:, block])
        if not is_plain.any():
            return
        low, high = np.flatnonzero(is_plain)[[0, -1]]
        windows = sliding_window_view(source, width, 1)[:, starts[low] :: self.stride]
        windows, targets = windows.swapaxes(0, 1), result[:, low : high + 1].swapaxes(0, 1)
        rows = max(TILE, _CACHED_ELEMENTS // size)
        for first in range(0, len(source), rows):
            part = slice(first, first + rows)
            np.matmul(windows[: len(targets), part], transposed, out=targets[:, part])


def _window(array: Array, start: int, width: int) -> Array:
    size = array.shape[1]
    start %= size
    if start + width <= size:
        return array[:, start : start + width]
    if width <= size:
        return np.concatenate([array[:, start:], array[:, : start + width - size]], axis=1)
    return array.take(np.arange(start, start + width), 1, mode="wrap")
