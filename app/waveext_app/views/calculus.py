"""The tab that treats the fit as a function: roots, extremes, derivatives and integrals."""

from __future__ import annotations

from ..model.experiments.calculus import Study, study
from ..model.experiments.experiment import Outcome
from ..model.experiments.pictures import Window
from ..model.figures import Figure
from ..model.numerals import number, plain
from ..plots.field import FieldPlot
from ..work.jobs import Job
from ..work.outputs import SlowOutput
from ..work.store import Store
from . import parts
from .base import View
from .card import Card
from .figures import doubt_about, line_of
from .toolbar import Toolbar

_EXPLANATIONS = {
    "Integral": "fit.integral(), over the domain.",
    "Mean": "fit.mean(): the integral divided by the domain's size.",
    "Norm": "fit.norm(): the square root of the integral of the square.",
    "Minimum": "fit.min(), the boundary included.",
    "Maximum": "fit.max(), the boundary included.",
}
_HINT = "All of this is computed from the fit's coefficients, without the function."


class Calculus(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._plots = [FieldPlot(f"calculus.{name}") for name in ("fit", "gradient", "laplacian")]
        self._cards = [Card("", plot.model, classes="captioned") for plot in self._plots]
        self._line, self._status = parts.LiveText("whole"), parts.markup(classes="grow")
        self._output = SlowOutput(
            store.new_runner(),
            self.in_view(lambda kind: kind.state.window()),
            _compute,
            self._show,
            self._clear,
            follows=True,
        )
        self.layout = parts.box(
            "stack",
            parts.box("line", self._status, Toolbar(store, tab=tab).layout),
            parts.box("cards three", *self._cards),
            self._line.layout,
        )
        self._clear()
        store.add(self._output)
        self.watch(self._render)

    def _render(self) -> None:
        lags = self._output.lags
        self._status.object = parts.status_of(self._output, "Computing", _HINT)
        figures = [Figure(name, text, _EXPLANATIONS[name]) for name, text in self._values.items()]
        self._line.text = line_of(figures, doubt_about(self.store, lags=lags))
        for card in self._cards:
            card.lags = lags

    def _show(self, result: tuple[Study, int]) -> None:
        found, ndim = result
        for card, plot, picture, (title, caption) in zip(
            self._cards, self._plots, found.pictures, _texts(found, ndim), strict=True
        ):
            plot.clear() if isinstance(picture, str) else plot.show(picture)
            card.display(plot.model, picture if isinstance(picture, str) else caption, title)
        self._values = {name: _written(value) for name, value in found.figures.items()}

    def _clear(self) -> None:
        self._values = dict.fromkeys(_EXPLANATIONS, "–")
        for card, plot in zip(self._cards, self._plots, strict=True):
            plot.clear()
            card.display(plot.model, "", "")


def _compute(outcome: Outcome, window: Window, job: Job) -> tuple[Study, int]:
    return job.run(lambda progress: study(outcome, window, progress)), outcome.fit.ndim


def _texts(found: Study, ndim: int) -> list[tuple[str, str]]:
    first = "Roots and extremes", "In red, fit.roots(): where the fit is 0."
    if ndim == 3 or "Minimum" not in found.figures:
        first = "The fit", "Roots are drawn for real functions in 1-D and 2-D."
    elif found.level:
        first = first[0], f"It has no roots. In red, those of fit − {plain(found.level)}, its mean."
    if ndim == 1:
        return [first, ("Derivative", "fit.derivative()"), ("Second derivative", "fit.laplacian()")]
    return [
        first,
        ("Gradient", "The length of fit.gradient()."),
        ("Laplacian", "fit.laplacian(): the sum of the second derivatives."),
    ]


def _written(value: complex) -> str:
    """Six digits, so that a closed form can be recognised."""
    if value.imag:
        return (
            f"{_written(value.real)} {'−' if value.imag < 0 else '+'} {_written(abs(value.imag))}i"
        )
    return f"{value.real:.6g}".replace("-", "−") if 1e-3 < abs(value) < 1e6 else number(value.real)
