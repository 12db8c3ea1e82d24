"""The fourth plot: time or error against N, measured in the background."""

from __future__ import annotations

import threading
from functools import partial
from typing import NamedTuple

from waveext_core import InputError

from ..model.experiments.experiment import Experiment, Method, Outcome
from ..model.experiments.sweep import Point, Series, is_long_enough, measure, rungs
from ..plots.sweep import SweepPlot
from ..work.jobs import Job, Place
from ..work.outputs import SlowOutput
from ..work.store import Store
from ..work.workers import WAITING
from . import parts
from .base import View
from .binding import switch_for
from .card import Card

CAPTION = "Your problem, solved again at other sizes. The slope rests on the filled points."
TITLES = {"time": "Timing", "error": "Error"}
_SETTLE_SECONDS = 0.6  # lets the other plots paint first, and a run of changes pass


class Measured(NamedTuple):
    series: list[Series]
    is_complete: bool


class Timing(View):
    layout: Card

    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._plot = SweepPlot("sweep")
        self._measured = Measured([], False)
        self._drawn: tuple[Measured, str] | None = None
        self._output = SlowOutput(
            store.new_runner(),
            self.in_view(lambda kind: kind.rivals()),
            self._sweep,
            self._keep,
            lambda: self._keep(Measured([], False)),
            of_sequence=True,
        )
        self._status = parts.LiveText("grow")
        self._button = parts.button("Stop", self._stop_or_repeat, "small")
        self.layout = Card(
            "Timing",
            self._plot.model,
            switch_for(store, "sweep", "small"),
            parts.box("line footer", self._status.layout, self._button),
            classes="short",
        )
        store.add(self._output)
        self.watch(self._render)

    def _sweep(self, outcome: Outcome, rivals: tuple[Method, ...], job: Job) -> Measured:
        job.progress(0, "starting")
        job.pause(_SETTLE_SECONDS)
        job.post(partial(self._show_part, []))
        job.post((heard := threading.Event()).set)
        while not heard.is_set():  # a page that is still loading takes no post, and needs the cores
            job.pause(0.02)
        experiments = outcome.experiment.rivals(rivals)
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
            job.post(partial(self._show_part, list(series)))
        if failure is not None and not any(points for _, points in series):
            raise failure
        return Measured(series, True)

    def _show_part(self, series: list[Series]) -> None:
        with self.store.changing():
            self._output.show_part(Measured(series, False))

    def _keep(self, measured: Measured) -> None:
        self._measured, self.store.series = measured, measured.series

    def _render(self) -> None:
        output, quantity = self._output, self.store.state.sweep
        if (
            self._drawn is None
            or self._drawn[0] is not self._measured
            or self._drawn[1] != quantity
        ):
            self._drawn = self._measured, quantity
            self._plot.show(self._measured.series, quantity)
            self.layout.display(self._plot.model, CAPTION, TITLES[quantity])
        self.layout.lags = output.lags
        is_due = output.runner.running or output.is_waiting
        self._button.param.update(
            label="Stop" if is_due else "Repeat", disabled=self.store.outcome is None
        )
        rest = "Measured live." if self._measured.is_complete and not output.lags else "Stopped."
        text = "Waiting to measure." if is_due else rest if self.store.outcome else ""
        self._status.text = parts.status_of(output, "Measuring", text)

    def _stop_or_repeat(self) -> None:
        with self.store.changing():
            if self._output.runner.running:
                self._output.runner.cancel()
            else:
                self._output.forget()


def _measure(rung: Experiment, job: Job, fraction: float) -> Point:
    def progress(_: float, text: str) -> None:
        job.progress(fraction, text if text == WAITING else rung.method)

    place: Place = "background" if rung.portable else "thread"
    return job.run(partial(measure, rung), place, progress)
