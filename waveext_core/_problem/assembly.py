"""Chosen rows and columns of tensor-product matrices, built directly in sparse form."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import sparse

from .._base.types import Array, Shape
from .._linalg.banded import Banded
from .._linalg.taps import Taps

# Gives the rows of one axis' matrix at these indices.
Rows = Callable[[Array], sparse.csr_array]


def kronecker_rows(factors: Sequence[Rows], shape: Shape, indices: Array) -> sparse.csr_array:
    """Rows of a Kronecker product, at flat ``indices`` into an array of this ``shape``."""
    result = None
    for factor, positions in zip(factors, np.unravel_index(indices, shape), strict=True):
        distinct, repeats = np.unique(positions, return_inverse=True)
        rows = factor(distinct)[repeats]
        result = rows if result is None else _row_by_row_product(result, rows)
    return result


def shifted_rows(taps: Taps, step: int, n: int, indices: Array) -> sparse.csr_array:
    """Row i holds ``taps`` moved by step·indices[i], periodically: columns of a `Banded`."""
    rows = np.repeat(np.arange(len(indices)), len(taps))
    columns = (step * indices[:, None] + taps.indices).ravel() % (step * n)
    entries = np.tile(taps.values, len(indices))
    return sparse.csr_array((entries, (rows, columns)), shape=(len(indices), step * n))


def times_synthesis(rows: sparse.csr_array, low: Taps, high: Taps) -> sparse.csr_array:
    """``rows`` times the one-dimensional inverse wavelet transform with these filters."""
    parts = []
    while rows.shape[1] > 1:
        parts.append(_times_half_step(rows, high))
        rows = _times_half_step(rows, low)
    return sparse.hstack([rows, *reversed(parts)], format="csr")


def synthesis_rows(low: Taps, high: Taps, shape: Shape, indices: Array) -> sparse.csr_array:
    """Rows of the inverse wavelet transform on arrays of this shape: O(log N) entries each."""

    def factor(n: int) -> Rows:
        return lambda at: times_synthesis(selection(at, n), low, high)

    return kronecker_rows([factor(n) for n in shape], shape, indices)


def selection(indices: Array, size: int) -> sparse.csr_array:
    """These rows of the identity."""
    count = len(indices)
    return sparse.csr_array((np.ones(count), indices, np.arange(count + 1)), shape=(count, size))


def take_columns(matrix: sparse.csr_array, columns: Array) -> sparse.csr_array:
    """``matrix[:, columns]`` for sorted columns, without work arrays as long as a row."""
    position = np.searchsorted(columns, matrix.indices)
    kept = np.append(columns, -1)[position] == matrix.indices
    pointers = np.append(0, np.cumsum(kept))[matrix.indptr]
    shape = (matrix.shape[0], len(columns))
    return sparse.csr_array((matrix.data[kept], position[kept], pointers), shape=shape)


def without_empty_columns(matrix: sparse.csr_array) -> tuple[Array, sparse.csr_array]:
    """The columns that hold entries, and the matrix of only those."""
    used = np.zeros(matrix.shape[1], bool)
    used[matrix.indices] = True
    renumbered = (np.cumsum(used) - 1)[matrix.indices]
    shape = (matrix.shape[0], np.count_nonzero(used))
    return np.flatnonzero(used), sparse.csr_array((matrix.data, renumbered, matrix.indptr), shape)


def cross_gram(
    primals: Sequence[Banded], duals: Sequence[Banded], mask: Array, columns: Array
) -> sparse.csr_array:
    """Row j holds the sums over the mask of primal ``columns[j]`` times every dual."""
    n = tuple(primal.n for primal in primals)
    positions = np.array(np.unravel_index(columns, n))
    products = [list(_products(*pair)) for pair in zip(primals, duals, strict=True)]
    entries, targets = [], []
    for offset, sums in _stencil(mask.astype(float), products, ()):
        entries.append(sums.ravel()[columns])
        moved = positions + np.array(offset)[:, None]
        targets.append(np.ravel_multi_index(tuple(moved), n, mode="wrap"))
    rows = np.tile(np.arange(len(columns)), len(entries))
    gram = sparse.csr_array(
        (np.concatenate(entries), (rows, np.concatenate(targets))),
        shape=(len(columns), math.prod(n)),
    )
    gram.eliminate_zeros()
    return gram


def _products(primal: Banded, dual: Banded) -> Iterator[tuple[int, Banded]]:
    """The primal times each shift of the dual that overlaps it."""
    taps, step = primal.taps, primal.step
    first = -((dual.taps.stop - 1 - taps.start) // step)
    for offset in range(first, (taps.stop - 1 - dual.taps.start) // step + 1):
        product = taps.values * dual.taps.at(taps.indices - step * offset)
        if product.any():
            yield offset, Banded(Taps(product, taps.start).trimmed(), step, primal.n)


def _stencil(
    array: Array, products: Sequence[Sequence[tuple[int, Banded]]], offsets: Shape
) -> Iterator[tuple[Shape, Array]]:
    axis = len(offsets)
    if axis == len(products):
        yield offsets, array
        return
    for offset, product in products[axis]:
        yield from _stencil(product.apply_transpose(array, axis), products, (*offsets, offset))


def _times_half_step(rows: sparse.csr_array, taps: Taps) -> sparse.csr_array:
    # Only the rows of the step that are used get built, so the cost does not grow with n.
    half, used = rows.shape[1] // 2, np.unique(rows.indices)
    doubled = used[:, None] - taps.indices
    row, tap = np.nonzero(doubled % 2 == 0)
    step = sparse.csr_array(
        (taps.values[tap], (row, doubled[row, tap] // 2 % half)), shape=(len(used), half)
    )
    return take_columns(rows, used) @ step


def _row_by_row_product(left: sparse.csr_array, right: sparse.csr_array) -> sparse.csr_array:
    owner = np.repeat(np.arange(left.shape[0]), np.diff(left.indptr))
    copies = right[owner]  # one for each entry of `left`
    lengths = np.diff(copies.indptr)
    entries = copies.data * np.repeat(left.data, lengths)
    columns = np.repeat(left.indices.astype(np.int64) * right.shape[1], lengths)
    columns += copies.indices
    shape = (left.shape[0], left.shape[1] * right.shape[1])
    return sparse.csr_array((entries, columns, copies.indptr[left.indptr]), shape=shape)
