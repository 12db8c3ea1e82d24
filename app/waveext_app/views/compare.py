"""The tab that sets a pinned result beside the current one."""

from __future__ import annotations

from dataclasses import replace
from html import escape
from typing import Any, NamedTuple

from ..model.experiments.experiment import Outcome
from ..model.experiments.pictures import Picture, Scene, Window, on_one_scale, side_by_side
from ..model.figures import common_figures
from ..model.kinds import kind_of
from ..model.kinds.base import Kind
from ..model.state import State
from ..plots.field import FieldPlot
from ..work.jobs import Job
from ..work.outputs import SlowOutput
from ..work.placement import solve
from ..work.solving import Solved
from ..work.store import Store
from . import parts
from .base import View
from .binding import bind
from .card import Card
from .figures import doubt_about, warnings_of
from .toolbar import Toolbar

_TITLES = ("Pinned: extension", "Current: extension", "Pinned: error", "Current: error")
_COLUMNS = ("Maximum error", "Residual", "Norm ‖x‖", "Roughness", "Solve time")
_HINT = "Change any control: the pinned result stays, and both share their colour scales."


class Request(NamedTuple):
    pinned: State
    current: State
    windows: tuple[Window, Window]
    errors_on_box: bool


class Comparison(NamedTuple):
    """``table`` and ``warnings`` are HTML."""

    pictures: list[Picture]
    table: str
    warnings: str


class Compare(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._pinned: Solved | None = None  # spares solving it again
        self._comparison: Comparison | None = None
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
        self._cards = [
            Card(title, plot.model) for title, plot in zip(_TITLES, self._plots, strict=True)
        ]
        buttons = (
            parts.button("Pin current", self._pin, "primary"),
            parts.button("Swap", self._swap),
            bind(
                parts.switch({False: "Error on domain", True: "Error on box"}),
                store,
                lambda: store.state.extension == "error",
                lambda whole: store.update(extension="error" if whole else "box"),
            ),
        )
        self.layout = parts.box(
            "stack",
            parts.box("line", *buttons, self._status, Toolbar(store, tab=tab).layout),
            parts.box("cards", *self._cards),
            parts.box("drawer", self._table),
        )
        store.add(self._output)
        self.watch(self._render)

    def _pin(self) -> None:
        self._pinned = self.store.solved
        self.store.update(pinned=self.store.shown.state.problem())

    def _swap(self) -> None:
        store = self.store
        if store.state.pinned is not None:
            current, self._pinned = store.shown.state.problem(), store.solved
            store.go(replace(store.state.with_problem(store.state.pinned), pinned=current, zoom=()))

    def _compute(self, outcome: Outcome, request: Request, job: Job) -> Comparison:
        pinned, current = (kind_of(each, self.store.library) for each in request[:2])
        known = self._pinned
        if known is None or known.problem != pinned.state or known.preview:
            other = outcome if pinned.state == current.state else solve(pinned.experiment(), job)
            known = self._pinned = Solved(pinned.state, other)

        def draw(_: object) -> Comparison:
            scenes = list(map(Scene, (known.outcome, outcome), request.windows))
            errors = [s.error_on_box if request.errors_on_box else s.error for s in scenes]
            pictures = side_by_side([s.extension for s in scenes], ("pinned", "current"))
            table = _table(
                [_row("Pinned", pinned, known.outcome), _row("Current", current, outcome)]
            )
            warnings = warnings_of(known.outcome, "Pinned: ")
            return Comparison(pictures + on_one_scale(errors), table, warnings)

        return job.run(draw)

    def _show(self, comparison: Comparison) -> None:
        self._comparison = comparison
        for plot, picture in zip(self._plots, comparison.pictures, strict=True):
            plot.show(picture)

    def _clear(self) -> None:
        self._comparison = None
        for plot in self._plots:
            plot.clear()

    def _render(self) -> None:
        shown, lags = self._comparison, self._output.lags
        self._status.object = parts.status_of(self._output, "Solving the pinned problem", _HINT)
        classes = "scrolls pale" if doubt_about(self.store, lags=lags) else "scrolls"
        html = f'<div class="{classes}">{shown.table}</div>{shown.warnings}' if shown else ""
        self._table.object = html
        for card in self._cards:
            card.lags = lags


def _request(kind: Kind[Any]) -> Request:
    state = kind.state
    pinned = state.pinned or state.problem()
    windows = state.with_problem(pinned).window(), state.window()
    return Request(pinned, state.problem(), windows, state.extension == "error")


def _row(name: str, kind: Kind[Any], outcome: Outcome) -> str:
    cells = "".join(f"<td>{figure.value}</td>" for figure in common_figures(outcome, *_COLUMNS))
    problem = f'<td class="words">{escape(kind.describe())}</td>'
    return f'<tr><th scope="row">{name}</th>{problem}{cells}</tr>'


def _table(rows: list[str]) -> str:
    columns = common_figures(None, *_COLUMNS)
    head = "".join(f'<th title="{each.explanation}">{each.name}</th>' for each in columns)
    return (
        f"<table><thead><tr><td></td><th>Problem</th>{head}</tr></thead>"
        f"<tbody>{''.join(rows)}</tbody></table>"
    )
