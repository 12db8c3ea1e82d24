"""xarray: reading what the labels mean, and putting them back on the result."""

from __future__ import annotations

import math
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from .._base import conventions
from .._base.errors import InputError
from .._base.types import Array
from .._extend.layout import Layout
from .arguments import (
    Options,
    as_numbers,
    checked_coordinates,
    checked_layout,
    is_instance,
    is_padded,
    listed,
    spans_a_turn,
)
from .arrays import Labels, Result, fill_array, is_sorted
from .doubts import warn
from .markers import Markers
from .stack import NoDataError

Widths = dict[Any, tuple[int, int]]

# Packing chosen for the known values could overflow on the filled ones.
_PACKING = ("dtype", "scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned")
_MARKERS = ("_FillValue", "missing_value")
_VALID = ("valid_range", "valid_min", "valid_max")
# The attributes of a variable that hold for its standard error too.
_OF_ERRORS = ("units", "scale_factor", "grid_mapping", "coordinates")


def fill_data_array(array: Any, options: Options, subject: str = "") -> Result:
    names, layered = array.dims, False
    coordinates = _coordinates(array, options)
    if options.axes is None and not (options.return_fit and array.ndim <= 3):
        options = _by_layers(array, options)
        layered = options.axes is not None
    options = replace(
        options,
        coordinates=coordinates,
        known=_aligned(options.known, array, "known"),
        where=_aligned(options.where, array, "where"),
    )
    if options.classes is None and conventions.holds_classes(array.attrs):
        options = replace(options, classes=True)
    if options.angles is None and options.bounds is None and not options.classes:
        options = replace(options, angles=conventions.angle_unit(array.attrs))
    options = _with_meridians_joined(array, options)
    # A slice tells what kind of array is inside without reading it from disk.
    inside = array.variable[(slice(0, 1),) * array.ndim].data
    data = array.variable if type(inside) is np.ndarray else array.data
    result = fill_array(data, options, Labels(names, markers_of(array), subject, layered))
    assert result.layout is not None
    if result.fit is not None:
        result.fit.axis_names = tuple(str(names[axis]) for axis in result.layout.axes)
    arrays = [_relabelled(each, array, result.layout) for each in result.arrays]
    for std in arrays[1:]:
        std.attrs = {key: array.attrs[key] for key in _OF_ERRORS if key in array.attrs}
        if "standard_name" in array.attrs:
            std.attrs["standard_name"] = f"{array.attrs['standard_name']} standard_error"
    return result._replace(arrays=arrays)


def fill_dataset(dataset: Any, options: Options) -> Result:
    """Each variable of numbers that has the dimensions which the options name."""
    if options.return_fit:
        raise InputError("return_fit needs one variable: dataset[name].", "return_fit")
    filled: dict[Any, list[Any]] = {}
    widths: Widths = {}
    for name in _fields(dataset, options):
        array = dataset[name]
        own = replace(options, periodic=_own(options.periodic, array, dataset))
        if isinstance(options.coordinates, dict):
            kept = _own(list(options.coordinates), array, dataset)
            own = replace(own, coordinates={dim: options.coordinates[dim] for dim in kept})
        try:
            result = fill_data_array(array, own, f"Variable {name!r}: ")
        except NoDataError:
            warn(f"Variable {name!r} has no known cell: it stays empty.")
            continue
        except InputError as error:
            raise type(error)(f"Variable {name!r}: {error}", error.argument) from None
        assert result.layout is not None
        widths |= _widths(array, result.layout)
        filled[name] = [each.variable for each in result.arrays]
        whole = options.known is None and not widths and markers_of(array) == Markers()
        if whole and array.dtype.kind in "biu":  # it has no gap, so it keeps its type
            filled[name][0] = array.variable
    coordinates = {name: _padded(c.variable, widths) for name, c in dataset.coords.items()}
    variables = {}
    for name, array in dataset.data_vars.items():
        variable = filled[name][0] if name in filled else array.variable
        short = {d: w for d, w in widths.items() if variable.sizes.get(d) == dataset.sizes[d]}
        variables[name] = variable.pad(short, keep_attrs=True) if short else variable
    if widths:
        arrays = [type(dataset)(variables, coordinates, dataset.attrs)]
    else:
        arrays = [dataset.assign(variables)]
    if options.return_std:
        errors = {name: both[1] for name, both in filled.items()}
        arrays.append(type(dataset)(errors, arrays[0].coords))
    return Result(arrays)


