"""The line of figures under the plots, and the fit's warnings."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from ..model.experiments.experiment import Outcome
from ..model.figures import Figure, common_figures
from ..model.mistakes import worded
from ..work.store import Store
from . import parts
from .base import View


def doubt_about(store: Store, *, lags: bool = False) -> str:
    """Why figures are not final, if they are not. They may lag while the fit does not."""
    return "Out of date" if lags or store.stale else "Preview" if store.preview else ""


def line_of(figures: Sequence[Figure], doubt: str = "") -> str:
    """With a ``doubt``, the figures are pale, and it is said why."""
    cells = "".join(
        f'<div title="{escape(explanation)}"><dt>{name}</dt><dd>{value}</dd></div>'
        for name, value, explanation in figures
    )
    if doubt:
        label = f'<div style="opacity: 1"><dt>{doubt}</dt></div>'
        return f'<dl class="figures" style="--figures-opacity: 0.4">{cells}{label}</dl>'
    return f'<dl class="figures">{cells}</dl>'


def warnings_of(outcome: Outcome | None, lead: str = "") -> str:
    notes = outcome.fit.notes if outcome else ()
    return "".join(parts.alert(lead + worded(note), "warning") for note in notes)


class Figures(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._text = parts.LiveText("whole")
        self.layout = self._text.layout
        self.watch(self._render)

    def _render(self) -> None:
        outcome, kind = self.store.outcome, self.store.shown
        figures = kind.figures(outcome) if outcome else common_figures(None)
        advice = parts.alert(kind.advice(outcome), "advice") if outcome else ""
        self._text.text = line_of(figures, doubt_about(self.store)) + advice


class Warnings(View):
    """They belong under every display of the solution, whatever its tab or size."""

    def __init__(self, store: Store, view: str = "") -> None:
        super().__init__(store)
        self._view = view
        self.layout = self._text = parts.markup(classes="whole", visible=False)
        store.watch(self._render)

    def _render(self) -> None:
        store = self.store
        if not store.moving:  # a line that comes or goes would resize the plots under the hand
            is_of_solution = (self._view or store.state.tab) != "wavelets"
            html = warnings_of(store.outcome) if is_of_solution else ""
            self._text.param.update(object=html, visible=bool(html))
