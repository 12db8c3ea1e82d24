"""Checking the arguments of `extend`."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._base.errors import InputError, LimitError
from .._base.types import Array, Shape
from .._discrete.budget import MAX_BYTES
from .._extend.cost import working_bytes
from .._extend.layout import Layout, Pad
from .._extend.rules import ValueRules
from .._labels.axis import as_numbers, spans_a_turn
from .._labels.field import Field
from .._labels.markers import UNLIMITED, Markers

_BYTES_PER_COEFFICIENT = 32
_TURNS = {"degrees": 360.0, "radians": 2 * math.pi}
_EVEN = 1e-3  # of a step: coordinates are often stored rounded


@dataclass(frozen=True)
class Options:
    """The arguments of `extend`, as they were given."""

    known: Any = None
    axes: Any = None
    periodic: Any = False
    coordinates: Any = None
    pad: Any = 0
    smoothing: Any = None
    max_gap: Any = None
    max_distance: Any = None
    where: Any = None
    bounds: Any = None
    angles: Any = None
    classes: Any = None
    return_fit: bool = False
    return_std: bool = False
    max_bytes: Any = MAX_BYTES
    progress: Any = None


@dataclass(frozen=True)
class Rules(ValueRules):
    """Which cells are gaps, which of them are filled, and with what kind of value."""

    markers: Markers
    packing: tuple[float, float]
    max_gap: float
    max_distance: float
    std: bool
    max_bytes: float


def is_instance(thing: object, module: str, name: str) -> bool:
    """A check that imports nothing: xarray, pandas and Dask are optional and slow to load."""
    return isinstance(thing, getattr(sys.modules.get(module), name, ()))


def is_padded(options: Options) -> bool:
    entries = options.pad.values() if isinstance(options.pad, Mapping) else listed(options.pad)
    return any(width != 0 for entry in entries for width in listed(entry))


def is_lazy(array: Any) -> bool:
    return is_instance(array, "dask.array", "Array")


def checked_layout(shape: Shape, options: Options) -> Layout:
    axes = options.axes
    chosen = tuple(range(len(shape))) if axes is None else _axes(axes, len(shape), "axes")
    if not 1 <= len(chosen) <= 3:
        advice = " For a stack of fields, name their axes: axes=(-2, -1)." if chosen else ""
        raise InputError(
            f"A field has 1 to 3 dimensions, not {len(chosen)}.{advice}",
            "values" if axes is None else "axes",
        )
    sizes = tuple(shape[axis] for axis in chosen)
    if any(math.isnan(size) for size in shape):
        raise InputError("The array's shape is unknown: call compute_chunk_sizes().", "values")
    if 0 in sizes:
        raise InputError(f"There is no known cell: the array's shape is {shape}.", "values")
    wraps = _periodic(options.periodic, chosen, len(shape))
    given = checked_coordinates(options.coordinates, shape)
    lines = [given.get(axis) for axis in chosen]
    return Layout(
        chosen,
        sizes,
        wraps,
        _pad(options.pad, wraps),
        _smoothing(options.smoothing),
        tuple(map(_positions, lines)),
        tuple(w and spans_a_turn(line) for w, line in zip(wraps, lines, strict=True)),
    )


def checked_rules(options: Options, field: Field) -> Rules:
    dtype, markers = field.data.dtype, field.markers
    angles, limit = options.angles, options.max_bytes
    if angles is not None and not (isinstance(angles, str) and angles in _TURNS):
        raise InputError(f'angles must be "degrees" or "radians", not {angles!r}.', "angles")
    if options.classes is not None and not is_flag(options.classes):
        raise InputError(f"classes must be True or False, not {options.classes!r}.", "classes")
    if is_flag(limit) or not isinstance(limit, Real) or not float(limit) > 0:
        raise InputError(f"max_bytes must be a positive number, not {limit!r}.", "max_bytes")
    classes = dtype.kind == "b" if options.classes is None else bool(options.classes)
    chosen = [name for name in ("bounds", "angles") if getattr(options, name) is not None]
    if chosen and dtype.kind == "c":
        raise InputError(f"{chosen[0]} applies to real values, and these are complex.", chosen[0])
    if len(chosen) == 2:
        raise InputError("Angles wrap round and have no bounds: give one or the other.", "bounds")
    if chosen and classes:
        raise InputError(
            f"{chosen[0]} does not apply to class codes. If these are amounts, pass classes=False.",
            chosen[0],
        )
    return Rules(
        markers=markers,
        packing=field.packing,
        max_gap=_cells(options.max_gap, "max_gap"),
        max_distance=_cells(options.max_distance, "max_distance"),
        bounds=checked_bounds(options.bounds, markers.valid),
        turn=_TURNS[angles] if angles else None,
        classes=classes,
        std=bool(options.return_std),
        max_bytes=float(limit),
    )


def checked_coordinates(given: Any, shape: Shape) -> dict[int, Array]:
    """The coordinates of each axis that has any, as floats."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        if len(shape) > 1:
            raise InputError(
                "coordinates takes a dict from axes to their coordinates, like {0: depths}.",
                "coordinates",
            )
        given = {0: given}
    found = {}
    for axis, line in zip(
        _axes(list(given), len(shape), "coordinates"), given.values(), strict=True
    ):
        numbers = as_numbers(line)
        if numbers is None or numbers.shape != (shape[axis],):
            raise InputError(
                f"The coordinates of axis {axis} must be {shape[axis]} finite numbers or dates.",
                "coordinates",
            )
        found[axis] = numbers
    return found


