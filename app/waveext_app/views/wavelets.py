"""The tab about the chosen wavelet itself. It needs no solve, and waits for none."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial

from bokeh.models import Plot

from ..model.experiments.wavelet import Portrait, portrait
from ..model.mistakes import Mistake, worded
from ..model.numerals import plain
from ..plots import load_charts
from ..work.jobs import Job
from ..work.store import Store
from . import parts
from .base import View
from .card import Card

_CAPTIONS = {
    "Father φ": "Its shifts are the finest basis.",
    "Mother ψ": "It carries the detail of each level.",
    "Dual father": "It measures the share of each φ.",
    "Dual mother": "It measures the share of each ψ.",
    "Low-pass filter h": "φ from narrower copies of itself.",
    "High-pass filter g": "ψ from narrower copies of φ.",
    "Discrete duals": "Norms: {shortest} and {long}.",
    "Transform norms": "Condition number {condition}.",
}
_HINT = "Primal functions build the fit; dual ones measure it."
_portrait = lru_cache(maxsize=16)(portrait)


class Wavelets(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._runner = store.new_runner()
        self._wanted: tuple[str, int] | None = None
        self._cards = [Card(title, None, classes="flat") for title in _CAPTIONS]
        self._message = parts.markup(parts.alert(_HINT, "hint"))
        self.layout = parts.box("stack", self._message, parts.box("cards eight", *self._cards))
        self._remarks = parts.alert(_HINT, "hint")
        self.watch(self._render)

    def _render(self) -> None:
        state, runner = self.store.state, self._runner
        if (wanted := (state.wavelet, state.oversampling)) != self._wanted:
            self._wanted = wanted
            runner.start(partial(_draw, load_charts().graphs, wanted), self._show, self._fail)
        status = runner.status
        self._message.object = parts.progress(status, "Drawing") if status else self._remarks
        for card in self._cards:
            card.lags = status is not None

    def _show(self, drawn: tuple[Portrait, list[Plot]]) -> None:
        facts, plots = drawn
        numbers = facts.dual_norms | {"condition": facts.condition}
        texts = {name: plain(value) for name, value in numbers.items()}
        for card, plot, caption in zip(self._cards, plots, _CAPTIONS.values(), strict=True):
            card.display(plot, caption.format(**texts))
        warnings = "".join(parts.alert(worded(text), "warning") for text in facts.warnings)
        self._remarks = warnings or parts.alert(_HINT, "hint")

    def _fail(self, error: Exception) -> None:
        self._remarks = parts.alert(Mistake.of(error).message)
        for card in self._cards:
            card.display(None, "")


def _draw(
    graphs: Callable[..., Plot], wanted: tuple[str, int], job: Job
) -> tuple[Portrait, list[Plot]]:
    facts = job.run(lambda _: _portrait(*wanted))
    charts = [
        ("father", {"": facts.father["primal"]}, ("t", "φ(t)"), "line", ""),
        ("mother", {"": facts.mother["primal"]}, ("t", "ψ(t)"), "line", ""),
        ("dual-father", {"": facts.father["dual"]}, ("t", "dual φ(t)"), "dual", ""),
        ("dual-mother", {"": facts.mother["dual"]}, ("t", "dual ψ(t)"), "dual", ""),
        ("low-pass", facts.low_pass, ("index", "value"), "both", ""),
        ("high-pass", facts.high_pass, ("index", "value"), "both", ""),
        ("duals", facts.discrete, ("t", "value"), "both", ""),
        ("norms", facts.norms, ("n", "norm"), "both", "xy"),
    ]
    plots = []
    for done, chart in enumerate(charts):
        job.progress(done / len(charts), "")
        plots.append(graphs(*chart))
    return facts, plots
