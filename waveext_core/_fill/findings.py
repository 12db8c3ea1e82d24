"""What a fill finds out about a field: gathered over a stack, and said once."""

from __future__ import annotations

import inspect
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field

from .._base.errors import ApproximationWarning
from .._labels.notes import Doubt, listing

# What stands in Python for the options that notes and errors name.
_IN_PYTHON = {
    r"pass --nodata=\S+?(?=\.?$)": "declare it or replace it with NaN",
    r"--along row": "coordinates=range(len(values))",
    r"--along": "coordinates",
    r"Choose with --dates: .*": "Convert them with pandas.to_datetime.",
}


@dataclass
class Findings:
    gaps: int = 0
    invalid: int = 0  # cells outside the valid range
    stray: set[float] = field(default_factory=set)  # values far from all others
    usual: set[float] = field(default_factory=set)  # values that often mark gaps
    empty: list[tuple[int, ...]] = field(default_factory=list)  # fields without a known cell
    bridged: int = 0  # empty layers that were filled from their neighbours
    uncalibrated: bool = False
    classes: bool = False  # standard errors were asked of codes

    def notes(self, packing: tuple[float, float] = (1, 0)) -> list[str]:
        """Markers are named as they are stored, with the scale and offset of ``packing``."""

        def stored(values: Iterable[float]) -> list[str]:
            return [f"{(value - packing[1]) / packing[0]:.7g}" for value in sorted(values)]

        notes = [
            f"If {marker} marks missing cells, pass --nodata={marker}."
            for marker in stored(self.usual - self.stray)
        ]
        if self.stray:
            notes.append(
                Doubt(
                    "Far from all other values, and perhaps a marker of gaps: "
                    f"{listing(stored(self.stray))}. It was taken for data. If it marks gaps, "
                    f"pass --nodata={stored(self.stray)[0]}."
                )
            )
        if self.invalid:
            notes.append(f"Values outside the valid range were taken for gaps ({self.invalid:,}).")
        if self.bridged:
            notes.append(
                f"Layers without a known cell were filled from their neighbours ({self.bridged:,})."
            )
        if self.empty == [()]:
            notes.append(Doubt("There is no known cell: it stays empty."))
        elif self.empty:
            named = listing([str(list(index)) for index in self.empty])
            notes.append(
                Doubt(f"There is no known cell in field {named} of the stack: it stays empty.")
            )
        if self.uncalibrated:
            notes.append(
                Doubt(
                    "There is too little data to calibrate the error bars for gaps like these. "
                    "Take them as a rough guide."
                )
            )
        if self.classes:
            notes.append(Doubt("Class codes have no standard error: it is NaN in the gaps."))
        return notes


def in_python(text: str) -> str:
    for option, words in _IN_PYTHON.items():
        text = re.sub(option, words, text)
    return text


def warn_of(notes: Iterable[str]) -> None:
    """Give the doubts among the notes as warnings, which point at the line that called `extend`."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        if isinstance(note, Doubt):
            warnings.warn(in_python(note), ApproximationWarning, stacklevel=level)
