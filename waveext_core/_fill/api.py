"""The public `extend`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from numpy.typing import ArrayLike

from .._discrete.budget import MAX_BYTES
from .._solvers.base import Progress
from .arguments import Options, is_instance
from .filling import Filling
from .findings import warn_of
from .from_arrays import Adapted, from_array
from .from_pandas import from_frame, from_series
from .from_xarray import from_data_array, from_dataset

Axes = int | str | Sequence[int | str]

_ADAPTERS = {
    ("xarray", "Dataset"): from_dataset,
    ("xarray", "DataArray"): from_data_array,
    ("pandas", "DataFrame"): from_frame,
    ("pandas", "Series"): from_series,
}


def extend(
    values: Any,
    known: ArrayLike | None = None,
    *,
    axes: Axes | None = None,
    periodic: bool | Axes = False,
    coordinates: Mapping[Any, ArrayLike] | ArrayLike | None = None,
    pad: int | Sequence[int | Sequence[int]] = 0,
    smoothing: float | None = None,
    max_gap: float | None = None,
    max_distance: float | None = None,
    where: ArrayLike | None = None,
    bounds: Sequence[Any] | None = None,
    angles: Literal["degrees", "radians"] | None = None,
    classes: bool | None = None,
    return_fit: bool = False,
    return_std: bool = False,
    max_bytes: float = MAX_BYTES,
    progress: Progress | None = None,
) -> Any:
    """Fill the gaps of gridded data with a smooth continuation of the known cells.

    The fit is of high order where the data are smooth, and calm where they are rough or noisy.

    Parameters
    ----------
    values
        Real or complex numbers: an array, a masked array, a Dask array, a pint quantity, an
        xarray ``DataArray`` or ``Dataset``, or a pandas ``Series`` or ``DataFrame``. NaN and
        masked cells are gaps, and so are those that CF attributes mark.
    known
        False marks more gaps. It has the shape of ``values`` or, for a stack, of one field.
    axes
        The 1 to 3 axes (numbers or dimension names) that make up a field. The other axes stack
        fields, each of which is filled by itself. By default all, apart from those whose labels
        say that they are times, heights, bands or members.
    periodic
        The axes that wrap round, such as longitude; True for all.
    coordinates
        Where the cells lie along uneven axes, as ``{axis: numbers or dates}``. Labelled data
        bring their own. For a table, the name of its time column.
    pad
        Cells to add at both ends of each axis that is not periodic, or for each axis of a field
        a number or a pair (before, after). The result is smoothly periodic along padded axes.
    smoothing
        Detail smaller than about this many cells counts as noise and is not continued. With 0
        the fit passes through every known value. By default the data decide.
    max_gap, max_distance, where
        Leave empty: connected gaps of more cells than this; cells further than this from a known
        one; cells where this mask, shaped like ``known``, is false.
    bounds
        (low, high), with None for an open end. The fill bends smoothly to stay between them.
    angles
        The unit of values that wrap round, such as wind directions.
    classes
        Whether the values are codes, so that a gap takes the nearest known one. By default
        booleans, categories, CF flags and whole numbers with a name such as "sky_code" are.
    return_fit
        Also return the `Approximation` of a single field. Its coordinates are the indices of
        ``values``, so ``fit(i, j)`` is what cell ``[i, j]`` is filled with.
    return_std
        Also return the standard error of each cell, calibrated by hiding known cells: 1.96 of
        them either way make a 95 % interval.
    max_bytes
        Work that would take more memory raises `LimitError` before it starts.
    progress
        Called often with the fraction done and a text; raising from it cancels. It is not
        called for a Dask array.

    Returns
    -------
    filled, or a tuple of it with the fit and the standard errors, in that order
        New data of the kind given, whose known cells are unchanged. Integers become floats.
        Labels are kept, and a Dask array stays lazy.

    Examples
    --------
    >>> extend([1, 2, float("nan"), 4, 5]).round(6)
    array([1., 2., 3., 4., 5.])
    """
    options = Options(
        known=known,
        axes=axes,
        periodic=periodic,
        coordinates=coordinates,
        pad=pad,
        smoothing=smoothing,
        max_gap=max_gap,
        max_distance=max_distance,
        where=where,
        bounds=bounds,
        angles=angles,
        classes=classes,
        return_fit=return_fit,
        return_std=return_std,
        max_bytes=max_bytes,
        progress=progress,
    )
    adapted = adapt(values, options)
    filling = Filling(adapted.fields, adapted.options, is_instance(values, "xarray", "Dataset"))
    if return_fit:
        result, fit = filling.result_and_fit()
        if is_instance(values, "xarray", "DataArray"):
            fit.axis_names = tuple(str(values.dims[axis]) for axis in result.plan.layout.axes)
        filled, *std = adapted.rebuild([result])
        extras = [fit, *std]
    else:
        filled, *extras = adapted.rebuild(filling.results())
    warn_of(filling.notes)
    return (filled, *extras) if extras else filled


def adapt(values: Any, options: Options) -> Adapted:
    """The fields in a Python object of any kind that `extend` takes."""
    for (module, name), adapter in _ADAPTERS.items():
        if is_instance(values, module, name):
            return adapter(values, options)
    return from_array(values, options)
