"""The fitted field in the periodic wavelet basis of an `Approximation`."""

from __future__ import annotations

import time

import numpy as np
from scipy import linalg, ndimage

from .._approximate.fitting import approximator
from .._base.types import Array
from .._discrete.grid import Grid
from .._domains import Raster
from .._functions.approximation import Approximation, Record
from .._wavelets import Wavelet
from .blending import smooth_step
from .layout import Layout

_WAVELET = "cdf46"
_SLOPE_REACH = 4.0


def as_approximation(
    fitted: Array, data: Array, known: Array, layout: Layout, started: float
) -> Approximation:
    """The cubic spline with a knot in every cell. Its coordinates are the input's indices."""
    values, box = fitted, []
    for axis, (n, wraps) in enumerate(zip(layout.basis_shape, layout.wraps, strict=True)):
        before = (n - fitted.shape[axis] + 1) // 2
        values = _continued(values, axis, n, wraps)
        values = np.roll(values, before, axis)
        values = ndimage.spline_filter1d(values, 3, axis, values.dtype, mode="grid-wrap")
        low = float(-before - layout.pad[axis][0])
        box.append((low, low + n))
    cells = [(-a - 0.5, n + b - 0.5) for n, (a, b) in zip(layout.shape, layout.pad, strict=True)]
    residual = float(linalg.norm(fitted[known] - data[known], check_finite=False))
    record = Record("extend", residual, int(known.sum()), time.perf_counter() - started)
    grid = Grid(tuple(box), values.shape, (1,) * values.ndim)
    return Approximation(
        values, Wavelet(_WAVELET), grid, Raster(known, cells), record, approximator
    )


def _continued(values: Array, axis: int, n: int, wraps: bool) -> Array:
    """Lengthen an axis to ``n`` cells with a bridge from its last cell round to its first."""
    lines = np.moveaxis(values, axis, -1)
    size = lines.shape[-1]
    steps = np.arange(1, n - size + 1)
    if wraps:
        onward, backward = (
            lines[..., (steps - 1) % size],
            lines[..., (steps - 1 - len(steps)) % size],
        )
    else:
        onward, backward = _levelled(lines, steps), _levelled(lines[..., ::-1], steps[::-1])
    bridge = onward + smooth_step(steps / (len(steps) + 1)) * (backward - onward)
    return np.moveaxis(np.concatenate([lines, bridge], -1), -1, axis)


def _levelled(lines: Array, steps: Array) -> Array:
    """Beyond the last cell: go on with its slope, then level off."""
    last = lines[..., -1:]
    slope = last - lines[..., -2:-1] if lines.shape[-1] > 1 else 0.0
    return last + slope * (_SLOPE_REACH * np.tanh(steps / _SLOPE_REACH))
