"""Filling the fields of an array in memory, one after another."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from .._base.errors import InputError
from .._base.threads import blas_threads
from .._base.types import Array
from .._functions.approximation import Approximation
from .._solvers.base import Progress
from .arguments import Layout, result_dtype
from .field import Fitter
from .spline import as_approximation


def fill_stack(
    values: Array, known: Array | None, layout: Layout, progress: Progress | None = None
) -> Array:
    """Fill every field. Neighbours in the stack with the same gaps share a `Fitter`."""
    values, known = _fields_last(values, known, layout)
    stack = values.shape[: -len(layout.axes)]
    result = np.empty((*stack, *layout.padded_shape), result_dtype(values.dtype))
    fitter = None
    for count, index in enumerate(np.ndindex(stack)):
        field, mask = _padded(values[index], known[index], layout)
        report = partial(_report, progress, count, math.prod(stack))
        report(0.0)
        if mask.all():
            result[index] = field
            continue
        if fitter is None or not np.array_equal(mask, fitter.known):
            fitter = Fitter(mask, layout)
        _merge(field, mask, _fitted(fitter, field, report), result[index])
    return np.moveaxis(result, range(len(stack), result.ndim), layout.axes)


def fill_field(
    values: Array, known: Array | None, layout: Layout, progress: Progress | None = None
) -> tuple[Array, Approximation]:
    """Fill a single field, and keep the fit."""
    started = time.perf_counter()
    field, mask = _padded(*_fields_last(values, known, layout), layout)
    fitter = Fitter(mask, layout)
    fitted = _fitted(fitter, field, partial(_report, progress, 0, 1))
    result = np.empty(field.shape, result_dtype(values.dtype))
    _merge(field, mask, fitted, result)
    fit = as_approximation(fitted, field, mask, layout, started)
    return np.moveaxis(result, range(result.ndim), layout.axes), fit


def _fields_last(values: Array, known: Array | None, layout: Layout) -> tuple[Array, Array]:
    """Plain values and the cells that are known, with the field's axes at the end."""
    data = np.ma.getdata(values, subok=False)
    mask = ~np.isnan(data)
    if np.ma.is_masked(values):
        mask &= ~np.ma.getmaskarray(values)
    if known is not None:
        mask &= _as_flags(known)
    last = range(-len(layout.axes), 0)
    data, mask = np.moveaxis(data, layout.axes, last), np.moveaxis(mask, layout.axes, last)
    empty = ~mask.any(axis=tuple(last))
    if empty.any():
        where = f" in field {np.argwhere(empty)[0].tolist()} of the stack" if empty.ndim else ""
        raise InputError(
            f"There is no known cell{where}: every one is NaN, masked or False in known.", "values"
        )
    if (np.isinf(data) & mask).any():
        raise InputError(
            "Some known values are infinite. To fill those cells too, pass "
            "known=np.isfinite(values).",
            "values",
        )
    return data, mask


def _as_flags(known: Array) -> Array:
    flags = np.ma.filled(known, False)
    if flags.dtype != bool and (flags.dtype.kind not in "iuf" or not np.isin(flags, (0, 1)).all()):
        raise InputError("known must hold only True and False, or 1 and 0.", "known")
    return flags.astype(bool, copy=False)


def _padded(field: Array, mask: Array, layout: Layout) -> tuple[Array, Array]:
    if not any(layout.pad):
        return field, np.ascontiguousarray(mask)
    widths = [(pad, pad) for pad in layout.pad]
    return np.pad(field, widths), np.ascontiguousarray(np.pad(mask, widths))


def _fitted(fitter: Fitter, field: Array, report: Callable[[float], object]) -> Array:
    with blas_threads(parallel=False):
        if not np.iscomplexobj(field):
            return fitter.fit(field, report)
        real = fitter.fit(field.real, lambda done: report(done / 2))
        return real + 1j * fitter.fit(field.imag, lambda done: report((1 + done) / 2))


def _merge(field: Array, mask: Array, fitted: Array, result: Array) -> None:
    largest = np.finfo(result.dtype).max
    np.clip(fitted.real, -largest, largest, out=result.real)
    if np.iscomplexobj(result):
        np.clip(fitted.imag, -largest, largest, out=result.imag)
    np.copyto(result, field, where=mask)


def _report(progress: Progress | None, count: int, total: int, done: float) -> None:
    if progress is not None:
        text = "Filling the gaps" if total == 1 else f"Filling field {count + 1} of {total}"
        progress((count + done) / total, text)
