"""The tab that sets a pinned result beside the current one."""

from __future__ import annotations

from dataclasses import replace
from html import escape

from ..model.experiments.experiment import Outcome
from ..model.experiments.pictures import Picture, Scene, Window, on_one_scale, side_by_side
from ..model.numerals import duration, number
from ..model.state import State
from ..plots.field import FieldPlot
from ..work.jobs import Job
from ..work.outputs import SlowOutput
from ..work.placement import solve
from ..work.store import Solved, Store
from . import parts
from .base import View
from .figures import EXPLANATIONS
from .freshness import Freshness
from .toolbar import Toolbar

_TITLES = ("Pinned: extension", "Current: extension", "Pinned: error", "Current: error")
_COLUMNS = {
    name: EXPLANATIONS[name]
    for name in ("Maximum error", "Residual", "Norm ‖x‖", "Roughness", "Solve time")
}
_HINT = "Change any control: the pinned result stays, and both share their colour scales."

Request = tuple[State, State, Window, Window, bool]
Comparison = tuple[list[Picture], str, Outcome, Request]


class Compare(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._pinned: Solved | None = None
        self._plots = [FieldPlot(f"compare{index}") for index in range(len(_TITLES))]
        self._table = parts.markup(classes="whole")
        self._status = parts.markup(classes="grow")
        self._output = SlowOutput(
            store.new_runner(),
            self.in_view(_request),
            self._compute,
            self._show,
            self._clear,
            follows=True,
        )
        cards = [
            parts.Card(title, plot.model) for title, plot in zip(_TITLES, self._plots, strict=True)
        ]
        buttons = (
            parts.button("Pin current", self._pin, "primary"),
            parts.button("Swap", self._swap),
            parts.bind(
                parts.switch({False: "Error on domain", True: "Error on box"}),
                store,
                lambda state: state.extension == "error",
                lambda whole: store.update(extension="error" if whole else "box"),
            ),
        )
        self.layout = parts.box(
            "stack",
            parts.box("line", *buttons, self._status, Toolbar(store).layout),
            parts.box("cards", *cards),
            parts.box("drawer", self._table),
        )
        self._freshness = Freshness(store, _request, cards, self._dim, follows=True)
        store.param.watch(self._dim, ["stale", "preview"])
        store.add(self._output)
        parts.report(self._output, self._status, "Solving the pinned problem", _HINT)

    def _pin(self) -> None:
        self._pinned = self.store.solved
        self.store.update(pinned=self.store.shown.problem())

    def _swap(self) -> None:
        store = self.store
        if store.state.pinned is not None:
            current, self._pinned = store.shown.problem(), store.solved
            store.go(replace(store.state.with_problem(store.state.pinned), pinned=current, zoom=()))

    def _compute(self, outcome: Outcome, request: Request, job: Job) -> Comparison:
        pinned, current, pinned_window, window, on_box = request
        library, known = self.store.library, self._pinned
        if known is None or known.problem != pinned:
            other = outcome if pinned == current else solve(library.experiment(pinned), job)
            known = self._pinned = Solved(pinned, other)

        def draw(_: object) -> Comparison:
            scenes = Scene(known.outcome, pinned_window), Scene(outcome, window)
            errors = [s.error_on_box if on_box else s.error for s in scenes]
            pictures = side_by_side([s.extension for s in scenes], ("pinned", "current"))
            pictures += on_one_scale(errors)
            rows = [
                _row("Pinned", library.describe(pinned), known.outcome),
                _row("Current", library.describe(current), outcome),
            ]
            return pictures, _table(rows), outcome, request

        return job.run(draw)

    def _show(self, comparison: Comparison) -> None:
        pictures, self._table.object, outcome, request = comparison
        self._freshness.shows(outcome, request)
        for plot, picture in zip(self._plots, pictures, strict=True):
            plot.show(picture)

    def _dim(self, *_: object) -> None:
        is_stale = self._freshness.stale or self.store.stale or self.store.preview is not None
        self._table.styles = {"opacity": "0.35"} if is_stale else {}

    def _clear(self) -> None:
        self._freshness.shows_nothing()
        self._table.object = ""
        for plot in self._plots:
            plot.clear()


def _request(state: State) -> Request:
    pinned = state.pinned or state.problem()
    windows = state.with_problem(pinned).window(), state.window()
    return pinned, state.problem(), *windows, state.extension == "error"


def _row(name: str, description: str, outcome: Outcome) -> str:
    values = (outcome.error, outcome.fit.residual, outcome.norm, outcome.roughness)
    cells = "".join(
        f"<td>{text}</td>" for text in (*map(number, values), duration(outcome.fit.seconds))
    )
    return (
        f'<tr><th scope="row">{name}</th><td class="words">{escape(description)}</td>{cells}</tr>'
    )


def _table(rows: list[str]) -> str:
    head = "".join(f'<th title="{text}">{name}</th>' for name, text in _COLUMNS.items())
    return (
        f'<div class="scrolls"><table><thead><tr><td></td><th>Problem</th>{head}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table></div>"
    )
