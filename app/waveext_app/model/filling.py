"""Filling the fields of a file as their labels say, a few layers at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from waveext_core import InputError, extend

from ..engine import (
    MAX_BYTES,
    Array,
    Field,
    Index,
    angle_unit,
    axis_numbers,
    default_axes,
    error_field,
    gathered,
    noted,
    padded,
    parts_of,
    places,
)

_NEIGHBOURS = 4  # the layers on each side from which an empty one is filled

Mask = Callable[[Field], Array]  # the result broadcasts against the field's data
Ends = tuple[int, int]


@dataclass(frozen=True)
class FillOptions:
    """Those of `extend`, with axes by name. ``pad`` is for all axes, for each, or by name."""

    axes: Sequence[str] = ()
    periodic: Sequence[str] = ()
    pad: Sequence[Ends] | Mapping[str, Ends] = ((0, 0),)
    known: Mask | None = None
    where: Mask | None = None
    smoothing: float | None = None
    max_gap: float | None = None
    max_distance: float | None = None
    bounds: tuple[float, float] | None = None
    angles: str | None = None
    std: bool = False
    max_bytes: float = MAX_BYTES


@dataclass
class Tally:
    cells: int = 0
    gaps: int = 0
    left: int = 0
    notes: dict[str, None] = field(default_factory=dict)  # an ordered set


class Filling:
    """``outputs`` describe the results, standard errors last; `blocks` computes their values."""

    def __init__(self, fields: Sequence[Field], options: FillOptions) -> None:
        self.tally = Tally()
        self.plans = [_Plan(each, options, self.tally, len(fields) > 1) for each in fields]
        self.outputs = [plan.output for plan in self.plans]
        self.outputs += [error_field(plan.output) for plan in self.plans if plan.std]

    def blocks(self) -> Iterator[tuple[int, Index, Array]]:
        error = len(self.plans)
        for k, plan in enumerate(self.plans):
            for index, arrays in plan.parts():
                for number, values in zip((k, error), arrays, strict=False):
                    yield number, index, values
            error += plan.std

    def in_memory(self) -> list[Field]:
        return gathered(self.outputs, self.blocks())


class _Plan:
    """How one field is filled."""

    def __init__(self, field: Field, options: FillOptions, tally: Tally, named: bool) -> None:
        self.field, self.options, self.tally = field, options, tally
        self.subject = f"{field.name}: " * named
        self.axes = axis_numbers(field, options.axes) if options.axes else default_axes(field)
        self.layers = [k for k in sorted(field.order) if k not in self.axes]
        self.periodic = axis_numbers(field, options.periodic)
        self.pads = self._pads()
        self.periodic += [
            k
            for k in self.axes
            if field.axes[k].repeats_meridian and k not in self.periodic and not any(self.pads[k])
        ]
        self.output = padded(field, self.pads)
        self.std = options.std and not field.classes
        self.masks = [mask and mask(field) for mask in (options.known, options.where)]

    def _pads(self) -> list[Ends]:
        pad = self.options.pad
        if isinstance(pad, Mapping):
            ends = {axis_numbers(self.field, [name])[0]: pair for name, pair in pad.items()}
        elif len(pad) == 1:
            ends = {k: pad[0] for k in self.axes if k not in self.periodic}
        elif len(self.axes) == 1 and len(pad) == 2 and all(a == b for a, b in pad):
            ends = {self.axes[0]: (pad[0][0], pad[1][0])}
        else:
            ends = (
                dict(zip(self.axes, pad, strict=True))
                if len(pad) == len(self.axes)
                else {-1: (0, 0)}
            )
        if not set(ends) <= set(self.axes) or min(map(min, ends.values()), default=0) < 0:
            names = ", ".join(self.field.axes[k].name for k in self.axes)
            raise InputError(
                f"pad takes cells from 0 up, for the axes that are filled: {names}.", "pad"
            )
        return [ends.get(k, (0, 0)) for k in range(self.field.data.ndim)]

    def parts(self) -> Iterator[tuple[Index, list[Array]]]:
        shape, empty = self.field.data.shape, 0
        for index in parts_of(shape, self.axes if len(shape) > 2 else range(len(shape))):
            values, where = self._read(index)
            gaps = np.isnan(values)
            hollow = np.asarray(gaps.all(axis=tuple(self.axes), keepdims=True))
            if hollow.any():
                arrays = self._layer_by_layer(index, values, where, hollow)
            elif gaps.any() or np.any(self.pads):
                arrays = self._extend(values, where, self.axes, index)
            else:
                arrays = [values, np.zeros_like(values)][: 1 + self.std]
            left = np.isnan(arrays[0])
            empty += int(left.all(axis=tuple(self.axes)).sum())
            own = tuple(slice(a, a + n) for (a, _), n in zip(self.pads, values.shape, strict=True))
            self.tally.cells += values.size
            self.tally.gaps += int(np.count_nonzero(gaps))
            self.tally.left += int(np.count_nonzero(left[own]))
            yield index, arrays
        if empty:
            self._note(
                f"Layers without a known cell stay empty ({empty:,})."
                if self.layers
                else "No cell is known, so it stays empty."
            )

    def _read(self, index: Index) -> tuple[Array, Array | None]:
        known, where = (
            None if mask is None else np.broadcast_to(mask, self.field.data.shape)[index]
            for mask in self.masks
        )
        values = self.field.data[index]
        return values if known is None else np.where(known, values, np.nan), where

    def _layer_by_layer(
        self, index: Index, values: Array, where: Array | None, hollow: Array
    ) -> list[Array]:
        """Fill a part in which some layers have no known cell."""
        arrays = [
            np.pad(np.full_like(values, np.nan), self.pads, constant_values=np.nan)
            for _ in range(1 + self.std)
        ]
        for place in np.ndindex(hollow.shape):
            one = tuple(
                slice(None) if k in self.axes else slice(i, i + 1) for k, i in enumerate(place)
            )
            if not hollow[place]:
                results = self._extend(
                    values[one], None if where is None else where[one], self.axes, index
                )
            elif len(self.layers) == 1 and len(self.axes) < 3 and not self.options.axes:
                k = self.layers[0]
                results = self._from_neighbours(k, (index[k].start or 0) + place[k])
            else:
                continue
            for array, result in zip(arrays, results, strict=False):
                array[one] = result
        return arrays

    def _from_neighbours(self, axis: int, layer: int) -> list[Array]:
        start, head = max(0, layer - _NEIGHBOURS), (slice(None),) * axis
        window = (
            *head,
            slice(start, layer + _NEIGHBOURS + 1),
            *(slice(None),) * (self.field.data.ndim - axis - 1),
        )
        values, where = self._read(window)
        if np.isnan(values).all():
            return []
        name = self.field.axes[axis].name
        self._note(f"Layers without a known cell were filled from their neighbours along {name}.")
        arrays = self._extend(values, where, sorted([axis, *self.axes]), window)
        return [array[*head, layer - start : layer - start + 1] for array in arrays]

    def _extend(
        self, values: Array, where: Array | None, axes: list[int], index: Index
    ) -> list[Array]:
        options, field = self.options, self.field
        how: dict[str, Any] = {"classes": True}
        if field.classes:
            self._note("Gaps take the nearest class code (--no-classes averages the values).")
        else:
            angles = options.angles or (
                None if options.bounds else angle_unit(dict(field.attributes))
            )
            how = {"smoothing": options.smoothing, "bounds": options.bounds, "angles": angles}
        with noted(self._note):
            result = extend(
                values,
                axes=axes,
                periodic=self.periodic,
                coordinates={k: line[index[k]] for k, line in places(field).items() if k in axes},
                pad=[self.pads[k] for k in axes],
                max_gap=options.max_gap,
                max_distance=options.max_distance,
                where=where,
                return_std=self.std,
                max_bytes=options.max_bytes,
                **how,
            )
        return list(result) if self.std else [result]

    def _note(self, text: str) -> None:
        self.tally.notes[self.subject + text] = None
