"""Least-norm solutions from rank-revealing dense factorisations."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from ..._base.types import Array

# Directions this much weaker than the strongest are left out of a solution.
CUTOFF = 1e-13


def qr_seconds(rows: float, columns: float) -> float:
    short, long = sorted((rows, columns))
    return 4.5e-11 * short**2 * (long - short / 3)


def pivoting_seconds(rows: float, columns: float) -> float:
    """Half the work of a pivoted QR runs at the speed of memory."""
    return 4 * qr_seconds(rows, columns)


def least_norm(matrix: Array, rhs: Array, noise: float = 0.0, driver: str = "gelsy") -> Array:
    """By pivoted QR (``"gelsy"``) or truncated SVD (``"gelsd"``). Overwrites the matrix.

    Singular values below ``noise`` are left out too, however small the largest is.
    """
    largest = np.sqrt(np.einsum("ij,ij->j", matrix, matrix).max(initial=0))
    if largest <= noise:
        return np.zeros((matrix.shape[1], rhs.shape[1]))
    cutoff = max(CUTOFF, noise / largest)
    return linalg.lstsq(
        matrix, rhs, cutoff, overwrite_a=True, check_finite=False, lapack_driver=driver
    )[0]


def least_norm_wide(matrix: Array, rhs: Array, noise: float) -> Array:
    """`least_norm`, after a plain QR has made a wide matrix square: pivoting is the slow part."""
    rows, columns = matrix.shape
    if not 0 < rows < columns:
        return least_norm(matrix, rhs, noise)
    reflectors, solution = Reflectors(matrix.T), np.zeros((columns, rhs.shape[1]))
    solution[:rows] = least_norm(reflectors.triangle().T, rhs, noise)
    return reflectors.apply(solution, "N")


def least_norm_tall(matrix: Array, rhs: Array, driver: str) -> Array:
    """`least_norm`, after a plain QR has made a tall matrix square."""
    rows, columns = matrix.shape
    if not 0 < columns < rows:
        return least_norm(matrix, rhs, driver=driver)
    reflectors = Reflectors(matrix)
    return least_norm(reflectors.triangle(), reflectors.apply(rhs, "T")[:columns], driver=driver)


class Reflectors:
    """The Householder QR of a matrix, which it overwrites."""

    def __init__(self, matrix: Array) -> None:
        self.rows, self._count = len(matrix), min(matrix.shape)
        self._packed, self._blocks, _ = linalg.lapack.dgeqrt(
            min(self._count, 64), matrix, overwrite_a=True
        )

    def triangle(self) -> Array:
        return np.triu(self._packed[: self._count])

    def basis(self) -> Array:
        """The columns of Q that go with `triangle`."""
        return self.apply(np.eye(self.rows, self._count, order="F"), "N")

    def apply(self, block: Array, transpose: str) -> Array:
        """Q (``"N"``) or its transpose (``"T"``) times a block."""
        vectors = self._packed[:, : self._count]
        return linalg.lapack.dgemqrt(vectors, self._blocks, block, "L", transpose)[0]
