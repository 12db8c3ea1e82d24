"""The basis functions along the boundary, and their rows of the normal matrix."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import sparse

from ..._base.types import Array
from ..._discrete.basis import ScalingBasis
from ..._linalg.taps import Taps

_CHUNK_SAMPLES = 1 << 17


class Strip:
    """The functions marked in ``members``, in C order."""

    def __init__(self, basis: ScalingBasis, members: Array) -> None:
        self.basis = basis
        self.indices = np.flatnonzero(members)
        self.positions = np.array(np.unravel_index(self.indices, basis.n))
        self.reach = [(len(factor.taps) - 1) // factor.step for factor in basis.factors]
        # Each function's first sample, in an array that is unrolled where a support wraps round.
        self._corners, self._wrapped_axes = [], []
        for axis, (line, factor) in enumerate(zip(self.positions, basis.factors, strict=True)):
            corner = line * factor.step + factor.taps.start
            low, high = corner.min(initial=0), corner.max(initial=0) + len(factor.taps)
            if low < 0 or high > factor.step * factor.n:
                self._wrapped_axes.append((axis, np.arange(low, high)))
                corner -= low
            self._corners.append(corner)

    def __len__(self) -> int:
        return len(self.indices)

    def normal_rows(self, mask: Array) -> sparse.csr_array:
        """The strip's rows of AᵀA, for the samples in ``mask``.

        A row depends only on the mask under that function, through one small matrix an axis.
        """
        tables = [_products(factor.taps, factor.step, factor.n) for factor in self.basis.factors]
        width = math.prod(len(offsets) for offsets, _ in tables)
        entries = np.empty((len(self), width))
        for part, patches in self._patches(mask):
            entries[part] = _contract(patches.astype(float), [table for _, table in tables])
        integer = np.int32 if max(entries.size, math.prod(self.basis.n)) < 2**31 else np.int64
        columns = np.zeros((len(self), 1), integer)
        for line, (offsets, _), n in zip(self.positions, tables, self.basis.n, strict=True):
            neighbours = ((line[:, None] + offsets) % n).astype(integer)
            count = columns.shape[1] * len(offsets)
            columns = (columns[:, :, None] * n + neighbours[:, None, :]).reshape(-1, count)
        pointers = np.arange(len(self) + 1, dtype=integer) * width
        return sparse.csr_array(
            (entries.ravel(), columns.ravel(), pointers), (len(self), math.prod(self.basis.n))
        )

    def peaks(self, samples: Array) -> Array:
        """The largest magnitude of ``samples`` under each function."""
        result = np.empty(len(self))
        for part, patches in self._patches(samples):
            result[part] = np.abs(patches.reshape(len(patches), -1).T, order="C").max(axis=0)
        return result

    def _patches(self, samples: Array) -> Iterator[tuple[slice, Array]]:
        """The samples under each function, a few functions at a time."""
        for axis, extent in self._wrapped_axes:
            samples = samples.take(extent, axis, mode="wrap")
        samples = np.ascontiguousarray(samples)
        shape = tuple(len(factor.taps) for factor in self.basis.factors)
        corners = tuple(size - own + 1 for size, own in zip(samples.shape, shape, strict=True))
        # As sliding_window_view, whose checks cost more than a small level's work.
        windows = np.ndarray(corners + shape, samples.dtype, samples, strides=samples.strides * 2)
        count = max(1, _CHUNK_SAMPLES // math.prod(shape))
        for first in range(0, len(self), count):
            part = slice(first, first + count)
            yield part, windows[tuple(corner[part] for corner in self._corners)]


@lru_cache(maxsize=256)
def _products(taps: Taps, q: int, n: int) -> tuple[Array, Array]:
    """Offsets δ, and the table of φ(m)·φ(m − qδ). Offsets that are equal modulo n are merged."""
    reach = (len(taps) - 1) // q
    offsets = np.arange(-reach, reach + 1)
    table = taps.values[:, None] * taps.at(taps.indices[:, None] - q * offsets)
    if len(offsets) > n:
        return np.arange(n), table @ (offsets[:, None] % n == np.arange(n))
    return offsets, table


def _contract(patches: Array, tables: list[Array]) -> Array:
    count, done = len(patches), 1
    for table in reversed(tables):
        if done == 1:
            patches = patches.reshape(-1, len(table)) @ table
        else:
            patches = table.T @ patches.reshape(-1, len(table), done)
        done *= table.shape[1]
    return patches.reshape(count, -1)
