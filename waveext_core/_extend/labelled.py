"""Taking the labels off an `xarray.DataArray`, and putting them back on the result."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .arguments import Layout

# Packing chosen for the known values could overflow on the filled ones.
_PACKING = ("dtype", "scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned")


def aligned_mask(known: Any, values: Any) -> Any:
    """The data of a labelled mask, with an axis for each of the dimensions of ``values``."""
    import xarray as xr

    if not set(known.dims) <= set(values.dims):
        raise InputError(
            f"known has dimensions {known.dims}, but values has only {values.dims}.", "known"
        )
    try:
        xr.align(values, known, join="exact", copy=False)
    except ValueError as error:
        raise InputError(f"known is not on the same grid as values: {error}", "known") from None
    return known.variable.set_dims(values.dims).data


def relabelled(filled: Any, original: Any, layout: Layout) -> Any:
    widths = {original.dims[a]: pad for a, pad in zip(layout.axes, layout.pad, strict=True) if pad}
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


def _padded(coordinate: Any, widths: dict[Any, int]) -> Any:
    own = {dim: width for dim, width in widths.items() if dim in coordinate.dims}
    if not own:
        return coordinate
    if coordinate.dtype.kind not in "iufmM" or any(coordinate.sizes[dim] < 2 for dim in own):
        return coordinate.to_base_variable().pad(own, keep_attrs=True)
    data = coordinate.values
    for dim, width in own.items():
        data = _stepped_on(data, coordinate.dims.index(dim), width)
    return coordinate.dims, data, coordinate.attrs


def _stepped_on(data: Array, axis: int, width: int) -> Array:
    """Continue a coordinate at both ends with the step it has there."""
    lines = np.moveaxis(data.astype(np.int64) if data.dtype.kind in "iu" else data, axis, -1)
    steps = np.arange(1, width + 1)
    before = lines[..., :1] - (lines[..., 1:2] - lines[..., :1]) * steps[::-1]
    after = lines[..., -1:] + (lines[..., -1:] - lines[..., -2:-1]) * steps
    joined = np.concatenate([before, lines, after], -1, dtype=lines.dtype)
    return np.moveaxis(joined, -1, axis)