def _fields(dataset: Any, options: Options) -> list[Any]:
    needed = [] if options.axes is None else listed(options.axes)
    if not set(needed) <= set(dataset.dims):
        raise InputError(
            f"For a Dataset, axes takes names among {list(dataset.dims)}, not {options.axes!r}.",
            "axes",
        )
    for mask in (options.known, options.where):
        needed += getattr(mask, "dims", ())
    edges = {
        described.get(key)
        for variable in dataset.variables.values()
        for described in (variable.attrs, variable.encoding)
        for key in ("bounds", "climatology")
    }
    names = [
        name
        for name, array in dataset.data_vars.items()
        if array.dtype.kind in "biufc" and array.ndim and array.size and name not in edges
        if set(needed) <= set(array.dims)
    ]
    if not names:
        along = f" along {needed}" if needed else ""
        raise InputError(f"The Dataset has no variable of numbers{along} to fill.", "values")
    # A mask or a pad without names is meant for the maps, not for a series beside them.
    unnamed = [
        m for m in (options.known, options.where) if m is not None and not hasattr(m, "dims")
    ]
    if options.axes is None and (unnamed or is_padded(options)):
        most = max(len(_field_axes(dataset[name])) for name in names)
        names = [name for name in names if len(_field_axes(dataset[name])) == most]
    return names


def _own(dimensions: Any, array: Any, dataset: Any) -> Any:
    """Without the names of dimensions that only other variables have."""
    if dimensions is None or isinstance(dimensions, bool | np.bool_):
        return dimensions
    return [dim for dim in listed(dimensions) if dim in array.dims or dim not in dataset.dims]


def _field_axes(array: Any) -> list[int]:
    attributes = []
    for dim in array.dims:
        coordinate = array[dim]
        dated = coordinate.dtype.kind in "mM" or "calendar" in coordinate.encoding
        attributes.append({"axis": "T"} if dated else coordinate.attrs)
    return conventions.field_axes(array.dims, attributes)


def _by_layers(array: Any, options: Options) -> Options:
    """With ``axes`` that leave out the layers, unless an option reaches across them."""
    axes = _field_axes(array)
    if len(axes) == array.ndim:
        return options
    layers = [axis for axis in range(array.ndim) if axis not in axes]
    pad, periodic = options.pad, options.periodic
    if array.ndim <= 3:  # then pad and periodic may have an entry for every axis
        if not isinstance(pad, Integral) and len(listed(pad)) == array.ndim > len(axes):
            if any(np.any(listed(pad)[axis]) for axis in layers):
                return options
            pad = [listed(pad)[axis] for axis in axes]
        if periodic is not None and not isinstance(periodic, bool | np.bool_):
            entries = listed(periodic)
            if len(entries) != len(axes) or not all(isinstance(e, bool) for e in entries):
                whole = replace(options, pad=0, coordinates=None)
                wraps = checked_layout(array.shape, array.dims, whole).periodic
                if any(wraps[axis] for axis in layers):
                    return options
                periodic = [wraps[axis] for axis in axes]
    return replace(options, axes=axes, pad=pad, periodic=periodic)


def _coordinates(array: Any, options: Options) -> dict[int, Array]:
    found = {}
    for axis, dim in enumerate(array.dims):
        line = as_numbers(array[dim].values) if dim in array.coords else None
        if line is None:
            continue
        if not is_sorted(line) and conventions.is_longitude(dim, array[dim].attrs):
            line = np.unwrap(line, period=360)
        # Numbers that start again, like the months of several years, are only labels.
        sortable = (
            array[dim].dtype.kind in "MO" and not options.return_fit and not is_padded(options)
        )
        if is_sorted(line) or sortable:
            found[axis] = line
    return found | checked_coordinates(options.coordinates, array.shape, array.dims)


