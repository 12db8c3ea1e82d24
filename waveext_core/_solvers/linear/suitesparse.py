"""SuiteSparseQR through pyspqr, which is optional because of its licence (GPL)."""

from __future__ import annotations

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import sparse

from ..._base.types import Array
from .damped import Solve

_stdout_lock = threading.Lock()


def is_installed() -> bool:
    return find_spec("pyspqr") is not None


def least_squares_solver(matrix: sparse.csr_array) -> Solve:
    """For a matrix with independent columns."""
    from scipy.sparse.linalg import spsolve_triangular

    q, r, order = _factorise(matrix)

    def solve(rhs: Array) -> Array:
        rotated = np.column_stack([q.rmatvec(side)[: r.shape[0]] for side in rhs.T])
        permuted = spsolve_triangular(r, rotated, lower=False)
        return np.column_stack([order.rmatvec(side) for side in permuted.T])

    return solve


def transposed_solver(matrix: sparse.csr_array) -> Solve:
    """Gives the x of least norm with matrixᵀ·x = rhs, for a matrix with independent columns."""
    from scipy.sparse.linalg import spsolve_triangular

    q, r, order = _factorise(matrix)
    padding = np.zeros(matrix.shape[0] - matrix.shape[1])

    def solve(rhs: Array) -> Array:
        permuted = np.column_stack([order.matvec(side) for side in rhs.T])
        rotated = spsolve_triangular(r.T, permuted, lower=True)
        return np.column_stack([q.matvec(np.append(side, padding)) for side in rotated.T])

    return solve


def _factorise(matrix: sparse.csr_array) -> tuple[Any, sparse.csr_array, Any]:
    import pyspqr

    columns = sparse.csc_matrix(matrix)
    columns.indices, columns.indptr = sparse.safely_cast_index_arrays(columns, np.int32, "pyspqr")
    with _silence():
        q, r, order = pyspqr.qr(columns, "COLAMD")
    return q, sparse.csr_array(r)[: matrix.shape[1]], order


@contextmanager
def _silence() -> Iterator[None]:
    """Discard what C code prints. pyspqr holds the GIL, so other threads hardly get to print."""
    flush = (ctypes.CDLL("ucrtbase") if sys.platform == "win32" else ctypes.CDLL(None)).fflush
    with _stdout_lock, open(os.devnull, "wb") as nowhere:
        flush(None)
        try:
            saved = os.dup(1)
        except OSError:  # there is no standard output to protect
            yield
            return
        try:
            os.dup2(nowhere.fileno(), 1)
            yield
        finally:
            flush(None)
            os.dup2(saved, 1)
            os.close(saved)
