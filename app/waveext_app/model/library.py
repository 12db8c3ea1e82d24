"""What the names in a state refer to: the gallery, the samples, and what this visitor brought."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from waveext_core import Approximation, Domain, InputError, Region

from ..engine import (
    GALLERY,
    Bounds,
    Field,
    Function,
    Measurements,
    Solver,
    Survey,
    hugging,
    read_domain,
)
from .experiments.field import MAX_CELLS, known_region
from .lesson import OWN, Lesson, shipped_lessons
from .letters import completed
from .state import INEQUALITY, POINTS, State

SAMPLES = {
    "coastline": ("Iceland’s coast", "iceland.geojson", "Source: Natural Earth."),
    "terrain": ("Terrain data", "jacksboro.npz", "Source: Matplotlib’s sample data."),
}
_OWN = "own-"
_FROM_PYTHON = "Python function "
_KEPT_ENTRIES = 4
_KEPT_READINGS = 3  # of one file, so that Undo can return to them
_AROUND_POINTS = 0.06  # of their extent, on each side
_UNIT_SQUARE = ((0.0, 1.0), (0.0, 1.0))


@dataclass(frozen=True)
class Entry:
    """A domain in its box, and perhaps the field or the points whose values are known there.

    ``data`` holds the field and the others of its file. ``upload`` says how that was read.
    """

    label: str
    domain: Domain
    box: Bounds
    field: Field | None = None
    points: Survey | None = None
    data: Measurements | None = None
    upload: Any = None

    @classmethod
    def of(cls, label: str, data: Measurements) -> Entry:
        """It shows the first field that has something to fill."""
        gaps = [np.isnan(each.values).mean() for each in data.fields]
        first = min(range(len(gaps)), key=lambda k: (gaps[k] == 1, gaps[k] == 0))
        field = data.fields[first]
        return cls(label, known_region(field), field.bounds, field, data=data)

    @cached_property
    def variables(self) -> dict[str, Field]:
        """The fields that can be shown."""
        fields = self.data.fields if self.data else ()
        return {each.name: each for each in fields if not np.isnan(each.values).all()}

    @cached_property
    def _others(self) -> dict[str, Entry]:
        return {}

    def showing(self, variable: str) -> Entry:
        """With another of its fields in front, if it has one of this name."""
        field = self.variables.get(variable) if variable else None
        if field is None or field is self.field:
            return self
        if variable not in self._others:
            shown = replace(self, domain=known_region(field), box=field.bounds, field=field)
            self._others[variable] = shown
        return self._others[variable]


def field_entry(content: bytes, name: str, **options: Any) -> Entry:
    data = Measurements.read(content, name, max_cells=MAX_CELLS, streamed=False, **options)
    return Entry.of(name, data)


def points_entry(content: bytes, name: str, **options: Any) -> Entry:
    points = Survey.read(content, name, max_cells=MAX_CELLS, **options)
    domain = hugging(points.coordinates)
    box = [
        (low - _AROUND_POINTS * (high - low), high + _AROUND_POINTS * (high - low))
        for low, high in domain.bounds
    ]
    return Entry(name, domain, tuple(box), points=points)


def domain_entry(content: bytes, name: str, **options: Any) -> Entry:
    domain = read_domain(content, name, fit=_UNIT_SQUARE, max_cells=4 * MAX_CELLS, **options)
    return Entry(name, domain, _UNIT_SQUARE)


@cache
def _sample(name: str) -> Entry:
    file_name = SAMPLES[name][1]
    read = field_entry if name == "terrain" else domain_entry
    return read((Path(__file__).with_name("data") / file_name).read_bytes(), file_name)


class Library:
    """One for each visitor, so that nobody sees another's files."""

    def __init__(self) -> None:
        self.functions: dict[str, Callable[..., Any]] = {}
        self.solvers: dict[str, Solver] = {}
        self.fits: dict[State, Approximation] = {}  # shown as they are, for just these problems
        self.own_lesson: Lesson | None = None
        self.last_states: dict[int, State] = {}  # how each dimension was left
        self._own: dict[str, Entry] = {}
        self._first: dict[str, str] = {}  # the name of each entry's first reading
        self._added = 0

    def add(self, entry: Entry, revises: str | None = None) -> str:
        """Keep an entry under a new name, and let go of the oldest if there are many.

        One that ``revises`` another is the same file read in another way, and takes its place.
        """
        self._added += 1
        name = f"{_OWN}{self._added}"
        first = self._first | {name: self._first.get(revises or name, name)}
        files = list(dict.fromkeys(reversed(first.values())))[:_KEPT_ENTRIES]
        readings = ([k for k in first if first[k] == file][-_KEPT_READINGS:] for file in files)
        kept = {k for names in readings for k in names} | {revises}
        self._own = {k: each for k, each in (self._own | {name: entry}).items() if k in kept}
        self._first = {k: first[k] for k in self._own}
        return name

    def newest(self, name: str) -> str:
        """The latest reading of the same file. Any other name stands for itself."""
        readings = [k for k, first in self._first.items() if first == self._first.get(name)]
        return readings[-1] if readings else name

    def add_function(self, f: Callable[..., Any]) -> str:
        """Keep a callable, and give the text that stands for it in place of a formula."""
        name = f"{_FROM_PYTHON}{len(self.functions) + 1}"
        self.functions = self.functions | {name: f}
        return name

    def add_solver(self, solver: Solver) -> str:
        """Keep a solver from Python under its name, with a number if that is taken."""
        name = solver.name + f" ({len(self.solvers) + 1})" * (solver.name in self.solvers)
        self.solvers = self.solvers | {name: replace(solver, name=name)}
        return name

    def choices(self, dimension: int) -> dict[str, str]:
        """The label for each name that ``domain`` may take."""
        labels = {name: name.capitalize() for name, d in GALLERY.items() if d.ndim == dimension}
        if dimension == 2:
            labels |= {name: label for name, (label, *_) in SAMPLES.items()}
        labels |= {POINTS: "Points", INEQUALITY: "Inequality…"}
        for name, entry in self._own.items():
            if len(entry.box) == dimension and name == self.newest(name):
                repeated = entry.label in labels.values()
                labels[name] = entry.label + f" ({name.removeprefix(_OWN)})" * repeated
        return labels

    def entry(self, state: State) -> Entry | None:
        entry = _sample(state.domain) if state.domain in SAMPLES else self._own.get(state.domain)
        entry = entry and entry.showing(state.variable)
        return entry if entry and len(entry.box) == state.dimension else None

    def lesson(self, name: str) -> Lesson | None:
        return self.own_lesson if name == OWN else shipped_lessons().get(name)

    def dimension_of(self, name: str) -> int | None:
        """Of a domain that the visitor brought."""
        return len(self._own[name].box) if name in self._own else None

    def box(self, state: State) -> Bounds:
        if entry := self.entry(state):
            return entry.box
        return (state.box if state.domain == INEQUALITY else (0.0, 1.0),) * state.dimension

    def function(self, state: State) -> Function:
        """A callable from Python, or the formula with the values of its letters."""
        return self.functions.get(state.function) or completed(state, state.function)

    def place(self, state: State) -> str:
        """The domain in a few words."""
        if state.domain == INEQUALITY:
            return state.inequality
        return self.choices(state.dimension).get(self.newest(state.domain), state.domain)

    def domain(self, state: State) -> Domain:
        """The domain before anything is drawn on it."""
        if entry := self.entry(state):
            return entry.domain
        if state.domain == INEQUALITY:
            return Region(completed(state, state.inequality, True), self.box(state))
        choices = self.choices(state.dimension)
        if state.domain in choices:
            return GALLERY[state.domain]
        if state.domain.startswith(_OWN):
            raise InputError("Links do not carry files. Upload the file again.", "domain")
        raise InputError(
            f"Unknown domain {state.domain!r}. Choose one of {', '.join(choices)}.", "domain"
        )
