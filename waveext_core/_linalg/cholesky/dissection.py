"""Multifrontal Cholesky factorisation on a geometric nested dissection, with dense fronts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from ..._base.threads import blas_threads
from ..._base.types import Array, Shape

_LEAF = 256


@dataclass
class _Front:
    """Eliminates unknowns ``start`` to ``stop``, which touch the later ones in ``border``."""

    start: int
    stop: int
    border: Array
    children: int
    stack: int = 0  # which of the two stacks holds its update, and where
    offset: int = 0


class DissectionPlan:
    """A sparse matrix in the order of a nested dissection of its unknowns' grid."""

    def __init__(
        self,
        matrix: sparse.csr_array,
        positions: Array,
        reach: Sequence[int] | None = None,
        n: Shape = (),
    ) -> None:
        """Without a ``reach``, positions are any coordinates, and the matrix shows what couples."""
        groups: list[tuple[Array, int]] = []
        if reach is None:
            positions = np.array([np.unique(line, return_inverse=True)[1] for line in positions])
            starts = matrix.indptr[:-1]
            ends = np.array(
                [np.maximum.reduceat(line[matrix.indices], starts) for line in positions]
            )

        def cut(members: Array) -> tuple[Array, Array] | None:
            if reach is None:
                return _best_graded_cut(positions[:, members], ends[:, members])
            return _best_cut(positions[:, members], reach, n)

        _dissect(matrix, np.arange(matrix.shape[0]), positions, cut, groups)
        self._order = np.concatenate([members for members, _ in groups])
        self._rank = np.empty(len(self._order), np.int32)
        self._rank[self._order] = np.arange(len(self._order))
        self._matrix = matrix[self._order]
        self._matrix.indices = self._rank.take(self._matrix.indices)

        self._fronts: list[_Front] = []
        pending: list[Array] = []
        start, pointers = 0, self._matrix.indptr
        for members, children in groups:
            stop = start + len(members)
            touched = np.zeros(len(self._order), bool)
            touched[self._matrix.indices[pointers[start] : pointers[stop]]] = True
            for _ in range(children):
                touched[pending.pop()] = True
            pending.append(stop + np.flatnonzero(touched[stop:]))
            self._fronts.append(_Front(start, stop, pending[-1], children))
            start = stop
        self._stack_sizes = _place_updates(self._fronts)
        self.factor_bytes = 8 * sum(
            (front.stop - front.start) * (front.stop - front.start + len(front.border))
            for front in self._fronts
        )

    def factorise(
        self, added_diagonal: Array, checkpoint: Callable[[], object]
    ) -> Callable[[Array], Array]:
        added, slot = added_diagonal[self._order], np.empty(len(self._order), np.intp)
        panels, updates = [], list[tuple[Array, Array]]()
        stacks = [np.empty(size) for size in self._stack_sizes]
        with blas_threads(parallel=True):
            for front in self._fronts:
                checkpoint()
                size, rest = front.stop - front.start, len(front.border)
                slot[front.start : front.stop] = np.arange(size)
                slot[front.border] = np.arange(size, size + rest)
                panel = self._gather(front, slot)
                update = stacks[front.stack][front.offset :][: rest**2].reshape(rest, rest)
                update.fill(0)
                panel[np.diag_indices(size)] += added[front.start : front.stop]
                for _ in range(front.children):
                    border, block = updates.pop()
                    _extend_add(panel, update, slot[border], block)
                _eliminate(panel, update)
                updates.append((front.border, update))
                panels.append(panel)
        return lambda right: self._substitute(panels, right[self._order])[self._rank]

    def _gather(self, front: _Front, slot: Array) -> Array:
        """The matrix's own entries in this front's columns."""
        size, pointers = front.stop - front.start, self._matrix.indptr[front.start : front.stop + 1]
        rows = self._matrix.indices[pointers[0] : pointers[-1]]
        columns = np.repeat(np.arange(size), np.diff(pointers))
        later = np.flatnonzero(rows >= front.start)
        panel = np.zeros((size + len(front.border), size))
        panel.ravel()[slot[rows[later]] * size + columns[later]] = self._matrix.data[
            pointers[0] + later
        ]
        return panel

    def _substitute(self, panels: list[Array], x: Array) -> Array:
        steps = [
            (slice(front.start, front.stop), front.border, panel[:size].T, panel[size:])
            for front, panel in zip(self._fronts, panels, strict=True)
            if (size := front.stop - front.start)
        ]
        for own, border, upper, below in steps:
            x[own] = blas.dtrsv(upper, x[own], trans=1)
            x[border] -= below @ x[own]
        for own, border, upper, below in reversed(steps):
            x[own] = blas.dtrsv(upper, x[own] - x[border] @ below)
        return x


