"""Data from Python as fields, which then go the way of an upload."""

from __future__ import annotations

from typing import Any

import numpy as np

from waveext_core import InputError

from ..engine import Measurements
from .experiments.field import MAX_CELLS
from .library import Entry


def is_array(value: Any) -> bool:
    """Whether it holds values on a grid, as opposed to being a function or a constant."""
    return not callable(value) and (hasattr(value, "data_vars") or getattr(value, "ndim", 0) > 0)


def array_entry(array: Any) -> Entry:
    """NaN and masked cells are gaps. xarray and pandas bring their names and coordinates."""
    if hasattr(array, "data_vars"):
        names = ", ".join(map(repr, array.data_vars))
        raise InputError(
            f"A Dataset holds several fields. Pass one, as dataset[name]: {names}.", "f"
        )
    try:
        data = Measurements.of(array, MAX_CELLS)
        field = data.fields[0]
        label = "table.csv" if hasattr(array, "iloc") else "array.npy"
        if hasattr(array, "dims"):
            label = f"{field.name}.npz" if np.iscomplexobj(field.data) else f"{field.name}.nc"
        return Entry.of(label, data)
    except InputError as error:
        raise type(error)(str(error), "f") from None
