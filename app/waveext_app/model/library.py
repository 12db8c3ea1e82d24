"""What the names in a state refer to: the gallery, the samples, and what this visitor brought."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from waveext_core import Approximation, Domain, InputError, Region

from ..engine import (
    GALLERY,
    Bounds,
    Field,
    Function,
    Points,
    Solver,
    hugging,
    read_domain,
    read_field,
    read_points,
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
_AROUND_POINTS = 0.06  # of their extent, on each side
_UNIT_SQUARE = ((0.0, 1.0), (0.0, 1.0))


@dataclass(frozen=True)
class Entry:
    """A domain in its box, and perhaps the field or the points whose values are known there."""

    label: str
    domain: Domain
    box: Bounds
    field: Field | None = None
    points: Points | None = None


def field_entry(content: bytes, name: str, **options: Any) -> Entry:
    field = read_field(content, name, max_cells=MAX_CELLS, **options)
    return Entry(name, known_region(field), field.bounds, field)


def points_entry(content: bytes, name: str, **options: Any) -> Entry:
    points = read_points(content, name, max_cells=MAX_CELLS, **options)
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
        self._added = 0

    def add(self, entry: Entry) -> str:
        """Keep an entry under a new name, and let go of the oldest if there are many."""
        self._added += 1
        name = f"{_OWN}{self._added}"
        self._own = dict([*self._own.items(), (name, entry)][-_KEPT_ENTRIES:])
        return name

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
            if len(entry.box) == dimension:
                repeated = entry.label in labels.values()
                labels[name] = entry.label + f" ({name.removeprefix(_OWN)})" * repeated
        return labels

    def entry(self, state: State) -> Entry | None:
        entry = _sample(state.domain) if state.domain in SAMPLES else self._own.get(state.domain)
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
        return self.choices(state.dimension).get(state.domain, state.domain)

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