def _place_updates(fronts: list[_Front]) -> list[int]:
    """Give each front's update a place on one of two stacks, and return their sizes.

    A front reads its children's updates from one stack and writes its own to the other. Fresh
    memory for each would cost more in page faults than the additions themselves.
    """
    pending = [0]
    for front in reversed(fronts):  # parents first
        front.stack = pending.pop()
        pending += [1 - front.stack] * front.children
    tops, sizes, waiting = [0, 0], [0, 0], list[_Front]()
    for front in fronts:
        front.offset = tops[front.stack]
        tops[front.stack] += len(front.border) ** 2
        sizes[front.stack] = max(sizes[front.stack], tops[front.stack])
        for _ in range(front.children):
            tops[1 - front.stack] = waiting.pop().offset
        waiting.append(front)
    return sizes


def _eliminate(panel: Array, update: Array) -> None:
    """In place. LAPACK sees the transposes, so our lower triangles are its upper ones."""
    size = panel.shape[1]
    if not size:
        return
    upper, failed = lapack.dpotrf(panel[:size].T, overwrite_a=1, clean=0)
    if failed:
        raise np.linalg.LinAlgError("The matrix is not positive definite.")
    if len(update):
        below = blas.dtrsm(1.0, upper, panel[size:].T, trans_a=1, overwrite_b=1)
        blas.dsyrk(-1.0, below, beta=1.0, c=update.T, trans=1, overwrite_c=1)


def _extend_add(panel: Array, update: Array, slots: Array, block: Array) -> None:
    """Add the lower triangle of a child's update, one run of consecutive columns at a time."""
    size = panel.shape[1]
    breaks = np.flatnonzero((np.diff(slots) != 1) | (slots[1:] == size)) + 1
    edges = np.union1d(breaks, [*range(0, len(slots), _LEAF), len(slots)]).tolist()
    for first, last in pairwise(edges):
        target, shift = (panel, 0) if slots[first] < size else (update, size)
        column = slots[first] - shift
        target[slots[first:] - shift, column : column + last - first] += block[first:, first:last]


def _dissect(
    matrix: sparse.csr_array,
    members: Array,
    positions: Array,
    cut: Callable[[Array], tuple[Array, Array] | None],
    groups: list[tuple[Array, int]],
) -> None:
    """Append (unknowns, number of children) for each front, children first."""
    sides = cut(members) if len(members) > _LEAF else None
    if sides is None:
        groups.append((members, 0))
        return
    # Few unknowns may be coupled over the whole reach. Those that need not separate join a side.
    for side, other in (sides, sides[::-1]):
        between, beyond = np.flatnonzero(~(side | other)), np.zeros(matrix.shape[0])
        beyond[members[other]] = 1
        rows = matrix[members[between]]
        rows.data[:] = 1
        side[between[rows @ beyond == 0]] = True
    for side in sides:
        _dissect(matrix, members[side], positions, cut, groups)
    groups.append((_clustered(members[~(sides[0] | sides[1])], positions), 2))


def _best_cut(positions: Array, reach: Sequence[int], n: Shape) -> tuple[Array, Array] | None:
    """Two uncoupled parts on either side of a slab, with few unknowns left between them."""
    best, sides = np.inf, None
    for line, width, size in zip(positions, reach, n, strict=True):
        if width >= size:  # all are coupled along this axis
            continue
        # Unknowns that are coupled round the box's edge go to the separator as well.
        floor = max(0, int(line.max()) + width + 1 - size)
        below = np.append(0, np.cumsum(np.bincount(line[line >= floor], minlength=size)))
        left, right = below[: len(below) - width], below[-1] - below[width:]
        balance = left * right.astype(float)
        if not balance.any():
            continue
        with np.errstate(divide="ignore"):
            score = (len(line) - left - right + 1) / balance
        cut = int(np.argmin(score))
        if score[cut] < best:
            best, sides = (
                score[cut],
                ((line >= floor) & (line < cut), line >= max(floor, cut + width)),
            )
    return sides


def _best_graded_cut(positions: Array, ends: Array) -> tuple[Array, Array] | None:
    """The same where each unknown is coupled to others up to its own ``ends`` along the axes."""
    best, sides = np.inf, None
    for line, end in zip(positions, ends, strict=True):
        size = int(end.max()) + 1
        left = np.cumsum(np.bincount(end, minlength=size))
        right = len(line) - np.cumsum(np.bincount(line, minlength=size))
        with np.errstate(divide="ignore"):
            score = (len(line) - left - right + 1) / (left * right.astype(float))
        cut = int(np.argmin(score))
        if score[cut] < best:
            best, sides = score[cut], (end <= cut, line > cut)
    return sides


def _clustered(members: Array, positions: Array) -> Array:
    """Neighbours next to each other, so that a child's border is a few long runs."""
    own, code = positions[:, members], np.zeros(len(members), np.int64)
    for bit in reversed(range(int(own.max(initial=0)).bit_length())):  # Morton order
        for line in own:
            code = 2 * code + (line >> bit & 1)
    return members[np.argsort(code)]
