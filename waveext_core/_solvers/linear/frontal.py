"""Sparse Householder QR by the frontal method, on SciPy alone.

Rows join a dense front a block at a time. A column leaves the front, with its row of R, once
no later row uses it. The front stays small if neighbouring rows use the same columns.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from ..._base.types import Array
from .damped import Solve
from .dense import Reflectors

_FEWEST_ROWS = 256


class Panel(NamedTuple):
    """One step: the finished rows of R on ``columns``, and the reflectors that gave them.

    The reflectors act on ``carried`` rows left over from the step before, then on the
    matrix's ``rows``.
    """

    columns: Array
    factor: Array
    reflectors: Reflectors
    carried: int
    rows: slice


def compress(
    matrix: sparse.csr_array, rhs: Array, progress: Callable[[float], object]
) -> tuple[sparse.csr_array, Array]:
    """R and Qᵀ·rhs: an equivalent least-squares problem with no more rows than columns."""
    width, pending = matrix.shape[1], rhs[:0]
    blocks, targets = [sparse.csr_array((0, width))], [pending]
    for columns, factor, reflectors, carried, rows in _panels(matrix, progress):
        local = sparse.csr_array(factor)
        entries = (local.data, columns[local.indices], local.indptr)
        blocks.append(sparse.csr_array(entries, shape=(len(factor), width)))
        rotated = reflectors.apply(np.vstack([pending[:carried], rhs[rows]]), "T")
        targets.append(rotated[: len(factor)])
        pending = rotated[len(factor) :]
    return sparse.vstack(blocks, format="csr"), np.vstack(targets)


def transposed_solver(matrix: sparse.csr_array, progress: Callable[[float], object]) -> Solve:
    """Gives the x of least norm with matrixᵀ·x = rhs, for independent columns and no empty row."""
    return partial(_solve_transposed, list(_panels(matrix, progress)))


def _solve_transposed(panels: list[Panel], rhs: Array) -> Array:
    rest, steps = rhs.copy(), []
    for panel in panels:
        done = len(panel.factor)
        part = linalg.solve_triangular(panel.factor[:, :done], rest[panel.columns[:done]], "T")
        rest[panel.columns[done:]] -= panel.factor[:, done:].T @ part
        steps.append((panel, part))
    x, pending = np.zeros((panels[-1].rows.stop, rhs.shape[1])), rhs[:0]
    for panel, part in reversed(steps):
        padding = np.zeros((panel.reflectors.rows - len(part) - len(pending), rhs.shape[1]))
        rotated = panel.reflectors.apply(np.vstack([part, pending, padding]), "N")
        pending, x[panel.rows] = rotated[: panel.carried], rotated[panel.carried :]
    return x


def _panels(matrix: sparse.csr_array, progress: Callable[[float], object]) -> Iterator[Panel]:
    count = matrix.shape[0]
    last_row, place = np.full(matrix.shape[1], -1), np.zeros(matrix.shape[1], int)
    np.maximum.at(last_row, matrix.indices, np.repeat(np.arange(count), np.diff(matrix.indptr)))
    active, carried, start = np.zeros(0, int), np.zeros((0, 0)), 0
    while start < count:
        progress(start / count)
        stop = min(count, start + max(_FEWEST_ROWS, 2 * len(active)))
        block = matrix[start:stop]
        columns = np.union1d(active, block.indices)
        columns = columns[np.argsort(last_row[columns], kind="stable")]
        place[columns] = np.arange(len(columns))

        front = np.zeros((len(carried) + stop - start, len(columns)), order="F")
        front[: len(carried), place[active]] = carried
        rows = len(carried) + np.repeat(np.arange(stop - start), np.diff(block.indptr))
        front[rows, place[block.indices]] = block.data

        reflectors, done = Reflectors(front), np.count_nonzero(last_row[columns] < stop)
        triangle = reflectors.triangle()
        yield Panel(columns, triangle[:done].copy(), reflectors, len(carried), slice(start, stop))
        active, carried, start = columns[done:], triangle[done:, done:], stop
