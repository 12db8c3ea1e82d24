"""The one place that decides how a field is filled, from its labels and the user's options.

Files, xarray, pandas and the dashboard all come here with a `Field`.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .._extend.layout import Layout
from .._labels import conventions
from .._labels.axis import Axis, is_sorted, spans_a_turn
from .._labels.field import Field, Pad, parts_of
from .._labels.markers import UNLIMITED
from .arguments import (
    Options,
    Rules,
    checked_coordinates,
    checked_layout,
    checked_mask,
    checked_rules,
    is_flag,
    is_lazy,
    is_padded,
    listed,
    result_dtype,
)


@dataclass(frozen=True, eq=False)
class Plan:
    """How one field is filled. The masks have an axis for each one of the field's data."""

    field: Field
    layout: Layout
    rules: Rules
    known: Any
    where: Any
    orders: dict[int, Array]  # sort the axes whose coordinates are out of order
    across: Layout | None  # with the axis of layers too, if empty ones take their neighbours
    notes: tuple[str, ...]  # what the labels decided

    @property
    def pads(self) -> Pad:
        """The cells added along each axis of the data."""
        own = dict(zip(self.layout.axes, self.layout.pad, strict=True))
        return tuple(own.get(axis, (0, 0)) for axis in range(self.field.data.ndim))

    @property
    def count(self) -> int:
        """How many fields the data stack."""
        return math.prod(self.field.data.shape) // math.prod(self.layout.shape)

    @property
    def output(self) -> Field:
        """The labels, shape and type of the result."""
        blank = np.broadcast_to(np.zeros((), result_dtype(self.field.data.dtype)), ())
        return replace(self.field, data=blank, classes=self.rules.classes).padded(self.pads)


def plan_for(field: Field, options: Options, alone: bool = True) -> Plan:
    """``alone`` is false if the same options are meant for other fields too."""
    result_dtype(field.data.dtype)
    shape, notes = field.data.shape, list[str]()
    options = _with_axis_numbers(field, options)
    lines = _coordinates(field, options) | checked_coordinates(options.coordinates, shape)
    orders = {k: np.argsort(x, kind="stable") for k, x in lines.items() if not is_sorted(x)}
    options = replace(options, coordinates={k: x[orders.get(k, ...)] for k, x in lines.items()})
    layered = False
    if field.axes and options.axes is None and not (options.return_fit and len(shape) <= 3):
        options = _by_layers(field, options, notes)
        layered = options.axes is not None
    options = _with_meridians_joined(field, _with_pad_listed(field, options), notes)
    options = _with_kind_of_value(field, options, alone, notes)

    layout = checked_layout(shape, options)
    across = _across(field, layout, options) if layered else None
    orders = {axis: order for axis, order in orders.items() if axis in (across or layout).axes}
    if orders and (options.return_fit or np.any(layout.pad)):
        raise InputError("pad and return_fit need sorted coordinates: sort first.", "coordinates")
    if options.return_fit and len(layout.axes) < len(shape):
        raise InputError(
            "return_fit needs a single field: select one from the stack.", "return_fit"
        )
    known, where = (
        checked_mask(getattr(options, name), name, shape, layout) for name in ("known", "where")
    )
    if field.locked is not None:
        where = ~field.locked if where is None else np.logical_and(where, ~field.locked)
    rules = checked_rules(options, field)
    notes += _about_spacing(field, layout, lines)
    return Plan(field, layout, rules, known, where, orders, across, tuple(notes))


def default_axes(field: Field) -> list[int]:
    """The axes to fill across. Maps at several times or depths are filled one by one."""
    longer = sorted(field.order)
    labels = [(field.axes[k].name, dict(field.axes[k].attributes)) for k in longer]
    return [longer[k] for k in conventions.field_axes(*zip(*labels, strict=True))][-3:]


def _with_axis_numbers(field: Field, options: Options) -> Options:
    def number(entry: Any, argument: str) -> Any:
        return (
            field.axis_number(entry, argument) if isinstance(entry, str) and field.axes else entry
        )

    changes: dict[str, Any] = {}
    for name in ("axes", "periodic", "coordinates", "pad"):
        given = getattr(options, name)
        if isinstance(given, Mapping) and name in ("coordinates", "pad"):
            changes[name] = {number(key, name): value for key, value in given.items()}
        elif name in ("axes", "periodic") and given is not None and not is_flag(given):
            changes[name] = [number(entry, name) for entry in listed(given)]
    return replace(options, **changes)


def _coordinates(field: Field, options: Options) -> dict[int, Array]:
    may_sort = not (options.return_fit or is_padded(options))
    found = {}
    for k, axis in enumerate(field.axes):
        if axis.given and (is_sorted(line := axis.places) or (may_sort and _is_sortable(axis))):
            rounded = axis.printed and axis.is_even
            found[k] = np.linspace(line[0], line[-1], len(line)) if rounded else line
    return found


def _about_spacing(field: Field, layout: Layout, lines: dict[int, Array]) -> list[str]:
    notes = []
    for k, positions in zip(layout.axes, layout.positions, strict=False) if field.axes else ():
        name = field.axes[k].name
        if field.axes[k].given and k not in lines:
            notes.append(f"The coordinates along {name} are not in order, so cells are counted.")
        elif positions is not None and field.data.ndim > 1:
            notes.append(f"The steps along {name} are uneven, and the fill allows for that.")
    return notes


def _is_sortable(axis: Axis) -> bool:
    """Numbers that start again, like the months of several years, are only labels."""
    attributes = dict(axis.attributes)
    if " since " in str(attributes.get("units")) or attributes.get("axis") == "T":
        return True
    in_space = axis.direction in ("x", "y", "z")
    return in_space and len(np.unique(axis.centers)) == len(axis.centers)


