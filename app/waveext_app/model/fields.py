"""A field as the dashboard fills it: as its labels say, and with the visitor's options."""

from __future__ import annotations

import math
from typing import Any

from waveext_core import Domain, InputError, LimitError, Region

from ..engine import (
    Array,
    Bounds,
    Field,
    angle_unit,
    default_axes,
    error_field,
    is_even,
    padded,
    places,
)
from .experiments.field import MAX_CELLS, FieldExperiment, Pad, with_pad
from .sketch import sketched
from .state import State


def field_experiment(field: Field, known: Domain, state: State) -> FieldExperiment:
    pad, box = pad_of(field, state), padded_box(field, state)
    if len(state.pad) not in (0, 1, 2, 2 * len(box)):
        raise InputError(f"Give 1, 2 or {2 * len(box)} numbers of cells to add.", "pad")
    cells = math.prod(n + sum(ends) for n, ends in zip(field.values.shape, pad, strict=False))
    if cells > MAX_CELLS:
        raise LimitError(f"That makes {cells:,} cells, past {MAX_CELLS:,}. Add fewer.", "pad")
    try:
        where = Region(state.where, box) if state.where.strip() else None
    except InputError as error:
        raise InputError(str(error), "where") from None
    domain = sketched(known, state.strokes, box, margin=0) & known if state.strokes else known
    options = _meaning(field)
    if state.bounds:
        options.pop("angles", None)
    for name in ("smoothing", "max_gap", "max_distance", "bounds", "angles"):
        if getattr(state, name) not in (None, ()):
            options[name] = getattr(state, name)
    return FieldExperiment(with_pad(field.values, pad), domain, box, options, pad, where)


def pad_of(field: Field, state: State) -> Pad:
    """The cells to add at both ends of each axis. Layers and periodic axes get none."""
    meaning, ndim = _meaning(field), len(field.order)
    open_axes = set(meaning.get("axes", range(ndim))) - set(meaning.get("periodic", ()))
    ends = (state.pad or (0,)) * 2 * ndim
    pad = tuple((ends[2 * k], ends[2 * k + 1]) if k in open_axes else (0, 0) for k in range(ndim))
    return pad if any(map(any, pad)) else ()


def padded_box(field: Field, state: State) -> Bounds:
    if not state.pad or not (pad := pad_of(field, state)):
        return field.bounds
    return tuple(
        (low - (high - low) * before / count, high + (high - low) * after / count)
        for (low, high), (before, after), count in zip(
            field.bounds, pad, field.values.shape, strict=True
        )
    )


def results(field: Field, pad: Pad, filled: Array, std: Array | None = None) -> list[Field]:
    """The filled values and their standard errors, laid out as in the field's file."""
    ends = dict(zip(field.order, pad, strict=False))
    pads = []
    for k, axis in enumerate(field.axes):
        low, high = ends.get(k, (0, 0))
        pads.append((high, low) if axis.step < 0 else (low, high))
    output = padded(field, pads).with_values(filled)
    return [output] if std is None else [output, error_field(output).with_values(std)]


def remarks(field: Field) -> list[str]:
    """What the labels made of the fill, where the plots do not show it."""
    meaning, axes = _meaning(field), [field.axes[k] for k in field.order]
    layers = [a.name for k, a in enumerate(axes) if k not in meaning.get("axes", [k])]
    said = [f"Each {name} is filled by itself." for name in layers]
    said += [
        f"The steps along {axis.name} are uneven. The fill uses them; the plots do not."
        for axis in axes
        if len(axis.centers) > 2 and not is_even(axis.centers)
    ]
    said += ["Gaps take the nearest class code."] * field.classes
    return said + [f"The values are angles in {meaning.get('angles')}."] * ("angles" in meaning)


def _meaning(field: Field) -> dict[str, Any]:
    """The arguments of `extend` for ``field.values`` that follow from the labels."""
    filled = {field.order.index(k): k for k in default_axes(field)}
    lines = places(field)
    options = {
        "axes": sorted(filled) if len(filled) < len(field.order) else None,
        "periodic": [own for own, k in filled.items() if field.axes[k].repeats_meridian],
        "coordinates": {
            own: lines[k][:: -1 if field.axes[k].step < 0 else 1].tolist()
            for own, k in filled.items()
            if k in lines
        },
        "classes": field.classes,
        "angles": None if field.classes else angle_unit(dict(field.attributes)),
    }
    return {name: value for name, value in options.items() if value}