def as_array(given: Any, argument: str) -> Any:
    """Something with a shape and a dtype. Data on disk stay there until the size is checked."""
    if is_instance(given, "xarray", "DataArray"):
        return given.data
    if isinstance(given, np.ndarray) or is_lazy(given) or is_instance(given, "xarray", "Variable"):
        return given
    holds_masks = isinstance(given, list | tuple) and any(map(np.ma.isMaskedArray, given))
    try:
        array = np.ma.asarray(given) if holds_masks else np.asanyarray(given)
        return array.astype(float) if array.dtype == object else array  # None becomes NaN
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{argument} must be a rectangular array of numbers: {error}", argument
        ) from None


def checked_mask(given: Any, argument: str, shape: Shape, layout: Layout) -> Any:
    """With an axis for each one of the values."""
    if given is None:
        return None
    mask = as_array(given, argument)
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


def result_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    if dtype.kind not in "biufc":
        raise InputError(
            f"values must be real or complex numbers, with NaN in the gaps; got {dtype}.", "values"
        )
    return np.promote_types(dtype, np.float32) if dtype.kind in "fc" else np.dtype(float)


def check_size(layout: Layout, rules: Rules, fields: int, dtype: np.dtype[Any], fit: bool) -> None:
    """Refuse work whose peak memory would pass the limit, before any is taken."""
    limit = rules.max_bytes
    need = working_bytes(layout, rules.std, limit)
    need += math.prod(layout.padded_shape) * fields * (dtype.itemsize * (1 + rules.std) + 2)
    if fit:
        need += math.prod(layout.basis_shape) * _BYTES_PER_COEFFICIENT * (1 + (dtype.kind == "c"))
    if need > limit:
        cells = " × ".join(map(str, layout.padded_shape))
        what = f"{cells} cells" if fields == 1 else f"{fields} fields of {cells} cells"
        remedy = "Crop or coarsen the data" if fields == 1 else "Use Dask, with fewer to a chunk"
        raise LimitError(
            f"Extending {what} would take about {need / 1e9:.3g} GB, past the limit of "
            f"{limit / 1e9:.3g} GB. {remedy}; in Python, max_bytes raises the limit.",
            "values",
        )


def listed(given: Any) -> list[Any]:
    if isinstance(given, np.ndarray):
        given = given.tolist()
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def is_flag(value: Any) -> bool:
    return isinstance(value, bool | np.bool_)


