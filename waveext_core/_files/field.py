"""A gridded field as read from a file."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._base.conventions import is_longitude
from .._base.errors import InputError
from .._base.types import Array, Bounds, Shape

_BLOCK_CELLS = 1 << 18

Index = tuple[slice, ...]
# Values on their way to a file: the number of a field, a part of it, and what goes there.
Blocks = Iterable[tuple[int, Index, Array]]

# The usual names of coordinates, by the direction in which they run.
_DIRECTIONS = {
    "x": "x lon long longitude lng easting east rlon xc nx col column distance position",
    "y": "y lat latitude northing north rlat yc ny row",
    "z": "z depth height lev level altitude",
    "t": "t time",
}


def direction_of(name: str) -> str | None:
    """One of "x", "y", "z" and "t" for a label such as "Lon (°E)" or "x_m", else None."""
    words = "".join(c if c.isalpha() else " " for c in name.lower()).split() or [""]
    return next((key for key, names in _DIRECTIONS.items() if words[0] in names.split()), None)


@dataclass(frozen=True)
class Axis:
    name: str
    centers: Array  # of the cells, in the order in which the file stores them
    direction: str | None = None
    given: bool = True  # False if the file has no coordinates and these only count cells
    attributes: tuple[tuple[str, Any], ...] = ()

    @property
    def step(self) -> float:
        count = len(self.centers)
        return float(self.centers[-1] - self.centers[0]) / (count - 1) if count > 1 else 1.0

    @property
    def is_longitude(self) -> bool:
        return self.given and is_longitude(self.name, dict(self.attributes))

    @property
    def repeats_meridian(self) -> bool:
        return (
            self.is_longitude and len(self.centers) > 2 and abs(np.ptp(self.centers) - 360) < 1e-4
        )


class Picture(NamedTuple):
    """The origin of a field that was an image, or one band of a raster."""

    dtype: Any
    raster: Any = None  # what GDAL knew about the file
    band: int = 1
    margin: tuple[int, int] = (0, 0)  # columns and rows added before those of the file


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


def picture_axes(shape: tuple[int, ...]) -> tuple[Axis, ...]:
    """Axes for a bare array: the last runs to the right, and the one before it downward."""
    names = [*(f"axis{k}" for k in range(len(shape) - 3)), *"zyx"[-len(shape) :]]
    return tuple(
        Axis(
            name,
            np.arange(count, dtype=float)[:: -1 if name == "y" else 1],
            direction_of(name),
            False,
        )
        for name, count in zip(names, shape, strict=True)
    )


@dataclass(frozen=True, eq=False)
class Field:
    """Values on a grid, with NaN in the gaps.

    ``data`` and ``axes`` are in the file's own order. ``values``, ``coordinates`` and ``bounds``
    are in the engine's: axis 0 is x, axis 1 is y, both ascend, and axes of length 1 are dropped.
    """

    data: Any  # an array; from `read_fields` it may be `Stored`
    axes: tuple[Axis, ...]
    name: str = "value"
    notes: tuple[str, ...] = ()
    attributes: tuple[tuple[str, Any], ...] = ()
    origin: Any = None  # what the reader's own writer needs to keep the file's form
    crs: str | None = None  # the coordinate system, as WKT or "EPSG:4326"
    classes: bool = False  # the values are codes, which must not be averaged
    packing: tuple[float, float] = (1.0, 0.0)  # the scale and offset of a raster's stored numbers
    error_of: str | None = None  # the field whose standard error this is
    positions: tuple[Array, ...] = ()  # each cell's longitude and latitude, on a curved grid

    @property
    def order(self) -> list[int]:
        """The axes of ``data`` that are x, y, and so on."""
        longer = [k for k, count in enumerate(self.data.shape) if count > 1] or [self.data.ndim - 1]
        rank = {"x": 0, "y": 1, "z": 3, "t": 4}
        return sorted(longer, key=lambda k: (rank.get(self.axes[k].direction or "", 2), -k))

    @property
    def values(self) -> Array:
        return self._upright(self.data)

    @property
    def coordinates(self) -> tuple[Array, ...]:
        """The centres of the cells along each axis of ``values``."""
        return tuple(np.sort(self.axes[k].centers) for k in self.order)

    @property
    def bounds(self) -> Bounds:
        """The outer edges of the cells along each axis of ``values``."""
        axes = [self.axes[k] for k in self.order]
        ends = [
            (a.centers.min() - abs(a.step) / 2, a.centers.max() + abs(a.step) / 2) for a in axes
        ]
        return tuple((float(low), float(high)) for low, high in ends)

    def with_values(self, values: Array) -> Field:
        """The same field with other values, given in the order of ``values``."""
        if values.shape != self.values.shape:
            raise InputError(
                f"The values have shape {values.shape}, the field {self.values.shape}.", "values"
            )
        data = np.empty(self.data.shape, np.result_type(values, np.float32))
        self._upright(data)[...] = values
        return replace(self, data=data)

    def _upright(self, data: Array) -> Array:
        order = self.order
        view = data[tuple(slice(None, None, -1 if a.step < 0 else 1) for a in self.axes)]
        dropped = [k for k in range(data.ndim) if k not in order]
        return view.transpose(dropped + order)[(0,) * len(dropped)]

    def __repr__(self) -> str:
        shape = ", ".join(f"{axis.name}: {len(axis.centers)}" for axis in self.axes)
        return f"<Field {self.name!r} ({shape}), {np.isnan(self.data[...]).sum()} cells missing>"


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


def matches(data: Array, marker: float) -> Array:
    """Where ``data`` holds a no-data marker. Huge ones, like -3.4e38, are seldom typed in full."""
    with np.errstate(over="ignore", invalid="ignore"):
        if abs(marker) >= 1e15:
            return np.abs(data / np.float64(marker) - 1) < 1e-3
        return (data == marker) | (data == np.float32(marker))
