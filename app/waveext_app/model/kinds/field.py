"""A gridded field, whose gaps and drawn holes are filled."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import PurePath
from typing import Any, ClassVar

from waveext_core import InputError

from ...engine import Array, Bounds, Field, Measurements
from ..controls import Control, control, listing
from ..drawing import ShapesOnData
from ..experiments.field import FieldExperiment, FieldOutcome
from ..experiments.pair import Display
from ..fields import field_experiment, options_of_all, padded_box, remarks, script_body
from ..figures import Figure, common_figures
from ..library import SAMPLES, Entry, Library
from ..mistakes import worded
from ..numerals import number
from ..script import LOAD_DATA, NUMPY, script
from ..sketch import points_of, stroke_through
from ..state import State
from ..uploads import LABELS
from .base import UNCERTAINTY, Download, Kind

_WRITABLE = {".jpg": ".png", ".jpeg": ".png", ".xyz": ".csv", ".dat": ".csv"}
_ONE_LAYER = (".png", ".asc")


def _with_pad(state: State, library: Library, text: str) -> State:
    """The box changes, and what was drawn stays where it is."""
    padded = control("pad").write(state, library, text)
    if padded == state:
        return state
    old, new = (FieldKind(each, library).box() for each in (state, padded))
    strokes = tuple(
        stroke_through(each.operation, points_of(each, old), new, each.kind, thin=False)
        for each in state.strokes
    )
    return replace(padded, strokes=strokes, zoom=())


def _wrap_choices(state: State, library: Library) -> dict[str, str]:
    entry = library.entry(state)
    names = [entry.field.axes[k].name for k in entry.field.order] if entry and entry.field else []
    sets = (own for n in (1, 2, 3) for own in itertools.combinations(range(len(names)), n))
    labels = {"".join("xyz"[k] for k in own): ", ".join(names[k] for k in own) for own in sets}
    return {"": "No"} | labels


def _variable_choices(state: State, library: Library) -> dict[str, str]:
    entry = library.entry(state)
    return {name: name for name in entry.variables} if entry else {}


def _shown_variable(state: State, library: Library) -> str:
    entry = library.entry(state)
    return entry.field.name if entry and entry.field else ""


_VARIABLE = listing("variable", _variable_choices, read=_shown_variable)
_FILL = (
    *map(control, ("smoothing", "max_gap", "max_distance", "where", "bounds")),
    replace(control("pad"), write=_with_pad),
    listing("wrap", _wrap_choices),
    control("angles"),
)
# In a field's notes, --axes means the axes to fill across, for which there is no control.
_LABELS = {name: label for name, label in LABELS.items() if name != "axes"}


class FieldKind(Kind[FieldOutcome]):
    first_plot: ClassVar[Mapping[str, Display]] = {
        "values": Display(
            "Values", "Data", "The known cells. Draw a hole to see it filled.", "approximation"
        ),
        "error": Display(
            "Error",
            "Data",
            "How far the filling is from the truth, in the holes that you drew.",
            "error",
        ),
        "truth": Display("Truth", "Data", "The field as it was before you drew on it.", "truth"),
    }
    second_plot: ClassVar[Mapping[str, Display]] = {
        "box": Display(
            "Box",
            "Filled field",
            "Gaps and holes filled smoothly. Known cells are unchanged.",
            "extension",
        ),
        "std": UNCERTAINTY,
        "error": Display(
            "Error",
            "Filled field",
            "How far the result is from the data, wherever there is data.",
            "error_on_box",
        ),
        "profile": Display(
            "Profile",
            "Filled field",
            "The field along the dashed line. Known cells are shaded.",
            "extension",
        ),
    }
    drawing = ShapesOnData(first_operation="cut")

    @property
    def controls(self) -> Mapping[str, Sequence[Control]]:  # type: ignore[override]
        has_several = len(self._data.fields) > 1
        return {"function": (_VARIABLE,) * has_several + _FILL, "options": (control("classes"),)}

    @property
    def _data(self) -> Measurements:
        return self._entry.data or Measurements([self.field])

    @property
    def _entry(self) -> Entry:
        entry = self.library.entry(self.state)
        assert entry is not None
        return entry

    @property
    def field(self) -> Field:
        assert self._entry.field is not None
        return self._entry.field

    def applies(self) -> bool:
        entry = self.library.entry(self.state)
        return entry is not None and entry.field is not None

    def experiment(self) -> FieldExperiment:
        return field_experiment(self.field, self._entry.domain, self.state)

    def describe(self) -> str:
        holes = " with holes" * bool(self.state.strokes)
        options = self._unusual(*(each.setting for each in self.controls["function"]), "classes")
        return f"{self.library.place(self.state)}{holes}; {', '.join(options) or 'filled'}"

    def box(self) -> Bounds:
        return padded_box(self.field, self.state)

    def about(self) -> str:
        return self._about

    @cached_property
    def _about(self) -> str:
        field, data = self.field, self._data
        cells = " × ".join(str(field.data.shape[k]) for k in field.order)
        notes = [*self._notes, *data.left_out(self._file_name(False), any(self.state.pad))]
        if len(data.fields) > 1:
            notes.append("The download has every variable filled.")
            if self.state.bounds:
                notes.append("Bounds hold for those whose values keep to them.")
        credit = SAMPLES.get(self.state.domain, ("", "", ""))[2]
        said = [worded(note, _LABELS | {"pad": "Pad"}) for note in notes]
        return " ".join(filter(None, [f"{field.name}: {cells} cells.", credit, *said]))

    @cached_property
    def _notes(self) -> list[str]:
        return [*self.field.notes, *remarks(self.field, self.state)]

    def advice(self, outcome: FieldOutcome) -> str:
        """What only the fill found out. Its doubts are shown as warnings."""
        said = {*self._notes, *outcome.fit.notes}
        return " ".join(worded(note) for note in outcome.notes if note not in said)

    def downloads(self) -> dict[str, Download]:
        return {
            label: Download(self._file_name(with_errors), partial(self._file, with_errors))
            for label, with_errors in (("Download filled field", False), ("With errors", True))
        }

    def _file_name(self, with_errors: bool) -> str:
        path = PurePath(self._entry.label)
        suffix = _WRITABLE.get(path.suffix.lower(), path.suffix.lower())
        suffix = suffix if suffix in Measurements.SUFFIXES else ".npz"
        if with_errors:
            return f"{path.stem}-with-errors{'.tif' if suffix in _ONE_LAYER else suffix}"
        return f"{path.stem}-filled{suffix}"

    def _file(self, with_errors: bool, outcome: FieldOutcome) -> bytes:
        options = options_of_all(self._data.fields, self.field, self.state)
        output = self._data.output([replace(own, return_std=with_errors) for own in options])
        if with_errors and len(output.fields) == len(options):
            raise InputError("Class codes have no standard error.", "classes")
        return output.to_bytes(self._file_name(with_errors))

    def in_python(self, outcome: FieldOutcome) -> Any:
        """All fields filled, as the kind of object that came. A file gives the one shown."""
        filled = outcome.experiment.plan.output.as_stored(outcome.filled)
        if self._data.adapted is None:
            return filled
        options = options_of_all(self._data.fields, self.field, self.state)
        return self._data.as_python(options, {self._data.fields.index(self.field): filled})

    def displays(self) -> tuple[Display, Display]:
        """Beside the uncertainty goes the fill that it is about."""
        first, second = super().displays()
        return self.second_plot["box"] if self.chosen() == ("values", "std") else first, second

    def figures(self, outcome: FieldOutcome) -> list[Figure]:
        difference = "difference from the true values, in the holes you drew."
        return [
            Figure("RMS error in holes", number(outcome.rms_error), f"The typical {difference}"),
            Figure("Worst error in holes", number(outcome.error), f"The largest {difference}"),
            *common_figures(outcome, "Residual", "Norm ‖x‖", "Unknowns", "Samples", "Solve time"),
        ]

    def script(self, outcome: FieldOutcome) -> str:
        return script(LOAD_DATA + script_body(outcome.experiment), NUMPY)

    def exported(self, outcome: FieldOutcome) -> tuple[list[Array], dict[str, Any]]:
        experiment = outcome.experiment
        where = {"where": experiment.wanted} if experiment.where else {}
        return experiment.centres, {"original": experiment.values} | where