def _axes(given: Any, ndim: int, argument: str) -> Shape:
    found = []
    for axis in listed(given):
        if isinstance(axis, Integral) and not is_flag(axis) and -ndim <= int(axis) < ndim:
            found.append(int(axis) % ndim)
        else:
            raise InputError(
                f"{argument} takes axis numbers from {-ndim} to {ndim - 1}, not {axis!r}.",
                argument,
            )
    if len(set(found)) < len(found):
        raise InputError(f"{argument} names an axis twice: {given!r}.", argument)
    return tuple(found)


def _periodic(given: Any, axes: Shape, ndim: int) -> tuple[bool, ...]:
    if given is None or is_flag(given):
        return (bool(given),) * len(axes)
    entries = listed(given)
    if len(entries) == len(axes) and all(map(is_flag, entries)):
        return tuple(map(bool, entries))
    chosen = _axes(entries, ndim, "periodic")
    if not set(chosen) <= set(axes):
        raise InputError(
            f"periodic={given!r} names an axis that only stacks the fields, whose own axes are "
            f"{axes}.",
            "periodic",
        )
    return tuple(axis in chosen for axis in axes)


def _pad(given: Any, periodic: tuple[bool, ...]) -> Pad:
    entries = [0 if wraps else given for wraps in periodic]
    if not isinstance(given, Integral):
        entries = listed(given)
    if len(periodic) == 1 and len(entries) == 2:
        entries = [entries]
    ends = [[entry] * 2 if isinstance(entry, Integral) else listed(entry) for entry in entries]
    whole = all(isinstance(w, Integral) and not is_flag(w) and int(w) >= 0 for e in ends for w in e)
    if not whole or [len(pair) for pair in ends] != [2] * len(periodic):
        raise InputError(
            f"pad must be a number of cells from 0 up, or for each of the field's "
            f"{len(periodic)} axes a number or a pair (before, after), not {given!r}.",
            "pad",
        )
    if any(any(pair) and wraps for pair, wraps in zip(ends, periodic, strict=True)):
        raise InputError("A periodic axis cannot be padded: give it a pad of 0.", "pad")
    return tuple((int(before), int(after)) for before, after in ends)


def _positions(line: Array | None) -> Array | None:
    """Sorted coordinates as rising multiples of their usual step; None if they are even."""
    if line is None or len(line) < 3 or line[0] == line[-1]:
        return None
    along = np.abs(line - line[0])
    step = along[-1] / (len(line) - 1)
    rounding = np.abs(line).max() * 2.0**-23 if (line.astype(np.float32) == line).all() else 0
    if np.abs(along - step * np.arange(len(line))).max() <= np.clip(
        rounding, _EVEN * step, step / 5
    ):
        return None
    steps = np.diff(along)
    return along / np.median(steps[steps > 0])


def _cells(given: Any, argument: str) -> float:
    if given is None:
        return math.inf
    if is_flag(given) or not isinstance(given, Real) or not float(given) >= 0:
        raise InputError(
            f"{argument} must be a number of cells from 0 up, not {given!r}.", argument
        )
    return float(given)


def checked_bounds(given: Any, valid: tuple[float, float] = UNLIMITED) -> tuple[float, float]:
    """A value outside the valid range would be read as a gap again, so that is the default."""
    if given is None:
        return valid
    ends = listed(given)
    if len(ends) == 2 and all(end is None or isinstance(end, Real) for end in ends):
        low = -math.inf if ends[0] is None else float(ends[0])
        high = math.inf if ends[1] is None else float(ends[1])
        if low < high:
            return low, high
    raise InputError(
        f"bounds must be (low, high) with low < high, and None or inf for an open end, "
        f"not {given!r}.",
        "bounds",
    )


def _smoothing(given: Any) -> float | None:
    if given is None:
        return None
    if is_flag(given) or not isinstance(given, Real) or not 0 <= float(given) < math.inf:
        raise InputError(
            f"smoothing must be a length in cells from 0 up, or None to let the data decide, "
            f"not {given!r}.",
            "smoothing",
        )
    return float(given)
