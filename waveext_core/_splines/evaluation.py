"""The values of a sum of shifted father functions, at positions that are given in cells.

The functions that take ``fathers`` are for a periodic basis of the coefficients' shape.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._base.types import Array, Shape
from .._wavelets import Refinable
from .axis import SplineAxis

_CHUNK = 1 << 13


def unwrapped(values: Array, fathers: Sequence[Refinable]) -> Array:
    """The coefficients of every function that reaches into the box, periodic copies included."""
    for axis, father in enumerate(fathers):
        shifts = np.arange(1 - father.width, values.shape[axis]) - father.start
        values = values.take(shifts, axis, mode="wrap")
    return values


def refined(values: Array, fathers: Sequence[Refinable], n: Shape) -> Array:
    """The coefficients of the same function with ``n`` cells, by the two-scale relation."""
    for axis in reversed(range(values.ndim)):
        while values.shape[axis] < n[axis]:
            own = SplineAxis(fathers[axis], values.shape[axis], periodic=True)
            values = own.two_scale().apply(values, axis)
    return values


def on_grid(values: Array, fathers: Sequence[Refinable], axes: Sequence[Array]) -> Array:
    """The values at every combination of the positions along the ``axes``."""
    if values.ndim == 1:
        return at_points(values, fathers, axes)
    # Shrinking axes go first, so that a slice of a volume never builds the volume.
    growth = [len(positions) / n for positions, n in zip(axes, values.shape, strict=True)]
    for axis in sorted(range(values.ndim), key=lambda axis: (growth[axis], -axis)):
        values = along_axis(values, fathers[axis], axis, axes[axis])
    return np.ascontiguousarray(values)


def along_axis(values: Array, father: Refinable, axis: int, positions: Array) -> Array:
    """Replace the coefficients along one axis with the values at the positions."""
    front = np.moveaxis(values, axis, 0)
    matrix = SplineAxis(father, len(front), periodic=True).rows(positions)
    product = matrix @ front.reshape(len(front), math.prod(front.shape[1:]))
    return np.moveaxis(product.reshape(len(product), *front.shape[1:]), 0, axis)


def at_points(values: Array, fathers: Sequence[Refinable], points: Sequence[Array]) -> Array:
    """The values at scattered points, given as one array of positions an axis."""
    sizes = zip(fathers, values.shape, strict=True)
    return on_axes(values, [SplineAxis(father, n, periodic=True) for father, n in sizes], points)


def on_axes(values: Array, axes: Sequence[SplineAxis], points: Sequence[Array]) -> Array:
    """As `at_points`, for axes that need not be periodic."""
    result, flat = np.empty(len(points[0]), values.dtype), values.ravel()
    strides = [math.prod(values.shape[axis + 1 :]) for axis in range(values.ndim)]
    for first in range(0, len(result), _CHUNK):
        part = slice(first, first + _CHUNK)
        factors = []
        for axis, stride, line in zip(axes, strides, points, strict=True):
            functions, weights = axis.local(line[part])
            factors.append((functions * stride, weights))
        result[part] = _contract(flat, factors, 0)
    return result


def _contract(flat: Array, factors: Sequence[tuple[Array, Array]], base: Array | int) -> Array:
    (offsets, weights), *rest = factors
    if not rest:
        return np.einsum("jp,jp->p", flat.take(base + offsets), weights)
    terms = [_contract(flat, rest, base + offset) for offset in offsets]
    return np.einsum("jp,jp->p", terms, weights)
