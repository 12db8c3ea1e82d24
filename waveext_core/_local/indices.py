"""Sparse sets of points of an integer grid: the cells or the functions of one level."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from .._base.types import Array

# A set that fills a sixteenth of its grid of ranks is looked up in a table, not by bisection.
_TABLE_SLACK = 16


class IndexSet:
    """The distinct columns of ``indices``, in C order.

    A grid of 2⁴⁸ cells an axis has no flat index in 64 bits. So each coordinate is replaced by
    its rank among those in use along that axis, and the ranks are flattened.
    """

    def __init__(self, indices: Array) -> None:
        self._lines = [_distinct(line) for line in indices]
        self.shape = tuple(max(len(line), 1) for line in self._lines)
        ranks = [np.searchsorted(*pair) for pair in zip(self._lines, indices, strict=True)]
        self._keys = _distinct(np.ravel_multi_index(ranks, self.shape))
        self.indices = np.array([line[r] for line, r in zip(self._lines, self.ranks, strict=True)])

    def __len__(self) -> int:
        return len(self._keys)

    @property
    def ranks(self) -> Array:
        """Positions on a grid of `shape`, on which neighbours are still neighbours."""
        return np.array(np.unravel_index(self._keys, self.shape))

    def find(self, indices: Array | Sequence[Array]) -> Array:
        """The place of each point in the set, or −1. The coordinate arrays broadcast."""
        if not len(self):
            return np.full(np.broadcast_shapes(*(line.shape for line in indices)), -1)
        keys: Array = np.zeros((), np.int64)
        known: Array = np.ones((), bool)
        for line, wanted in zip(self._lines, indices, strict=True):
            rank = np.searchsorted(line[:-1], wanted)
            keys, known = keys * len(line) + rank, known & (line[rank] == wanted)
        if math.prod(self.shape) <= _TABLE_SLACK * len(self):
            return np.where(known, self._table[keys], -1)
        place = np.searchsorted(self._keys[:-1], keys)
        return np.where(known & (self._keys[place] == keys), place, -1)

    @cached_property
    def _table(self) -> Array:
        table = np.full(math.prod(self.shape), -1, np.int32)
        table[self._keys] = np.arange(len(self))
        return table

    def below(self, corners: Array, widths: Sequence[int]) -> Array:
        """For each corner c, the places of c − j for 0 ≤ j < widths. All must be in the set."""
        *leading, last = spread(
            [c[:, None] - np.arange(w) for c, w in zip(corners, widths, strict=True)]
        )
        # Along the last axis they are consecutive, so one search serves a whole run.
        return self.find([*leading, last[..., :1]]) - np.arange(widths[-1])

    def dilated(self, down: Sequence[int], up: Sequence[int]) -> IndexSet:
        """With every point from ``down`` below to ``up`` above a member, along each axis."""
        result = self
        for axis, (low, high) in enumerate(zip(down, up, strict=True)):
            if low or high:
                moved = np.repeat(result.indices[:, None], low + high + 1, axis=1)
                moved[axis] += np.arange(-low, high + 1)[:, None]
                result = IndexSet(moved.reshape(len(moved), -1))
        return result

    def __or__(self, other: IndexSet) -> IndexSet:
        return IndexSet(np.hstack([self.indices, other.indices]))


def children(cells: Array) -> Array:
    """The cells of the next level that make up these."""
    halves = np.array(list(itertools.product((0, 1), repeat=len(cells)))).T
    return (2 * cells[:, None] + halves[:, :, None]).reshape(len(cells), -1)


def spread(tables: Sequence[Array]) -> list[Array]:
    """Reshape one (m, k) table an axis, so that they broadcast to m small tensor grids."""
    return [
        np.expand_dims(table, [other + 1 for other in range(len(tables)) if other != axis])
        for axis, table in enumerate(tables)
    ]


def chunks(count: int, size_of_each: int) -> Iterator[slice]:
    """Slices of ``count`` items, short enough for their temporaries to stay in the cache."""
    step = max(1, (1 << 18) // size_of_each)
    return (slice(first, first + step) for first in range(0, count, step))


def _distinct(numbers: Array) -> Array:
    """As `np.unique`, but quick on the sorted runs that these arrays consist of."""
    ordered = np.sort(numbers, kind="stable")
    return ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]]
