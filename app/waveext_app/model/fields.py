"""A field as the dashboard fills it: the visitor's settings as options of the engine."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from waveext_core import Box, Domain, InputError, LimitError, Region

from ..engine import Bounds, Field, FillOptions, Measurements
from .experiments.axes import in_coordinates
from .experiments.field import MAX_CELLS, FieldExperiment
from .sketch import sketched
from .state import State


def field_experiment(field: Field, known: Domain, state: State) -> FieldExperiment:
    if len(state.pad) not in (0, 1, 2, 2 * len(field.order)):
        raise InputError(f"Give 1, 2 or {2 * len(field.order)} numbers of cells to add.", "pad")
    bare = FieldExperiment(replace(field, origin=None), fill_options(field, state), known)
    cells = math.prod(bare.cells)
    if cells > MAX_CELLS:
        raise LimitError(f"That makes {cells:,} cells, past {MAX_CELLS:,}. Add fewer.", "pad")
    box, where = bare.box, None
    if state.where.strip():
        try:
            where = Region(in_coordinates(state.where, bare.axis_labels), box)
        except InputError as error:
            raise InputError(str(error), "where") from None
    if not state.strokes:
        return replace(bare, where=where)
    kept = sketched(Box(box), state.strokes, box, margin=0)
    return replace(bare, domain=kept & known, kept=kept, where=where)


def fill_options(field: Field, state: State) -> FillOptions:
    """The settings, apart from what was drawn and "Only where"."""
    options = FillOptions(
        smoothing=state.smoothing,
        max_gap=state.max_gap,
        max_distance=state.max_distance,
        bounds=state.bounds or None,
        angles=state.angles,
        classes=state.classes,
        periodic=[k for k, letter in zip(field.order, "xyz", strict=False) if letter in state.wrap],
    )
    if not any(state.pad):
        return options
    # Layers and axes that wrap round get no margin. The setting counts from the low end of x.
    layout = (
        Measurements([field]).filling([replace(options, bounds=None, angles=None)]).plans[0].layout
    )
    ends = state.pad * 2 * len(field.order)
    pad = {
        k: ends[2 * number : 2 * number + 2][:: -1 if field.axes[k].step < 0 else 1]
        for number, k in enumerate(field.order)
        if k in layout.axes and not layout.periodic[layout.axes.index(k)]
    }
    return replace(options, pad=pad)


def padded_box(field: Field, state: State) -> Bounds:
    if not any(state.pad):
        return field.bounds
    try:
        return FieldExperiment(field, fill_options(field, state), Box(field.bounds)).box
    except InputError:  # it is reported when the state is solved
        return field.bounds


def options_of_all(fields: Sequence[Field], shown: Field, state: State) -> list[FillOptions]:
    """For every field of a file. Holes, angles and codes are meant for the one that is shown.

    So are the bounds, but they hold for each other field whose values keep to them.
    """
    low, high = state.bounds or (-math.inf, math.inf)
    options = []
    for field in fields:
        own = state
        if field is not shown:
            keeps = not ((field.values.real < low) | (field.values.real > high)).any()
            own = replace(state, strokes=(), angles=None, classes=None, bounds=state.bounds * keeps)
        options.append(field_experiment(field, Box(field.bounds), own).masked_options())
    return options


def remarks(field: Field, state: State) -> list[str]:
    """What the labels make of the fill, where the plots do not show it."""
    try:
        return list(Measurements([field]).filling([fill_options(field, state)]).plans[0].notes)
    except InputError:  # it is reported when the state is solved
        return []


def script_body(experiment: FieldExperiment) -> str:
    """Python source that fills the exported ``data`` again, as it lay in its file."""
    field, plan = experiment.field, experiment.plan
    layout, rules, longer = plan.layout, plan.rules, sorted(field.order)
    cut = ", ".join(f"{part.start}:{part.stop}" for part in experiment.unpadded)
    flips = ", ".join("::-1" if field.axes[k].step < 0 else ":" for k in longer)
    there, back = [field.order.index(k) for k in longer], [longer.index(k) for k in field.order]
    lines = zip(layout.axes, layout.positions, layout.repeated, strict=True)
    options = {
        "axes": [longer.index(k) for k in layout.axes] * (len(layout.axes) < len(longer)),
        "periodic": list(layout.periodic) * any(layout.periodic),
        "coordinates": {
            longer.index(k): field.axes[k].places.tolist()
            for k, positions, repeated in lines
            if positions is not None or repeated
        },
        "pad": list(layout.pad) * bool(experiment.pad),
        "classes": rules.classes,
        "angles": rules.turn and ("degrees" if rules.turn == 360 else "radians"),
    }
    options = {name: value for name, value in options.items() if value}
    if np.isfinite(rules.bounds).any() and not (rules.turn or rules.classes):
        options["bounds"] = tuple(end if math.isfinite(end) else None for end in rules.bounds)
    for name in ("smoothing", "max_gap", "max_distance"):
        if (value := getattr(experiment.options, name)) is not None:
            options[name] = value
    arguments = ['as_stored(data["original"])', 'as_stored(data["inside"])']
    arguments += ['where=as_stored(data["where"])'] * bool(experiment.where)
    arguments += [f"{name}={value!r}" for name, value in options.items()]
    return (
        "\n\ndef as_stored(array):\n"
        '    """The download has x first. The field is filled as it lay in its file."""\n'
        f"    return array[{cut}].transpose({there})[{flips}]\n\n\n"
        "filled = wx.extend(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")\n"
        f"filled = filled[{flips}].transpose({back})\n"
        'print("cells left empty", np.isnan(filled).sum())\n'
    )
