"""A file that a visitor sent, and how to read it."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..engine import DOMAIN_SUFFIXES, Measurements, Progress
from .library import Entry, domain_entry, field_entry, points_entry

_TABLES = (".csv", ".tsv", ".txt", ".xyz", ".dat", ".xlsx")
SUFFIXES = {"field": Measurements.SUFFIXES, "points": _TABLES, "domain": DOMAIN_SUFFIXES}
NO_DATA, SYSTEM = "No-data value", "EPSG code"
# The label and the explanation of the control for each option of the engine's readers.
QUESTIONS = {
    "sheet": ("Sheet", "The sheet of the workbook."),
    "decimal": ("Decimal mark", "Whether 1,250 is 1.25, or 1250."),
    "layout": (
        "Layout",
        "A matrix is one image, and a labelled one has coordinates along its top and left. Points "
        "are rows of x, y and a value. In series, each column is filled by itself.",
    ),
    "blank": ("Empty rows", "Whether rows of empty cells are skipped, or are gaps."),
    "along": ("Along", "The column of times or positions. With “row”, rows are evenly spaced."),
    "dates": ("Dates", "The order of the numbers in a date such as 01/02/03."),
    "axes": ("Coordinates", "The columns that say where each point lies: x first, then y."),
    "variable": ("Variable", "The values to show and to fill."),
}
LABELS = {name: label for name, (label, _) in QUESTIONS.items()}
LABELS |= {"nodata": NO_DATA, "crs": SYSTEM}
_OF_POINTS = ("variable", "axes", "nodata", "crs", "decimal", "sheet")


@dataclass(frozen=True, eq=False)
class Upload:
    """``choices`` has the values on offer for each option that the file has called for so far."""

    content: bytes
    name: str
    kind: str
    options: Mapping[str, Any] = field(default_factory=dict)
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    guesses: Mapping[str, str] = field(default_factory=dict)  # what the reader took unasked

    def with_option(self, name: str, value: Any) -> Upload:
        """Another sheet or layout has other columns, so what was said of the old ones lapses."""
        lapsed = ("along", "axes", "variable") if name in ("sheet", "layout") else ()
        return replace(
            self,
            options={k: v for k, v in self.options.items() if k not in lapsed} | {name: value},
            choices={k: v for k, v in self.choices.items() if k not in lapsed},
        )

    def asking(self, option: str, choices: Sequence[str]) -> Upload:
        """After the reader could not decide on this option."""
        options = {k: v for k, v in self.options.items() if k != option}
        choices = Measurements.CHOICES[option] if option == "layout" else choices
        return replace(self, options=options, choices={**self.choices, option: choices})

    def answered_by(self, entry: Entry) -> Upload:
        """With a choice for each guess that the reader made."""
        if entry.points is not None:
            found = {k: names for k, names in entry.points.choices.items() if len(names) > 1}
            guesses = {"axes": entry.points.choices["axes"][0], "variable": entry.points.name}
            guesses = {k: name for k, name in guesses.items() if name in found.get(k, ())}
            return replace(self, choices={**self.choices, **found}, guesses=guesses)
        notes = " ".join(entry.field.notes) if entry.field else ""
        found = {k: words for k, words in Measurements.CHOICES.items() if f"--{k}" in notes}
        if entry.field is not None and self.name.lower().endswith(_TABLES):
            found["layout"] = Measurements.CHOICES["layout"]
            if entry.field.is_column:
                axis = [entry.field.axes[0].name] * entry.field.axes[0].given
                found["along"] = tuple(dict.fromkeys([*axis, *entry.field.companions, "row"]))
        return replace(self, choices={**found, **self.choices}, guesses={})

    def read(self, progress: Progress) -> Entry:
        """Scattered points open as such, even if they were sent as a field."""
        if self.kind == "domain":
            return domain_entry(self.content, self.name, **self.options)
        if self.kind == "field" and not self.options.get("axes"):
            try:
                return field_entry(self.content, self.name, **self.options)
            except Measurements.Scattered:
                pass
        options = {k: v for k, v in self.options.items() if k in _OF_POINTS}
        return points_entry(self.content, self.name, **options)


def no_data_values(text: str) -> tuple[float, ...]:
    """Numbers with spaces, commas or semicolons between them. "-99,9" has a decimal comma."""
    values = []
    for word in re.split(r"[\s;]+|,(?!\d+(?:[\s;]|, |$))", text.replace("−", "-").strip()):
        try:
            values += [float(word.replace(",", "."))] if word else []
        except ValueError:
            raise ValueError(
                f"{NO_DATA}: expected numbers such as -9999, with a comma and a space between "
                f"them, not {word[:40]!r}."
            ) from None
    return tuple(value for value in values if not math.isnan(value))
