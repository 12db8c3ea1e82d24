"""Estimates of time and memory: operation counts, with constants measured on two cores."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._discrete.budget import Cost
from .._discrete.setup import Setup
from .._problem.sizes import Sizes, estimated_sizes
from .linear.dense import pivoting_seconds, qr_seconds

Model = Callable[[Sizes], Cost]

# Adaptive weights add the solves at n/2, n/4, …
_ADAPTIVE_FACTOR = {1: 2.0, 2: 1.3, 3: 1.1}


def estimate(model: Model, setup: Setup, roughness: float = 1.0) -> Cost:
    sizes = estimated_sizes(setup, roughness)
    gram = sizes.cut * sizes.overlaps
    shared = Cost(
        0.02 + 4e-7 / sizes.ndim**2 * sizes.points + 1e-7 * gram,
        40 * sizes.points + 48 * sizes.unknowns + 64 * gram,
    )
    seconds, memory = _total(shared, model(sizes))
    if isinstance(setup.weights, str):
        seconds *= _ADAPTIVE_FACTOR[sizes.ndim]
    return Cost(seconds, memory)


def plain_az(sizes: Sizes) -> Cost:
    per_product = 1e-7 * sizes.unknowns if sizes.is_continuous else 4.5e-8 * sizes.points
    vectors = sizes.rank + 8
    products = Cost(2 * vectors * per_product, 32 * sizes.points * min(vectors, 4))
    return _total(products, _low_rank(sizes.equations, sizes.unknowns, vectors))


def reduced_az(sizes: Sizes) -> Cost:
    rank, columns = sizes.rank, sizes.columns
    seconds = qr_seconds(rank, columns) + pivoting_seconds(rank, rank) + 1e-8 * rank * columns
    # A long solve runs in a child process, which has its own copy of the matrix.
    return _total(_factors(sizes), _merging(sizes), Cost(seconds, 16 * rank * (columns + rank)))


def reduced_az_low_rank(sizes: Sizes) -> Cost:
    entries = min(sizes.cut * sizes.per_row, 40 * sizes.unknowns) + sizes.rank * sizes.per_column
    products = Cost(8e-10 * sizes.rank * entries, 0)
    return _total(_factors(sizes), products, _low_rank(sizes.rows, sizes.columns, sizes.rank))


def sparse_az(sizes: Sizes) -> Cost:
    rank, columns = sizes.rank, sizes.columns
    product = 2e-9 * rank * sizes.per_row * _front(sizes)
    factorisation = Cost(
        product + 2.5 * qr_seconds(rank, columns + rank), 32 * rank * (columns + rank)
    )
    return _total(_factors(sizes), _merging(sizes), factorisation)


def sparse_qr(sizes: Sizes) -> Cost:
    # The widest front holds the functions that overlap a cut through the middle of the box.
    side = sizes.unknowns ** (1 / sizes.ndim)
    front = min(sizes.unknowns, sizes.unknowns / side * sizes.per_row ** (1 / sizes.ndim))
    entries = sizes.equations * sizes.per_row
    seconds = 8e-7 * entries + 3.5e-10 * sizes.equations * front**2
    return Cost(seconds, 100 * entries + 16 * sizes.equations * front)


def pivoted_qr(sizes: Sizes) -> Cost:
    return _dense(sizes, 1.0)


def svd(sizes: Sizes) -> Cost:
    return _dense(sizes, 2.0)


def _dense(sizes: Sizes, pivoted_qrs: float) -> Cost:
    rows, columns, entries = sizes.equations, sizes.used, sizes.equations * sizes.per_row
    side = min(rows, columns)
    seconds = qr_seconds(rows, columns) + pivoted_qrs * pivoting_seconds(side, side)
    return Cost(seconds + 1.5e-7 * entries, 8 * rows * columns + 20 * side**2 + 48 * entries)


def _factors(sizes: Sizes) -> Cost:
    """Of building the three sparse factors of A − AZ*A."""
    entries = sizes.cut * sizes.per_row + sizes.rank * sizes.per_column
    return Cost(1e-7 * entries, 40 * entries)


def _front(sizes: Sizes) -> float:
    """How many columns of the leftmost factor are in use at a time, going down its rows."""
    if sizes.is_continuous and sizes.in_wavelets:
        return sizes.rank
    return min(sizes.rank, 8 * sizes.rank ** (1 - 1 / max(sizes.ndim - 1, 1)) * sizes.overlaps**0.5)


def _merging(sizes: Sizes) -> Cost:
    front = _front(sizes)
    return Cost(1e-10 * sizes.rows * front**2, 64 * front**2 + 32 * sizes.rank * front)


def _low_rank(rows: float, columns: float, rank: float) -> Cost:
    seconds = 2.5 * qr_seconds(columns, rank) + 1.5 * qr_seconds(rows, rank)
    seconds += pivoting_seconds(rank, rank) + rank * (2e-8 * rows + 1e-7 * columns)
    return Cost(seconds, 8 * (rows + columns) * (rank + 4 * min(rank, 192)) + 24 * rank**2)


def _total(*costs: Cost) -> Cost:
    return Cost(*map(math.fsum, zip(*costs, strict=True)))
