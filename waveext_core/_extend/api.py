"""The public `extend`."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Shape
from .._discrete.budget import MAX_BYTES
from .._solvers.base import Progress
from .arguments import Layout, check_size, checked_layout, result_dtype
from .labelled import aligned_mask, relabelled
from .lazy import fill_lazily
from .stack import fill_field, fill_stack

Axes = int | str | Sequence[int | str]


def extend(
    values: ArrayLike,
    known: ArrayLike | None = None,
    *,
    axes: Axes | None = None,
    periodic: bool | Axes = False,
    pad: int | Sequence[int] = 0,
    smoothing: float | None = None,
    return_fit: bool = False,
    max_bytes: float = MAX_BYTES,
    progress: Progress | None = None,
) -> Any:
    """Fill the gaps of gridded data with a smooth continuation of the known cells.

    The fit is of high order where the data are smooth, and calm where they are rough or noisy.

    Parameters
    ----------
    values
        Real or complex numbers: an array, a masked array, a Dask array or an
        ``xarray.DataArray``. NaN and masked cells are gaps.
    known
        False marks more gaps. It has the shape of ``values`` or, for a stack, of one field.
    axes
        The 1 to 3 axes (numbers or dimension names) that make up a field; by default all.
        The other axes stack fields, each of which is filled by itself.
    periodic
        The axes that wrap round, such as longitude; True for all.
    pad
        Cells to add at both ends of each axis that is not periodic, or one number for each
        axis of a field. The result is smoothly periodic along the padded axes.
    smoothing
        Detail smaller than about this many cells counts as noise and is not continued. With 0
        the fit passes through every known value. By default the data decide.
    return_fit
        Also return the `Approximation` of a single field. Its coordinates are the indices of
        ``values``, so ``fit(i, j)`` is what cell ``[i, j]`` is filled with.
    max_bytes
        Work that would take more memory raises `LimitError` before it starts.
    progress
        Called often with the fraction done and a text; raising from it cancels. It is not
        called for a Dask array.

    Returns
    -------
    filled or (filled, fit)
        A new array whose known cells are unchanged. Integers become floats. A ``DataArray``
        keeps its labels, and a Dask array stays lazy.

    Examples
    --------
    >>> extend([1, 2, float("nan"), 4, 5]).round(6)
    array([1., 2., 3., 4., 5.])
    """
    if _is(values, "xarray", "Dataset"):
        raise InputError("Extend one variable of a Dataset at a time: dataset[name].", "values")
    labels: Any = values if _is(values, "xarray", "DataArray") else None
    data = _as_array(values, "values")
    dtype = result_dtype(data.dtype)
    names = () if labels is None else labels.dims
    layout = checked_layout(data.shape, names, axes, periodic, pad, smoothing)
    if labels is not None and _is(known, "xarray", "DataArray"):
        mask = aligned_mask(known, labels)
    else:
        mask = (
            None if known is None else _broadcastable(_as_array(known, "known"), data.shape, layout)
        )
    if return_fit and len(layout.axes) < data.ndim:
        raise InputError(
            "return_fit needs a single field: select one from the stack.", "return_fit"
        )

    fit = None
    if not return_fit and any(_is(array, "dask.array", "Array") for array in (data, mask)):
        filled = fill_lazily(data if labels is None else labels.data, mask, layout, max_bytes)
    else:
        fields = math.prod(data.shape) // math.prod(layout.shape)
        check_size(layout, fields, dtype, return_fit, max_bytes)
        data, mask = _loaded(data), None if mask is None else _loaded(mask)
        if return_fit:
            filled, fit = fill_field(data, mask, layout, progress)
        else:
            filled = fill_stack(data, mask, layout, progress)
    if labels is not None:
        filled = relabelled(filled, labels, layout)
    return (filled, fit) if return_fit else filled


def _is(thing: object, module: str, name: str) -> bool:
    """An instance check that imports nothing: xarray and Dask are optional and slow to load."""
    return isinstance(thing, getattr(sys.modules.get(module), name, ()))


def _as_array(given: Any, argument: str) -> Any:
    """Something with a shape and a dtype. Data on disk stay there until the size is checked."""
    if _is(given, "xarray", "DataArray"):
        return given if given.chunks is None and argument == "values" else given.data
    if isinstance(given, np.ndarray) or _is(given, "dask.array", "Array"):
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


def _loaded(array: Any) -> Any:
    return np.asanyarray(array.compute() if _is(array, "dask.array", "Array") else array)


def _broadcastable(known: Any, shape: Shape, layout: Layout) -> Any:
    if known.shape == shape:
        return known
    single = tuple(n if axis in layout.axes else 1 for axis, n in enumerate(shape))
    field = tuple(shape[axis] for axis in sorted(layout.axes))
    if known.shape in (single, field):
        return known.reshape(single)
    advice = f" A mask for every field has shape {field}." if field != shape else ""
    if not advice and 0 < known.ndim < len(shape) and known.shape == shape[-known.ndim :]:
        advice = f" For a stack that shares this mask, pass axes={tuple(range(-known.ndim, 0))}."
    raise InputError(f"known has shape {known.shape}, but values has {shape}.{advice}", "known")
