"""An array from Python as a field, read the way an uploaded one is."""

from __future__ import annotations

import io
import math
from dataclasses import replace
from typing import Any

import numpy as np

from waveext_core import InputError

from ..engine import Axis, direction_of, holds_classes, markers_of, read_field
from .experiments.field import MAX_CELLS, known_region
from .library import Entry


def is_array(value: Any) -> bool:
    """Whether it holds values on a grid, as opposed to being a function or a constant."""
    return not callable(value) and (hasattr(value, "data_vars") or getattr(value, "ndim", 0) > 0)


def array_entry(array: Any) -> Entry:
    """NaN and masked cells are gaps. An `xarray.DataArray` brings its name and coordinates."""
    if hasattr(array, "data_vars"):
        names = ", ".join(map(repr, array.data_vars))
        raise InputError(
            f"A Dataset holds several fields. Pass one, as dataset[name]: {names}.", "f"
        )
    content = io.BytesIO()
    np.save(content, _numbers(array))
    field = read_field(content.getvalue(), "The array", max_cells=MAX_CELLS)
    label = "array.npy"
    if hasattr(array, "dims"):
        axes, notes = zip(*(_axis(array, dimension) for dimension in array.dims), strict=True)
        name = "value" if array.name is None else str(array.name)
        field = replace(
            field,
            data=np.where(markers_of(array).unmarked(field.data), field.data, np.nan),
            axes=axes,
            name=name,
            notes=(*field.notes, *filter(None, notes)),
            attributes=_texts(array),
            classes=holds_classes(array.attrs),
        )
        label = f"{name}.npz" if np.iscomplexobj(field.data) else f"{name}.nc"
    return Entry(label, known_region(field.values, field.bounds), field.bounds, field)


def _numbers(array: Any) -> np.ndarray:
    # Before a lazy array is computed.
    if (cells := math.prod(array.shape)) > MAX_CELLS:
        raise InputError(
            f"The array has {cells:,} cells, and the dashboard shows up to {MAX_CELLS:,}. "
            "Crop or coarsen it, or fill it with waveext_core.extend.",
            "f",
        )
    values = np.ma.asarray(array)
    if values.dtype.kind not in "biufc":
        raise InputError(f"The array holds {values.dtype}, not numbers with NaN in the gaps.", "f")
    return np.ma.filled(values.astype(np.result_type(values.dtype, np.float32)), np.nan)


def _axis(array: Any, dimension: Any) -> tuple[Axis, str]:
    """The axis, and what the visitor should know about it."""
    name, centres = str(dimension), np.asarray(array[dimension])
    labels = _texts(array[dimension]) + (("axis", "T"),) * (centres.dtype.kind in "mM")
    counted = Axis(name, np.arange(len(centres), dtype=float), direction_of(name), False, labels)
    if dimension not in array.coords:
        return counted, ""
    if centres.dtype.kind in "mM":
        centres = (centres - centres[0]) / np.timedelta64(1, "D")
    if centres.dtype.kind not in "iuf" or not np.isfinite(centres).all():
        return counted, f"The coordinates along {name} are not numbers, so cells are counted."
    steps = np.diff(centres := centres.astype(float))
    if not ((steps > 0).all() or (steps < 0).all()):
        return counted, f"The coordinates along {name} are not in order, so cells are counted."
    return replace(counted, centers=centres, given=True), ""


def _texts(array: Any) -> tuple[tuple[str, str], ...]:
    return tuple((str(k), text) for k, text in array.attrs.items() if isinstance(text, str))
