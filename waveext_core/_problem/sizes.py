"""Estimated sizes of a problem's matrices, known before any of them is built."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base.types import Array, Shape
from .._discrete.budget import Cost
from .._discrete.setup import Setup
from .duals import discrete_duals
from .quadrature import quadrature_grid


class Sizes(NamedTuple):
    """A − AZ*A is ``rows`` × ``columns`` without its zeros, and has about this ``rank``."""

    ndim: int
    points: float  # of the whole grid on which f is sampled
    equations: float
    unknowns: float
    used: float  # columns of A that are not zero
    cut: float  # the size of K
    rank: float
    rows: float
    columns: float
    overlaps: float  # duals that overlap one primal
    per_column: float  # entries in a column of Â
    per_row: float  # entries in a row of A
    is_continuous: bool
    in_wavelets: bool


def estimated_sizes(setup: Setup, roughness: float = 1.0) -> Sizes:
    """``roughness`` is how many times longer the boundary is than the census found it."""
    grid, wavelet, census = setup.grid, setup.wavelet, setup.census
    ndim, unknowns, q = grid.ndim, float(grid.unknowns), grid.q[0]
    is_continuous, in_wavelets = setup.projection == "continuous", setup.basis == "wavelet"
    # Widths of supports, in cells.
    primal = len(wavelet.sampled(q)) / q
    dual = len(wavelet.h_dual) - 1.0 if is_continuous else len(discrete_duals(setup)[0]) / q
    mother = (len(wavelet.h) + len(wavelet.g)) / 2 - 1

    lines = sum(unknowns / n for n in grid.n)
    boundary = roughness * max(census.boundary, 1.0)
    cut, crossings = min(boundary, unknowns), boundary / max(primal - 1 / q, 0.5)
    active = min(census.interior + cut, unknowns)
    rank = min(crossings * max((primal + dual) / 2 - 1 / q, 0.5), active)

    def wavelets_cut(width: float) -> float:
        return _cut_wavelets(grid.n, width * crossings / lines)

    def per_point(width: float) -> float:
        """The number of basis functions that are not zero at a point."""
        if not in_wavelets:
            return math.prod(min(n, width) for n in grid.n)
        return math.prod(float(np.minimum(_level_sizes(n), mother).sum()) for n in grid.n)

    overlaps = math.prod(min(n, primal + dual) for n in grid.n)
    if is_continuous:
        points, equations = float(quadrature_grid(grid).size), unknowns
        rows = wavelets_cut(mother + 1) if in_wavelets else min(2 * rank, unknowns)
        per_column = max(overlaps, per_point(primal))
    else:
        points, equations = float(grid.size), max(census.samples, 1.0)
        rows = min(rank * math.prod(grid.q), equations)
        per_column = math.prod(primal * factor for factor in grid.q)
    columns = wavelets_cut(mother) if in_wavelets else cut
    used = min(census.interior + (cut + columns) / 2, unknowns)
    counts = (points, equations, unknowns, used, cut, rank, rows, columns)
    return Sizes(ndim, *counts, overlaps, per_column, per_point(primal), is_continuous, in_wavelets)


def system_cost(setup: Setup) -> Cost:
    """Of the mask, the sets, and products with a few vectors."""
    sizes = estimated_sizes(setup)
    gram = sizes.cut * sizes.overlaps if sizes.is_continuous else 0.0
    return Cost(3e-8 * sizes.points + 1e-7 * gram, 48 * sizes.points + 64 * gram)


def _level_sizes(n: int) -> Array:
    return np.append(1.0, 2.0 ** np.arange(n.bit_length() - 1))


def _cut_wavelets(n: Shape, per_line: float) -> float:
    """The size of L, if on any level the boundary cuts ``per_line`` wavelets of a grid line."""
    levels = np.meshgrid(*map(_level_sizes, n), indexing="ij", sparse=True)
    share = np.minimum(sum(per_line / size for size in levels), 1.0)
    return float(np.sum(math.prod(levels) * share))
