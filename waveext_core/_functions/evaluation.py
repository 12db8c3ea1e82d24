"""Evaluating a periodic sum of shifted father functions at positions given in cells."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .._base.types import Array, Shape
from .._wavelets import Refinable

_CHUNK = 1 << 13


def unwrapped(values: Array, fathers: Sequence[Refinable]) -> Array:
    """The coefficients of every function that reaches into the box, periodic copies included."""
    for axis, father in enumerate(fathers):
        shifts = np.arange(1 - father.width, values.shape[axis]) - father.start
        values = values.take(shifts, axis, mode="wrap")
    return values


def refined(values: Array, fathers: Sequence[Refinable], n: Shape) -> Array:
    """The coefficients of the same function with ``n`` cells, by the two-scale relation."""
    for axis, father in enumerate(fathers):
        while values.shape[axis] < n[axis]:
            spread = np.repeat(values, 2, axis)
            np.moveaxis(spread, axis, 0)[1::2] = 0
            taps = enumerate(father.mask.values, father.start)
            values = np.asarray(sum(tap * np.roll(spread, shift, axis) for shift, tap in taps))
    return values


def local_basis(father: Refinable, n: int, positions: Array) -> tuple[Array, Array]:
    """The indices and values of the functions that reach each position, one row a shift."""
    unknown = np.isnan(positions)
    known = np.where(unknown, 0.0, positions)
    cells = np.floor(known)
    weights = father.shifts(known - cells)
    weights[:, unknown] = np.nan
    shifts = father.start + np.arange(father.width)[:, None]
    return (cells.astype(np.intp) - shifts) & (n - 1), weights  # n is a power of two


def evaluation_matrix(father: Refinable, n: int, positions: Array) -> sparse.csr_array:
    indices, weights = local_basis(father, n, positions)
    pointers = np.arange(len(positions) + 1) * father.width
    return sparse.csr_array((weights.T.ravel(), indices.T.ravel(), pointers), (len(positions), n))


def on_grid(values: Array, fathers: Sequence[Refinable], axes: Sequence[Array]) -> Array:
    if values.ndim == 1:
        return at_points(values, fathers, axes)
    # Shrinking axes go first, so that a slice of a volume never builds the volume.
    growth = [len(positions) / n for positions, n in zip(axes, values.shape, strict=True)]
    for axis in sorted(range(values.ndim), key=lambda axis: (growth[axis], -axis)):
        values = along_axis(values, fathers[axis], axis, axes[axis])
    return np.ascontiguousarray(values)


def along_axis(values: Array, father: Refinable, axis: int, positions: Array) -> Array:
    front = np.moveaxis(values, axis, 0)
    matrix = evaluation_matrix(father, len(front), positions)
    product = matrix @ front.reshape(len(front), math.prod(front.shape[1:]))
    return np.moveaxis(product.reshape(len(product), *front.shape[1:]), 0, axis)


def at_points(values: Array, fathers: Sequence[Refinable], points: Sequence[Array]) -> Array:
    result = np.empty(len(points[0]), values.dtype)
    flat = values.ravel()
    strides = [stride // values.itemsize for stride in values.strides]
    for first in range(0, len(result), _CHUNK):
        part = slice(first, first + _CHUNK)
        factors = []
        for father, n, stride, line in zip(fathers, values.shape, strides, points, strict=True):
            indices, weights = local_basis(father, n, line[part])
            factors.append((indices * stride, weights))
        result[part] = _contract(flat, factors, 0)
    return result


def _contract(flat: Array, factors: Sequence[tuple[Array, Array]], base: Array | int) -> Array:
    (offsets, weights), *rest = factors
    if not rest:
        return np.einsum("jp,jp->p", flat.take(base + offsets), weights)
    terms = [_contract(flat, rest, base + offset) for offset in offsets]
    return np.einsum("jp,jp->p", terms, weights)
