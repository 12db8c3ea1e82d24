"""The fourth plot: time or error against N, measured in the background."""

from __future__ import annotations

import threading
from functools import partial
from typing import Any

from waveext_core import InputError

from ..model.experiments.experiment import Experiment, Outcome
from ..model.experiments.sweep import Point, Series, is_long_enough, measure, rungs
from ..plots.sweep import SweepPlot
from ..work.jobs import Job, Place
from ..work.outputs import SlowOutput
from ..work.store import Store
from ..work.workers import WAITING
from . import parts
from .base import View
from .freshness import Freshness

_CAPTION = "Your problem, solved again at other sizes. The slope rests on the filled points."
_TITLES = {"time": "Timing", "error": "Error"}
_SETTLE_SECONDS = 0.6  # lets the other plots paint first, and a run of changes pass


class Timing(View):
    layout: parts.Card

    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._plot = SweepPlot("sweep")
        self._output = SlowOutput(
            store.new_runner(),
            self.in_view(lambda state: state.overlay),
            self._sweep,
            self._finish,
            self._give_up,
        )
        kind = parts.switch({"time": "Time", "error": "Convergence"}, "small")
        self._status = parts.LiveText("grow")
        self._button = parts.button("Stop", self._stop_or_repeat, "small")
        self.layout = parts.Card(
            "Timing",
            self._plot.model,
            parts.bind(kind, store, "sweep"),
            parts.box("line footer", self._status.layout, self._button),
            classes="short",
        )
        self.layout.display(self._plot.model, _CAPTION)
        self._freshness = Freshness(store, lambda state: state.overlay, [self.layout], self._age)
        store.add(self._output)
        store.param.watch(self._follow_quantity, "state")
        self._output.runner.param.watch(lambda _: self._show_progress(), "status")
        self._output.failure.param.watch(self._show_failure, "message")

    def _sweep(self, outcome: Outcome, overlay: tuple[str, ...], job: Job) -> list[Series]:
        job.progress(0, "starting")
        job.pause(_SETTLE_SECONDS)
        job.post(partial(self._begin, outcome, overlay))
        job.post((heard := threading.Event()).set)
        while not heard.is_set():  # a page that is still loading takes no post, and needs the cores
            job.pause(0.02)
        experiments = outcome.experiment.rivals(overlay)
        series = [Series(experiment, ()) for experiment in experiments]
        ladders = [rungs(experiment) for experiment in experiments]
        steps = sorted((i, rival) for rival, each in enumerate(ladders) for i in range(len(each)))
        failure = None
        for done, (height, index) in enumerate(steps):
            if is_long_enough(series[index].points, outcome.size):
                continue
            try:
                point = _measure(ladders[index][height], job, done / len(steps))
            except InputError as error:  # such as a grid so coarse that it misses the domain
                failure = error
                continue
            if any(earlier.unknowns >= point.unknowns for earlier in series[index].points):
                continue  # a tighter tolerance may need no more coefficients
            series[index] = Series(experiments[index], (*series[index].points, point))
            job.post(partial(self._show, list(series)))
        if failure is not None and not any(points for _, points in series):
            raise failure
        return series

    def _begin(self, outcome: Outcome, overlay: tuple[str, ...]) -> None:
        self._show([])
        self._freshness.shows(outcome, overlay)

    def _age(self, stale: bool) -> None:
        if stale:
            self._status.text = parts.alert("Waiting to measure.", "hint")

    def _show(self, series: list[Series]) -> None:
        self.store.series = series
        self._draw()

    def _finish(self, series: list[Series]) -> None:
        self._show(series)
        self._rest(parts.alert("Measured live.", "hint"))

    def _follow_quantity(self, event: Any) -> None:
        if event.old.sweep != event.new.sweep:
            self._draw()

    def _draw(self) -> None:
        quantity = self.store.state.sweep
        self._plot.show(self.store.series, quantity)
        self.layout.display(self._plot.model, _CAPTION, _TITLES[quantity])

    def _give_up(self) -> None:
        self._show([])
        self._freshness.shows_nothing()
        self._rest("")

    def _show_progress(self) -> None:
        # A sweep that a new solve interrupts starts again, so the line need not flicker.
        if (status := self._output.runner.status) is not None:
            self._status.text, self._button.label = parts.progress(status, "Measuring"), "Stop"

    def _show_failure(self, event: Any) -> None:
        if event.new:
            self._rest(parts.alert(event.new))

    def _rest(self, html: str) -> None:
        self._status.text, self._button.label = html, "Repeat"

    def _stop_or_repeat(self) -> None:
        if self._output.runner.running:
            self._output.runner.cancel()
            self._rest(parts.alert("Stopped.", "hint"))
        else:
            self._output.forget()
            self.store.refresh()


def _measure(rung: Experiment, job: Job, fraction: float) -> Point:
    def progress(_: float, text: str) -> None:
        job.progress(fraction, text if text == WAITING else rung.method)

    place: Place = "background" if rung.portable else "thread"
    return job.run(partial(measure, rung), place, progress)
