"""xarray: a variable as a field, and its labels back on the result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .._labels.axis import Axis, as_numbers
from .._labels.conventions import lasting
from .._labels.field import Field
from .._labels.markers import (
    VALID_KEYS,
    Markers,
    declared_markers,
    packing_of,
    stored_type,
    unwritten_marker,
)
from .arguments import Options, is_instance, is_padded, listed
from .execution import Result
from .from_arrays import Adapted, without_units
from .plan import default_axes

Widths = dict[Any, tuple[int, int]]

# Packing chosen for the known values could overflow on the filled ones.
_PACKING = ("dtype", "scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned")
# The attributes of a variable that hold for its standard error too.
_OF_ERRORS = ("units", "scale_factor", "grid_mapping", "coordinates")


def from_data_array(array: Any, options: Options) -> Adapted:
    masks: dict[str, Any] = {
        name: _aligned(getattr(options, name), array, name) for name in ("known", "where")
    }
    # A slice tells what kind of array is inside without reading it from disk.
    inside = array.variable[(slice(0, 1),) * array.ndim].data
    data = array.variable if type(inside) is np.ndarray else array.data
    data, options, with_units = without_units(data, replace(options, **masks))
    if (unsigned := stored_type(data.dtype, array.attrs)) != data.dtype:  # it was not decoded
        data = data.astype(unsigned)
    stored = np.dtype(array.encoding.get("dtype", data.dtype))
    axes = _axes(array)
    counted = [axis.name for axis in axes if axis.name in array.coords and not axis.given]
    field = Field(
        data,
        axes,
        "value" if array.name is None else str(array.name),
        tuple(
            f"The labels along {name} are not numbers, so cells are counted." for name in counted
        ),
        attributes=lasting(array.attrs),
        integers=stored.kind in "iu" and packing_of(array.encoding) == (1, 0),
        markers=_markers(array),
    )

    def rebuild(results: Sequence[Result]) -> list[Any]:
        (result,) = results
        arrays = [_relabelled(each, array, result) for each in with_units(result.arrays)]
        for std in arrays[1:]:
            std.attrs = {key: array.attrs[key] for key in _OF_ERRORS if key in array.attrs}
            if "standard_name" in array.attrs:
                std.attrs["standard_name"] = f"{array.attrs['standard_name']} standard_error"
        return arrays

    return Adapted([field], [options], rebuild)


def from_dataset(dataset: Any, options: Options) -> Adapted:
    """Each variable of numbers that has the dimensions which the options name."""
    if options.return_fit:
        raise InputError("return_fit needs one variable: dataset[name].", "return_fit")
    parts = {name: from_data_array(dataset[name], options) for name in _names(dataset, options)}

    def rebuild(results: Sequence[Result]) -> list[Any]:
        filled: dict[Any, list[Any]] = {}
        widths: Widths = {}
        for (name, part), result in zip(parts.items(), results, strict=True):
            array = dataset[name]
            widths |= _widths(array, result)
            filled[name] = [each.variable for each in part.rebuild([result])]
            if array.dtype.kind in "biu" and _has_no_gap(result):
                filled[name][0] = array.variable
        variables = {}
        for name, array in dataset.data_vars.items():
            variable = filled[name][0] if name in filled else array.variable
            short = {d: w for d, w in widths.items() if variable.sizes.get(d) == dataset.sizes[d]}
            variables[name] = variable.pad(short, keep_attrs=True) if short else variable
        if widths:
            coordinates = {name: _padded(c.variable, widths) for name, c in dataset.coords.items()}
            datasets = [type(dataset)(variables, coordinates, dataset.attrs)]
        else:
            datasets = [dataset.assign(variables)]
        if options.return_std:
            errors = {name: both[1] for name, both in filled.items()}
            datasets.append(type(dataset)(errors, datasets[0].coords))
        return datasets

    fields, each = zip(*((part.fields[0], part.options[0]) for part in parts.values()), strict=True)
    return Adapted(list(fields), list(each), rebuild)


def _has_no_gap(result: Result) -> bool:
    """For whole numbers. If they are lazy, they have none unless something can mark one."""
    plan = result.plan
    unmarked = plan.known is None and plan.field.markers == Markers() and not np.any(plan.pads)
    return unmarked or result.is_unchanged


def _axes(array: Any) -> tuple[Axis, ...]:
    axes = []
    for dim, count in array.sizes.items():
        labels = (array[dim].values, array[dim].attrs) if dim in array.coords else ()
        axes.append(Axis.labelled(str(dim), count, *labels))
    return tuple(axes)


def _markers(array: Any) -> Markers:
    """xarray has made NaN of the markers that it decoded, but leaves the valid range as stored."""
    encoding, attributes = array.encoding, dict(array.attrs)
    decoded = {key: encoding[key] for key in _PACKING[1:3] + _PACKING[5:] if key in encoding}
    dtype = encoding.get("dtype", array.dtype)
    if str(encoding.get("source")).endswith((".nc", ".nc4")) and (
        unwritten := unwritten_marker({**encoding, **attributes}, dtype)
    ):
        attributes["_FillValue"] = unwritten
    return declared_markers(decoded | attributes, dtype, unpacked=packing_of(decoded) != (1, 0))


def _names(dataset: Any, options: Options) -> list[Any]:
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
        counts = [len(default_axes(Field(dataset[k], _axes(dataset[k])))) for k in names]
        names = [name for name, count in zip(names, counts, strict=True) if count == max(counts)]
    return names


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


def _widths(array: Any, result: Result) -> Widths:
    return {dim: pad for dim, pad in zip(array.dims, result.plan.pads, strict=True) if any(pad)}


def _relabelled(filled: Any, original: Any, result: Result) -> Any:
    widths = _widths(original, result)
    if not widths:
        labelled = original.copy(deep=False, data=filled)
    else:
        coordinates = {name: _padded(c.variable, widths) for name, c in original.coords.items()}
        labelled = type(original)(filled, coordinates, original.dims, original.name, original.attrs)
    if np.dtype(original.encoding.get("dtype", float)).kind in "biu":
        labelled.encoding = {k: v for k, v in labelled.encoding.items() if k not in _PACKING}
    labelled.attrs = _still_true(original, result)
    return labelled


def _still_true(original: Any, result: Result) -> dict[Any, Any]:
    """The attributes, less a valid range that would hide cells when the result is read again."""
    (low, high), valid = result.plan.rules.bounds, result.plan.field.markers.valid
    recoded = packing_of(original.encoding) != (1, 0)
    recoded |= "_Unsigned" in original.encoding or "_Unsigned" in original.attrs
    stale = (*VALID_KEYS, "_Unsigned") if recoded or low < valid[0] or high > valid[1] else ()
    return {key: value for key, value in original.attrs.items() if key not in stale}


def _padded(coordinate: Any, widths: Widths) -> Any:
    own = {dim: width for dim, width in widths.items() if dim in coordinate.dims}
    if not own:
        return coordinate
    steps_on = coordinate.dtype.kind in "iufmM" or as_numbers(coordinate.values) is not None
    if not steps_on or any(coordinate.sizes[dim] < 2 for dim in own):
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
