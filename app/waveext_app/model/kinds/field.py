"""A gridded field, whose gaps and drawn holes are filled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any, ClassVar

from ...engine import Array, Bounds, Field, fields_to_bytes
from ..controls import Control, control
from ..drawing import ShapesOnData
from ..experiments.field import FieldExperiment, FieldOutcome
from ..experiments.pair import Display
from ..fields import field_experiment, padded_box, remarks, results, script_body
from ..figures import Figure, common_figures
from ..library import SAMPLES, Entry, Library
from ..numerals import number
from ..script import LOAD_DATA, NUMPY, script
from ..sketch import points_of, stroke_through
from ..state import State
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


class FieldKind(Kind[FieldOutcome]):
    controls: ClassVar[Mapping[str, Sequence[Control]]] = {
        "function": (
            *map(control, ("smoothing", "max_gap", "max_distance", "where", "bounds")),
            replace(control("pad"), write=_with_pad),
            control("angles"),
        )
    }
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
        options = self._unusual(*(each.setting for each in self.controls["function"]))
        return f"{self.library.place(self.state)}{holes}; {', '.join(options) or 'filled'}"

    def box(self) -> Bounds:
        return padded_box(self.field, self.state)

    def about(self) -> str:
        field, credit = self.field, SAMPLES.get(self.state.domain, ("", "", ""))[2]
        cells = " × ".join(map(str, field.values.shape))
        return " ".join([f"{field.name}: {cells} cells.", credit, *remarks(field), *field.notes])

    def downloads(self) -> dict[str, Download]:
        path = PurePath(self._entry.label)
        suffix = _WRITABLE.get(path.suffix.lower(), path.suffix.lower()) or ".npz"
        filled = f"{path.stem}-filled{suffix}"
        with_errors = f"{path.stem}-with-errors{'.tif' if suffix in _ONE_LAYER else suffix}"
        return {
            "Download filled field": Download(filled, partial(self._file, filled, False)),
            "With errors": Download(
                with_errors, None if self.field.classes else partial(self._file, with_errors, True)
            ),
        }

    def _file(self, name: str, with_errors: bool, outcome: FieldOutcome) -> bytes:
        errors = outcome.calibrated[0] if with_errors else None
        fields = results(self.field, outcome.experiment.pad, outcome.filled, errors)
        return fields_to_bytes(fields, name)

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
