"""Filling an array without labels, be it in memory, on disk or lazy."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.types import Array, Shape
from .._extend.layout import Layout
from .._functions.approximation import Approximation
from .arguments import (
    Options,
    check_size,
    checked_coordinates,
    checked_layout,
    checked_rules,
    is_instance,
    result_dtype,
)
from .lazy import fill_lazily
from .markers import Markers
from .stack import NoDataError, Source, Stack


class Result(NamedTuple):
    """``arrays`` are the filled values and, if they were asked for, the standard errors."""

    arrays: list[Any]
    fit: Approximation | None = None
    layout: Layout | None = None


class Labels(NamedTuple):
    """What is known of an array besides its values."""

    names: Sequence[Hashable] = ()
    markers: Markers = Markers()
    subject: str = ""  # begins each warning
    layered: bool = False  # the axes were not given but recognised


def fill_array(values: Any, options: Options, labels: Labels | None = None) -> Result:
    labels = labels or Labels()
    if is_instance(values, "pint", "Quantity"):
        return _fill_quantity(values, options, labels)
    data = _as_array(values, "values")
    dtype = result_dtype(data.dtype)
    lines = checked_coordinates(options.coordinates, data.shape, labels.names)
    orders = {
        a: np.argsort(line, kind="stable") for a, line in lines.items() if not is_sorted(line)
    }
    options = replace(options, coordinates={a: x[orders.get(a, ...)] for a, x in lines.items()})
    layout = checked_layout(data.shape, labels.names, options)
    rules = checked_rules(options, data.dtype, labels.markers)
    across = _across(data.shape, layout, options) if labels.layered else None
    orders = {axis: order for axis, order in orders.items() if axis in (across or layout).axes}
    if orders and (options.return_fit or np.any(layout.pad)):
        raise InputError("pad and return_fit need sorted coordinates: sort first.", "coordinates")
    if options.return_fit and len(layout.axes) < data.ndim:
        raise InputError(
            "return_fit needs a single field: select one from the stack.", "return_fit"
        )
    masks = [_mask(getattr(options, name), name, data.shape, layout) for name in ("known", "where")]
    lazy = not options.return_fit and any(map(_is_lazy, (data, *masks)))
    fields = math.prod(data.shape) // math.prod(layout.shape)
    if not lazy:
        check_size(layout, rules, fields, dtype, options.return_fit)
    # Layers are read from disk one by one, unless each is scattered all over the file.
    scattered = min(layout.axes) < data.ndim - len(layout.axes)
    if is_instance(data, "xarray", "Variable") and (lazy or scattered):
        data = data.values
    source = Source(*(_taken(array, orders) for array in (data, *masks)))

    fit = None
    if lazy:
        arrays = fill_lazily(source, layout, rules, across)
    else:
        source = Source(*(array.compute() if _is_lazy(array) else array for array in source))
        stack = Stack(layout, rules, across)
        if options.return_fit:
            arrays, fit = stack.fill_and_fit(source, options.progress)
        else:
            arrays = stack.fill(source, options.progress)
        if len(stack.doubts.empty) == fields > 0:
            raise NoDataError
        stack.doubts.warn(labels.subject)
    back = {axis: np.argsort(order) for axis, order in orders.items()}
    return Result([_taken(array, back) for array in arrays], fit, layout)


def fill_layers(values: Array, **options: Any) -> Result:
    """As `extend` fills labelled data: a layer with no known cell is filled from its neighbours."""
    return fill_array(values, Options(**options), Labels(layered=True))


def is_sorted(line: Array) -> bool:
    steps = np.diff(line)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _fill_quantity(values: Any, options: Options, labels: Labels) -> Result:
    if isinstance(options.bounds, tuple | list) or is_instance(options.bounds, "pint", "Quantity"):
        try:
            ends = [e.m_as(values.units) if hasattr(e, "m_as") else e for e in options.bounds]
        except TypeError as error:
            raise InputError(f"bounds do not suit the values: {error}", "bounds") from None
        options = replace(options, bounds=ends)
    result = fill_array(values.magnitude, options, labels)
    one = type(values)(1.0, values.units)
    units = values.units, (one - one).units  # the error of a temperature in °C is a difference
    return result._replace(arrays=list(map(type(values), result.arrays, units)))


def _across(shape: Shape, layout: Layout, options: Options) -> Layout | None:
    """The layout of the whole array as one field, if it has one axis of layers and can be one."""
    if len(shape) > 3 or len(shape) != len(layout.axes) + 1:
        return None
    pads = dict(zip(layout.axes, layout.pad, strict=True))
    periodic = [axis for axis, wraps in zip(layout.axes, layout.periodic, strict=True) if wraps]
    pad = [pads.get(axis, 0) for axis in range(len(shape))]
    return checked_layout(shape, (), replace(options, axes=None, periodic=periodic, pad=pad))


def _is_lazy(array: Any) -> bool:
    return is_instance(array, "dask.array", "Array")


def _taken(array: Any, orders: dict[int, Array]) -> Any:
    for axis, order in orders.items():
        if array is not None and array.shape[axis] > 1:
            array = array[*(slice(None),) * axis, order]
    return array


def _as_array(given: Any, argument: str) -> Any:
    """Something with a shape and a dtype. Data on disk stay there until the size is checked."""
    if is_instance(given, "xarray", "DataArray"):
        return given.data
    if isinstance(given, np.ndarray) or _is_lazy(given) or is_instance(given, "xarray", "Variable"):
        return given
    try:
        array = np.ma.asarray(given) if _holds_masks(given) else np.asanyarray(given)
        return array.astype(float) if array.dtype == object else array  # None becomes NaN
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{argument} must be a rectangular array of numbers: {error}", argument
        ) from None


def _holds_masks(given: Any) -> bool:
    return isinstance(given, list | tuple) and any(map(np.ma.isMaskedArray, given))


def _mask(given: Any, argument: str, shape: Shape, layout: Layout) -> Any:
    """With an axis for each one of the values."""
    if given is None:
        return None
    mask = _as_array(given, argument)
    if is_instance(mask, "xarray", "Variable"):  # matched by name already
        return mask.data
    if mask.shape == shape:
        return mask
    single = tuple(n if axis in layout.axes else 1 for axis, n in enumerate(shape))
    field = tuple(shape[axis] for axis in sorted(layout.axes))
    if mask.shape in (single, field):
        return mask.reshape(single)
    advice = f" A mask for every field has shape {field}." if field != shape else ""
    if not advice and 0 < mask.ndim < len(shape) and mask.shape == shape[-mask.ndim :]:
        advice = f" For a stack that shares this mask, pass axes={tuple(range(-mask.ndim, 0))}."
    raise InputError(
        f"{argument} has shape {mask.shape}, but values has {shape}.{advice}", argument
    )
