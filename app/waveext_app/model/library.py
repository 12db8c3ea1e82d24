"""What the names in a state refer to: the gallery, the samples, and what this visitor brought."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from waveext_core import Domain, InputError, Region

from ..engine import GALLERY, Bounds, Field, Points, hugging, read_domain, read_field, read_points
from .experiments.experiment import Experiment
from .experiments.field import MAX_CELLS, known_region
from .experiments.function import FunctionExperiment
from .experiments.local import LocalExperiment
from .experiments.points import PointsExperiment
from .fields import field_experiment, padded_box
from .lesson import Lesson
from .letters import completed, letters_of, value_of, values_in
from .placing import measured, random_points
from .presets import functions_on
from .sketch import Stroke, points_of, sketched, stroke_through, strokes_of
from .state import FILL_OPTIONS, POINTS, State
from .state import INEQUALITY as INEQUALITY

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
        self.lesson: Lesson | None = None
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

    def field(self, state: State) -> Field | None:
        entry = self.entry(state)
        return entry.field if entry else None

    def kind(self, state: State) -> str:
        """What is fitted: a "function", a "field", "measured" points or "placed" ones."""
        if (entry := self.entry(state)) and (entry.field or entry.points):
            return "field" if entry.field else "measured"
        return "placed" if state.domain == POINTS else "function"

    def box(self, state: State) -> Bounds:
        if entry := self.entry(state):
            return padded_box(entry.field, state) if entry.field else entry.box
        return (state.box if state.domain == INEQUALITY else (0.0, 1.0),) * state.dimension

    def base_pieces(self, state: State) -> tuple[Stroke, ...]:
        """The domain under the strokes as strokes of its own, if it can be edited as such."""
        if state.domain == POINTS:
            return random_points(state.points, state.dimension)
        entry = self.entry(state)
        base = entry.domain if entry else GALLERY.get(state.domain)
        if base is None or base.ndim != 2 or state.dimension != 2 or self.kind(state) != "function":
            return ()
        return strokes_of(base, self.box(state))

    def with_domain(self, state: State, name: str, strokes: tuple[Stroke, ...] = ()) -> State:
        """Change the domain. A preset function moves along to the new box."""
        if name in self._own and len(self._own[name].box) != state.dimension:
            state = state.in_dimension(len(self._own[name].box))
        changed = replace(state, domain=name, strokes=strokes)
        if name == state.domain:
            return changed
        before, after = functions_on(self.box(state)), functions_on(self.box(changed))
        moved = {formula: after[label] for label, formula in before.items()}
        changed = replace(changed, function=moved.get(state.function, state.function), zoom=())
        changed = replace(changed, **{name: getattr(State, name) for name in FILL_OPTIONS})
        if (kind := self.kind(changed)) != self.kind(state):
            operation = "cut" if kind == "field" else "new"
            changed = replace(changed, operation=operation, show="values", smoothing=None)
            changed = replace(changed, refine="uniform")
        return changed

    def with_pad(self, state: State, pad: tuple[int, ...]) -> State:
        """The box changes, and what was drawn stays where it is."""
        old, new = self.box(state), self.box(replace(state, pad=pad))
        strokes = tuple(
            stroke_through(each.operation, points_of(each, old), new, each.kind, thin=False)
            for each in state.strokes
        )
        return replace(state, pad=pad, strokes=strokes, zoom=())

    def describe(self, state: State) -> str:
        """The problem in one line of plain text."""
        place = self.choices(state.dimension).get(state.domain, state.domain)
        if state.domain == INEQUALITY:
            place = state.inequality
        letters = [f"{letter} = {value_of(state, letter):g}" for letter in letters_of(state)]
        if (kind := self.kind(state)) != "function":
            smoothing = "automatic" if state.smoothing is None else f"{state.smoothing:g}"
            method = [f"smoothing {smoothing}"]
            given = {name: getattr(state, name) for name in FILL_OPTIONS}
            method += [f"{name} {v}" for name, v in given.items() if v != getattr(State, name)]
            if kind == "placed":
                place = f"{state.function} at {'placed' if state.strokes else state.points} points"
                method = [*letters, f"noise {state.noise:g}", *method]
            holes = " with holes" * bool(state.strokes and kind == "field")
            return f"{place}{holes}; {', '.join(method)}"
        method = [
            *letters,
            state.wavelet,
            f"local to {state.tol:g}" if state.refine == "local" else state.solver,
            f"n = {state.n}",
            f"oversampling {state.oversampling}",
        ]
        for name in ("weights", "basis", "projection", "dual"):
            if (value := getattr(state, name)) != getattr(State, name):
                method.append(f"{value if isinstance(value, str) else 'own'} {name}")
        return f"{state.function} on {'a drawing' if state.strokes else place}; {', '.join(method)}"

    def experiment(self, state: State) -> Experiment:
        box, entry = self.box(state), self.entry(state)
        if entry and entry.field:
            return field_experiment(entry.field, entry.domain, state)
        # For points, the state has the smoothing in hundredths of the box.
        smoothing = state.smoothing and state.smoothing * float(np.diff(box).max()) / 100
        if entry and entry.points:
            domain = sketched(entry.domain, state.strokes, box, margin=0)
            return PointsExperiment(*entry.points[:2], domain, box, smoothing)
        f = self.functions.get(state.function) or completed(state, state.function)
        if state.domain == POINTS:
            data = measured(self.base_pieces(state) + state.strokes, box, f, state.noise)
            return PointsExperiment(*data, box, smoothing, f, state.noise)
        build = (
            partial(LocalExperiment, tol=state.tol)
            if state.refine == "local"
            else FunctionExperiment
        )
        return build(
            f,
            sketched(self._base(state), state.strokes, box),
            box,
            wavelet=state.wavelet,
            solver=state.solver,
            n=state.n,
            oversampling=state.oversampling,
            weights=None if state.weights == "none" else state.weights,
            basis=state.basis,
            projection=state.projection,
            dual=None if state.dual == "default" else state.dual,
            params=()
            if state.function in self.functions
            else tuple(values_in(state, state.function).items()),
        )

    def _base(self, state: State) -> Domain:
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