def _by_layers(field: Field, options: Options, notes: list[str]) -> Options:
    """With ``axes`` that leave out the layers, unless an option reaches across them."""
    shape, pad, periodic = field.data.shape, options.pad, options.periodic
    if not shape or 0 in shape:
        return options
    axes = default_axes(field)
    if isinstance(pad, Integral) and pad:  # a map of one row is padded like any other
        flat = [k for k, axis in enumerate(field.axes) if shape[k] == 1 and not _stacks(axis)]
        axes = sorted({*axes, *flat})[-3:]
    layers = [k for k in range(len(shape)) if k not in axes]
    if not layers:
        return options
    if len(shape) <= 3:  # then pad and periodic may have an entry for every axis
        if not isinstance(pad, Integral | Mapping) and len(listed(pad)) == len(shape):
            if any(np.any(listed(pad)[k]) for k in layers):
                return options
            pad = [listed(pad)[k] for k in axes]
        entries = [] if periodic is None or is_flag(periodic) else periodic
        if entries and (len(entries) != len(axes) or not all(map(is_flag, entries))):
            wraps = checked_layout(shape, replace(options, pad=0, coordinates=None)).periodic
            if any(wraps[k] for k in layers):
                return options
            periodic = [wraps[k] for k in axes]
    if names := [field.axes[k].name for k in layers if shape[k] > 1]:
        notes.append(f"The fill takes each {' and '.join(names)} by itself (see --axes).")
    return replace(options, axes=axes, pad=pad, periodic=periodic)


def _stacks(axis: Axis) -> bool:
    return conventions.layer_kind(axis.name, dict(axis.attributes)) is not None


def _with_pad_listed(field: Field, options: Options) -> Options:
    """A pad by axis becomes one for each filled axis. The key ``...`` is all that do not wrap."""
    if not isinstance(options.pad, Mapping):
        return options
    layout = checked_layout(field.data.shape, replace(options, pad=0))
    if not set(options.pad) <= {..., *layout.axes}:
        names = ", ".join(field.axes[k].name if field.axes else str(k) for k in layout.axes)
        raise InputError(f"pad applies only to the axes that are filled: {names}.", "pad")
    pad = [
        options.pad.get(k, 0 if wraps else options.pad.get(..., 0))
        for k, wraps in zip(layout.axes, layout.periodic, strict=True)
    ]
    return replace(options, pad=pad)


def _with_meridians_joined(field: Field, options: Options, notes: list[str]) -> Options:
    """A longitude that ends where it began wraps round, unless it is padded."""
    if not any(axis.is_longitude for axis in field.axes):
        return options
    layout = checked_layout(field.data.shape, options)
    periodic = list(layout.periodic)
    for number, k in enumerate(layout.axes):
        axis = field.axes[k]
        if axis.is_longitude and not (periodic[number] or any(layout.pad[number])):
            periodic[number] = bool(spans_a_turn(options.coordinates.get(k)))
            if axis.goes_round:
                notes.append(
                    f"The axis {axis.name} goes round the globe, and the fill may jump where its "
                    f"ends meet. To join them, pass --periodic {axis.name}."
                )
    return replace(options, periodic=periodic, pad=layout.pad)


def _with_kind_of_value(field: Field, options: Options, alone: bool, notes: list[str]) -> Options:
    """Codes, directions or amounts. What the user says comes before what the labels do."""
    attributes = dict(field.attributes)
    limited = options.bounds is not None or options.angles is not None
    if options.classes is None and (
        field.classes
        or conventions.holds_classes(attributes)
        or (not (alone and limited) and _seems_coded(field))
    ):
        notes.append("Gaps take the nearest class code. To average them, pass --no-classes.")
        return replace(options, classes=True, bounds=None, angles=None)
    if limited or options.classes:
        return options
    if angles := conventions.angle_unit(attributes):
        notes.append(f"The values are directions in {angles}, and wrap round.")
    elif field.markers.valid != UNLIMITED:
        low, high = field.markers.valid
        notes.append(f"The fill keeps to the valid range, {low:g} to {high:g} (see --bounds).")
    return replace(options, angles=angles)


def _seems_coded(field: Field) -> bool:
    """A guess from the name and, unless they are lazy, from the first values."""
    name, attributes, data = field.name.partition(" (")[0], dict(field.attributes), field.data
    named = conventions.names_codes(name, attributes)
    if data.dtype.kind == "c" or not (named or field.is_column) or not data.size:
        return False
    if named and (field.integers or data.dtype.kind in "iu"):
        return True
    if is_lazy(data):
        return False
    part = np.asarray(data[next(parts_of(data.shape))])
    known = part[field.markers.unmarked(part)]
    return conventions.are_codes(name, attributes, known, field.is_column)


def _across(field: Field, layout: Layout, options: Options) -> Layout | None:
    """The layout of the stack as one field, if it has one axis of layers and can be one."""
    shape = field.data.shape
    layers = [k for k, count in enumerate(shape) if count > 1 and k not in layout.axes]
    if len(layers) != 1 or len(layout.axes) > 2:
        return None
    axes, pads = sorted([*layers, *layout.axes]), dict(zip(layout.axes, layout.pad, strict=True))
    periodic = [k for k, wraps in zip(layout.axes, layout.periodic, strict=True) if wraps]
    pad = [pads.get(k, 0) for k in axes]
    return checked_layout(shape, replace(options, axes=axes, periodic=periodic, pad=pad))