def _with_meridians_joined(array: Any, options: Options) -> Options:
    """A longitude that ends where it began wraps round, unless it is padded."""
    layout = checked_layout(array.shape, array.dims, options)
    periodic = [
        wraps
        or bool(
            spans_a_turn(options.coordinates.get(axis))
            and conventions.is_longitude(array.dims[axis], array[array.dims[axis]].attrs)
            and not any(pad)
        )
        for axis, wraps, pad in zip(layout.axes, layout.periodic, layout.pad, strict=True)
    ]
    return replace(options, periodic=periodic)


def markers_of(array: Any) -> Markers:
    values = [x for key in _MARKERS for x in _numbers(array.attrs.get(key)) if not math.isnan(x)]
    limits = [-math.inf, math.inf]
    for key, ends in zip(_VALID, ([0, 1], [0], [1]), strict=True):
        given = _numbers(array.attrs.get(key))
        if len(given) != len(ends):
            continue
        # xarray unpacks the values but not their valid range, which has the packed type.
        packed = np.asarray(array.attrs[key]).dtype.kind in "iu"
        scale = float(array.encoding.get("scale_factor", 1)) if packed else 1
        offset = float(array.encoding.get("add_offset", 0)) if packed else 0
        slack = 0.25 if (scale, offset) != (1, 0) else 0  # for the rounding in unpacking
        for end, limit in zip(ends, given, strict=True):
            limits[end if scale > 0 else 1 - end] = (limit + slack * (2 * end - 1)) * scale + offset
    if array.dtype.kind == "c" or not limits[0] < limits[1]:
        return Markers(tuple(values))
    return Markers(tuple(values), (limits[0], limits[1]))


def _numbers(attribute: Any) -> list[float]:
    try:
        return [] if attribute is None else np.ravel(attribute).astype(float).tolist()
    except (TypeError, ValueError):
        return []


def _aligned(mask: Any, values: Any, argument: str) -> Any:
    """A labelled mask, with an axis for each of the dimensions of ``values``."""
    if not is_instance(mask, "xarray", "DataArray"):
        return mask
    import xarray as xr

    if not set(mask.dims) <= set(values.dims):
        raise InputError(
            f"{argument} has dimensions {mask.dims}, but values has only {values.dims}.", argument
        )
    try:
        xr.align(values, mask, join="exact", copy=False)
    except ValueError as error:
        raise InputError(
            f"{argument} is not on the same grid as values: {error}", argument
        ) from None
    return mask.variable.set_dims(values.dims)


def _widths(array: Any, layout: Layout) -> Widths:
    return {array.dims[a]: pad for a, pad in zip(layout.axes, layout.pad, strict=True) if any(pad)}


def _relabelled(filled: Any, original: Any, layout: Layout) -> Any:
    widths = _widths(original, layout)
    if not widths:
        result = original.copy(deep=False, data=filled)
    else:
        coordinates = {
            name: _padded(coordinate.variable, widths)
            for name, coordinate in original.coords.items()
        }
        result = type(original)(filled, coordinates, original.dims, original.name, original.attrs)
    if np.dtype(result.encoding.get("dtype", float)).kind in "biu":
        result.encoding = {k: v for k, v in result.encoding.items() if k not in _PACKING}
    return result


def _padded(coordinate: Any, widths: Widths) -> Any:
    own = {dim: width for dim, width in widths.items() if dim in coordinate.dims}
    if not own:
        return coordinate
    if coordinate.dtype.kind not in "iufmM" or any(coordinate.sizes[dim] < 2 for dim in own):
        return coordinate.to_base_variable().pad(own, keep_attrs=True)
    data = coordinate.values
    for dim, width in own.items():
        data = stepped_on(data, coordinate.dims.index(dim), width)
    return coordinate.dims, data, coordinate.attrs


def stepped_on(data: Array, axis: int, width: tuple[int, int]) -> Array:
    """Continue a coordinate at both ends with the step it has there."""
    lines = np.moveaxis(data.astype(np.int64) if data.dtype.kind in "iu" else data, axis, -1)
    before = lines[..., :1] - (lines[..., 1:2] - lines[..., :1]) * np.arange(width[0], 0, -1)
    after = lines[..., -1:] + (lines[..., -1:] - lines[..., -2:-1]) * np.arange(1, width[1] + 1)
    joined = np.concatenate([before, lines, after], -1, dtype=lines.dtype)
    return np.moveaxis(joined, -1, axis)
