"""Checking the arguments of `extend`."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._base.errors import InputError, LimitError
from .._base.types import Shape

# Peak memory of the costliest fields, smooth ones with fine detail. Rough ones take 120 a cell.
_BYTES_PER_CELL = 290
_BYTES_PER_CELL_OF_AXIS = 600
_BYTES_PER_COEFFICIENT = 32
_FIT_MARGIN = 2


@dataclass(frozen=True)
class Layout:
    """Which axes of an array make up a field, and what happens along each of them."""

    axes: Shape
    shape: Shape
    periodic: tuple[bool, ...]
    pad: Shape
    smoothing: float | None

    @property
    def padded_shape(self) -> Shape:
        return tuple(n + 2 * pad for n, pad in zip(self.shape, self.pad, strict=True))

    @property
    def wraps(self) -> tuple[bool, ...]:
        """The axes along which the result is periodic."""
        return tuple(p or pad > 0 for p, pad in zip(self.periodic, self.pad, strict=True))

    @property
    def basis_shape(self) -> Shape:
        """The size of the periodic wavelet basis that holds the result, a function a cell."""
        return tuple(
            n if wraps and n > 1 and n.bit_count() == 1 else 1 << (n + _FIT_MARGIN - 1).bit_length()
            for n, wraps in zip(self.padded_shape, self.wraps, strict=True)
        )


def checked_layout(
    shape: Shape, names: Sequence[Hashable], axes: Any, periodic: Any, pad: Any, smoothing: Any
) -> Layout:
    chosen = tuple(range(len(shape))) if axes is None else _axes(axes, len(shape), names, "axes")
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
    wraps = _periodic(periodic, chosen, len(shape), names)
    return Layout(chosen, sizes, wraps, _pad(pad, wraps), _smoothing(smoothing))


def result_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    if dtype.kind not in "biufc":
        raise InputError(
            f"values must be real or complex numbers, with NaN in the gaps; got {dtype}.", "values"
        )
    return np.promote_types(dtype, np.float32) if dtype.kind in "fc" else np.dtype(float)


def check_size(layout: Layout, fields: int, dtype: np.dtype[Any], fit: bool, limit: Any) -> None:
    """Refuse work whose peak memory would pass ``limit``, before any is taken."""
    if isinstance(limit, bool) or not isinstance(limit, Real) or not float(limit) > 0:
        raise InputError(f"max_bytes must be a positive number, not {limit!r}.", "max_bytes")
    widened = [n + 4 * pad for n, pad in zip(layout.shape, layout.pad, strict=True)]
    need = math.prod(widened) * _BYTES_PER_CELL + max(widened) * _BYTES_PER_CELL_OF_AXIS
    need += math.prod(layout.padded_shape) * fields * (dtype.itemsize + 2)
    if fit:
        need += math.prod(layout.basis_shape) * _BYTES_PER_COEFFICIENT * (1 + (dtype.kind == "c"))
    if need > float(limit):
        cells = " × ".join(map(str, layout.padded_shape))
        what = f"{cells} cells" if fields == 1 else f"{fields} fields of {cells} cells"
        remedy = "Crop or coarsen the data" if fields == 1 else "Use Dask, with fewer to a chunk"
        raise LimitError(
            f"Extending {what} would take about {need / 1e9:.3g} GB, past the limit of "
            f"{float(limit) / 1e9:.3g} GB. {remedy}; in Python, max_bytes raises the limit.",
            "values",
        )


def _listed(given: Any) -> list[Any]:
    if isinstance(given, np.ndarray):
        given = given.tolist()
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _is_flag(value: Any) -> bool:
    return isinstance(value, bool | np.bool_)


def _axes(given: Any, ndim: int, names: Sequence[Hashable], argument: str) -> Shape:
    found = []
    for axis in _listed(given):
        if isinstance(axis, Integral) and not _is_flag(axis) and -ndim <= int(axis) < ndim:
            found.append(int(axis) % ndim)
        elif isinstance(axis, str) and axis in names:
            found.append(names.index(axis))
        else:
            named = f" or names among {', '.join(map(repr, names))}" if names else ""
            raise InputError(
                f"{argument} takes axis numbers from {-ndim} to {ndim - 1}{named}, not {axis!r}.",
                argument,
            )
    if len(set(found)) < len(found):
        raise InputError(f"{argument} names an axis twice: {given!r}.", argument)
    return tuple(found)


def _periodic(given: Any, axes: Shape, ndim: int, names: Sequence[Hashable]) -> tuple[bool, ...]:
    if given is None or _is_flag(given):
        return (bool(given),) * len(axes)
    listed = _listed(given)
    if len(listed) == len(axes) and all(map(_is_flag, listed)):
        return tuple(map(bool, listed))
    chosen = _axes(listed, ndim, names, "periodic")
    if not set(chosen) <= set(axes):
        raise InputError(
            f"periodic={given!r} names an axis that only stacks the fields, whose own axes are "
            f"{axes}.",
            "periodic",
        )
    return tuple(axis in chosen for axis in axes)


def _pad(given: Any, periodic: tuple[bool, ...]) -> Shape:
    widths = [0 if wraps else given for wraps in periodic]
    if not isinstance(given, Integral):
        widths = _listed(given)
    whole = all(isinstance(w, Integral) and not _is_flag(w) and int(w) >= 0 for w in widths)
    if not whole or len(widths) != len(periodic):
        raise InputError(
            f"pad must be a number of cells from 0 up, or one for each of the field's "
            f"{len(periodic)} axes, not {given!r}.",
            "pad",
        )
    if any(width and wraps for width, wraps in zip(widths, periodic, strict=True)):
        raise InputError("A periodic axis cannot be padded: give it a pad of 0.", "pad")
    return tuple(map(int, widths))


def _smoothing(given: Any) -> float | None:
    if given is None:
        return None
    if _is_flag(given) or not isinstance(given, Real) or not 0 <= float(given) < math.inf:
        raise InputError(
            f"smoothing must be a length in cells from 0 up, or None to let the data decide, "
            f"not {given!r}.",
            "smoothing",
        )
    return float(given)
