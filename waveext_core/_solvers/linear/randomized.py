"""Least squares for an operator of low, unknown rank, by adaptive random sketching.

After Halko, Martinsson and Tropp, Finding structure with randomness, SIAM Review 53 (2011).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ..._base.threads import blas_threads
from ..._base.types import Array
from ..stages import Stage
from .child import PARALLEL_SECONDS, stoppable
from .dense import CUTOFF, Reflectors, least_norm, pivoting_seconds, qr_seconds

_SEED = 2020
_SMALLEST_BLOCK, _LARGEST_BLOCK = 16, 192
# With this many random vectors to spare, the chance of missing a direction is negligible.
_SPARE = 8
_ROWS_AT_ONCE = 2048


class Operator(NamedTuple):
    """Products with blocks of vectors, a bound on the rank, and the size of rounding errors."""

    shape: tuple[int, int]
    forward: Callable[[Array], Array]
    adjoint: Callable[[Array], Array]
    highest_rank: int
    noise: float


def solve_low_rank(operator: Operator, rhs: Array, stage: Stage) -> Array:
    """The least-norm solution. The same input always gives the same output."""
    basis = _row_space(operator, stage.part(0, 0.6))
    if not basis:
        return np.zeros((operator.shape[1], rhs.shape[1]))
    images: list[Array] = []
    for block in basis:
        stage(0.6 + 0.15 * len(images) / len(basis), "Step 1: restricting to the sketch")
        images.append(operator.forward(block))
    triangle = _triangle([*images, rhs], stage.part(0.75, 0.9).saying("Step 1: QR of the sketch"))
    images.clear()
    rank = len(triangle) - rhs.shape[1]
    call = partial(least_norm, triangle[:rank, :rank], triangle[:rank, rank:], operator.noise)
    report = stage.part(0.9, 1).saying("Step 1: pivoted QR")
    y = stoppable(call, pivoting_seconds(rank, rank), report)
    parts = np.split(y, np.cumsum([block.shape[1] for block in basis])[:-1])
    return np.sum(list(map(np.matmul, basis, parts)), axis=0)


def _row_space(operator: Operator, stage: Stage) -> list[Array]:
    """Orthonormal blocks that span the rows. A solution in their span has the least norm."""
    random, basis = np.random.default_rng(_SEED), list[Array]()
    enough = min(operator.highest_rank, *operator.shape) + _SPARE
    drawn, negligible = 0, operator.noise
    while drawn < enough:
        stage(drawn / enough, f"Step 1: sketching, rank {drawn} so far")
        count = min(max(_SMALLEST_BLOCK, drawn // 2), _LARGEST_BLOCK, enough - drawn)
        sketch = operator.adjoint(random.standard_normal((operator.shape[0], count)))
        if not basis:
            negligible = max(negligible, 0.1 * CUTOFF * np.linalg.norm(sketch, axis=0).max())
        with blas_threads(parallel=qr_seconds(len(sketch), drawn) > PARALLEL_SECONDS):
            new = _new_directions(sketch, basis, negligible)
        if new.size:
            basis.append(new)
        if new.shape[1] <= count - _SPARE:
            break
        drawn += count
    return basis


def _new_directions(sketch: Array, basis: list[Array], negligible: float) -> Array:
    reflectors = Reflectors(_orthogonal_part(sketch, basis))
    directions, strengths, _ = linalg.svd(
        reflectors.triangle(), full_matrices=False, lapack_driver="gesvd"
    )
    kept = directions[:, strengths > negligible]
    new = np.zeros((len(sketch), kept.shape[1]), order="F")
    if not kept.size:
        return new
    new[: len(kept)] = kept
    # Weak directions come out of heavy cancellation, so they need a second pass.
    return Reflectors(_orthogonal_part(reflectors.apply(new, "N"), basis)).basis()


def _orthogonal_part(vectors: Array, basis: list[Array]) -> Array:
    vectors = np.asfortranarray(vectors)
    for block in basis:
        overlap = linalg.blas.dgemm(1.0, block, vectors, trans_a=True)
        vectors = linalg.blas.dgemm(-1.0, block, overlap, 1.0, vectors, overwrite_c=True)
    return vectors


def _triangle(blocks: list[Array], progress: Callable[[float], object]) -> Array:
    """R of the blocks side by side, taken a few rows at a time so that none is copied whole."""
    rows, width = len(blocks[0]), sum(block.shape[1] for block in blocks)
    triangle = np.zeros((width, width), order="F")
    for start in range(0, rows, _ROWS_AT_ONCE):
        progress(start / rows)
        part = np.hstack([block[start : start + _ROWS_AT_ONCE] for block in blocks])
        with blas_threads(parallel=qr_seconds(rows, width) > PARALLEL_SECONDS):
            triangle = linalg.lapack.dtpqrt(0, min(width, 64), triangle, part, True, True)[0]
    return triangle
