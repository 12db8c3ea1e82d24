"""A gridded field with its labels: what a file or a Python object is decoded into."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Array, Bounds, Shape
from .axis import Axis
from .conventions import direction_of
from .markers import Markers

_BLOCK_CELLS = 1 << 18

Index = tuple[slice, ...]
Pad = tuple[tuple[int, int], ...]
# Values on their way to a file: the number of a field, a part of it, and what goes there.
Blocks = Iterable[tuple[int, Index, Array]]


@dataclass(frozen=True)
class Stored:
    """Values that stay in their file until a part of them is asked for."""

    shape: Shape
    read: Callable[[Index], Array]
    dtype: Any = float

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __getitem__(self, index: Any) -> Array:
        return self.read((slice(None),) * self.ndim if index is ... else index)


def parts_of(
    shape: Shape, whole: Collection[int] = (), steps: Sequence[int] = ()
) -> Iterator[Index]:
    """Cut an array into modest parts: at multiples of ``steps``, and never along ``whole``."""
    sizes = [n if k in whole else steps[k] if steps else 1 for k, n in enumerate(shape)]
    for k in reversed(range(len(shape))):
        sizes[k] = max(1, min(shape[k], sizes[k] * max(1, _BLOCK_CELLS // math.prod(sizes))))
    cuts = (
        [slice(None)] if k in whole else [slice(i, min(i + size, n)) for i in range(0, n, size)]
        for k, (n, size) in enumerate(zip(shape, sizes, strict=True))
    )
    return itertools.product(*cuts)


@dataclass(frozen=True, eq=False)
class Field:
    """Values on a grid. The gaps are NaN, masked, or named by ``markers``.

    ``data`` and ``axes`` are in the order in which they came, and are filled in that order.
    ``values``, ``coordinates`` and ``bounds`` are upright, as a plot wants them: axis 0 is x,
    axis 1 is y, both ascend, and axes of length 1 are dropped.
    """

    data: Any  # an array, which may be `Stored` or lazy
    axes: tuple[Axis, ...]  # empty for a bare array from Python
    name: str = "value"
    notes: tuple[str, ...] = ()  # on how it was read
    attributes: tuple[tuple[str, Any], ...] = ()
    origin: Any = None  # what the reader's own writer needs to keep the file's form
    crs: str | None = None  # the coordinate system, as WKT or "EPSG:4326"
    classes: bool = False  # the values are certainly codes: there is a palette, for one
    integers: bool = False  # the values were stored as whole numbers
    is_column: bool = False  # it is one among the columns of a table
    markers: Markers = Markers()  # noqa: RUF009 (a tuple)
    locked: Array | None = None  # gaps that must stay empty
    packing: tuple[float, float] = (1.0, 0.0)  # the scale and offset of a raster's stored numbers
    positions: tuple[Array, ...] = ()  # each cell's longitude and latitude, on a curved grid
    companions: tuple[str, ...] = ()  # the file's other variables, bands or columns
    margin: Pad = ()  # the cells that were added along each axis
    error_of: str | None = None  # the field whose standard error this is

    @property
    def order(self) -> list[int]:
        """The axes of ``data`` that are x, y, and so on."""
        longer = [k for k, count in enumerate(self.data.shape) if count > 1] or [self.data.ndim - 1]
        rank = {"x": 0, "y": 1, "z": 3, "t": 4}
        return sorted(longer, key=lambda k: (rank.get(self.axes[k].direction or "", 2), -k))

    @property
    def values(self) -> Array:
        """Upright, and with NaN in every gap."""
        if self.markers == Markers():
            return self.upright(self.data)
        return self.upright(np.where(self.markers.unmarked(self.data), self.data, np.nan))

    @property
    def coordinates(self) -> tuple[Array, ...]:
        """The centres of the cells along each axis of ``values``."""
        return tuple(np.sort(self.axes[k].places) for k in self.order)

    @property
    def bounds(self) -> Bounds:
        """The outer edges of the cells along each axis of ``values``."""
        axes = [self.axes[k] for k in self.order]
        ends = [(a.places.min() - abs(a.step) / 2, a.places.max() + abs(a.step) / 2) for a in axes]
        return tuple((float(low), float(high)) for low, high in ends)

    def find_axis(self, name: str) -> int | None:
        """The axis of ``data`` with this name. "x" and "y" also find longitude and latitude."""
        tests: tuple[Callable[[Axis], bool], ...] = (
            lambda axis: axis.name == name,
            lambda axis: axis.name.lower() == name.lower(),
            lambda axis: axis.direction == (direction_of(name) or ""),
        )
        return next((k for test in tests for k, axis in enumerate(self.axes) if test(axis)), None)

    def axis_number(self, name: str, argument: str) -> int:
        if (found := self.find_axis(name)) is None:
            known = ", ".join(axis.name for axis in self.axes)
            raise InputError(f"The field has no axis {name!r}. Its axes are {known}.", argument)
        return found

    def upright(self, array: Array) -> Array:
        """A view of an array that is laid out like ``data``, laid out like ``values``."""
        order = self.order
        view = array[tuple(slice(None, None, -1 if a.step < 0 else 1) for a in self.axes)]
        dropped = [k for k in range(array.ndim) if k not in order]
        return view.transpose(dropped + order)[(0,) * len(dropped)]

    def as_stored(self, values: Array) -> Array:
        """The inverse of `upright`."""
        data = np.empty(self.data.shape, values.dtype)
        if values.shape != (view := self.upright(data)).shape:
            raise InputError(
                f"The values have shape {values.shape}, the field {view.shape}.", "values"
            )
        view[...] = values
        return data

    def with_values(self, values: Array) -> Field:
        """The same field with other values, given in the order of ``values``."""
        data = self.as_stored(values).astype(np.result_type(values, np.float32), copy=False)
        return replace(self, data=data, markers=Markers())

    def padded(self, pads: Pad) -> Field:
        """The field with cells added before and after along each axis, and without any values."""
        axes = tuple(axis.padded(*ends) for axis, ends in zip(self.axes, pads, strict=True))
        blank = np.broadcast_to(np.array(np.nan, self.data.dtype), [len(a.centers) for a in axes])
        margin = pads if np.any(pads) else ()
        return replace(self, data=blank, axes=axes, margin=margin, markers=Markers())

    def for_errors(self) -> Field:
        """The field that will hold this one's standard errors."""
        own = dict(self.attributes)
        labels = {"long_name": f"standard error of {own.get('long_name', self.name)}"}
        labels |= {"units": own["units"]} if "units" in own else {}
        if "standard_name" in own:
            labels["standard_name"] = f"{own['standard_name']} standard_error"
        return replace(
            self,
            name=f"{self.name}_std",
            attributes=tuple(labels.items()),
            packing=(1.0, 0.0),
            error_of=self.name,
        )

    def __repr__(self) -> str:
        shape = ", ".join(f"{axis.name}: {len(axis.centers)}" for axis in self.axes)
        return f"<Field {self.name!r} ({shape})>"


def with_gaps(stored: Array, missing: Array | None = None) -> Array:
    """A copy of a plain or masked array as floats that hold it exactly, with NaN in the gaps."""
    dtype = np.result_type(stored.dtype, np.float32) if stored.dtype.kind in "fc" else float
    data = np.array(np.ma.getdata(stored), dtype=dtype)
    if np.ma.is_masked(stored):
        data[np.ma.getmaskarray(stored)] = np.nan
    if missing is not None:
        data[missing] = np.nan
    return data


def unused_name(name: str, taken: Collection[str]) -> str:
    return next(new for k in itertools.count() if (new := name + "_" * k) not in taken)
