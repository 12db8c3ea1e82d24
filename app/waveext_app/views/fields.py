"""The first two plots: the approximation on the domain, and its extension to the box."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import panel as pn
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Line

from ..model.experiments.experiment import Outcome
from ..model.experiments.fourier import Spectra
from ..model.experiments.pair import FOURIER, Request, pictures
from ..model.experiments.pictures import Picture, cut_position
from ..model.experiments.slices import Sheet
from ..plots import base
from ..plots.field import FieldPlot
from ..plots.fourier import FourierPlot
from ..plots.inbox import inbox, script
from ..work.outputs import QuickOutput
from ..work.store import Store
from . import parts
from .base import View
from .binding import bind
from .card import Card
from .pen import Pen
from .pointer import follow_pointer
from .sequences import Sequences
from .sketchpad import Sketchpad


class Fields(View):
    """Two cards that zoom together. Either may be put on a page without the other."""

    def __init__(self, store: Store, pad: Sketchpad, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._first, self._second = FieldPlot("approximation"), FieldPlot("extension")
        self._seconds: dict[str, Any] = {"extension": self._second}  # and others, once wanted
        self._marker = ColumnDataSource({"x": [], "y": []}, name="approximation.cut")
        both = self._first, self._second
        for plot in both:
            plot.allow_zooming(both, inbox(partial(self._zoomed, plot)), pans=plot is self._second)
            follow_pointer(plot.model, store, self._drag_point)
        self._samples = bind(
            parts.widget(pn.widgets.CheckButtonGroup, "small", options=["Samples"]),
            store,
            lambda: ["Samples"] * store.state.samples,
            lambda chosen: store.update(samples=bool(chosen)),
        )
        self._seek = parts.button("Go to largest", self._go_to_worst, "small floating")
        self._resets = [
            parts.button("Reset zoom", lambda: store.update(zoom=()), "small floating")
            for _ in both
        ]
        self._first_switch = self._switch(0, "show")
        first_tools = parts.box("line", self._first_switch, self._samples)
        self.approximation = Card("", self._first.model, first_tools, self._resets[0], self._seek)
        self.extension = Card("", self._second.model, self._switch(1, "extension"), self._resets[1])
        self._first.model.js_on_event(Tap, script("tap.js", inbox=inbox(self._tapped)))
        self.sequences = Sequences(store, [plot.model for plot in both], tab).layout
        key = self.in_view(lambda kind: kind.request())
        self._output = QuickOutput(key, _compute, self._show, lambda: None)
        store.add(self._output)
        self.watch(self._render)
        Pen(self._first, store, pad)

    def _switch(self, which: int, setting: str) -> pn.widgets.RadioButtonGroup:
        store = self.store
        return bind(
            parts.switch({}, "small"),
            store,
            lambda: store.kind.chosen()[which],
            lambda name: store.choose(setting, name),
            lambda: {name: each.label for name, each in store.kind.choices()[which].items()},
        )

    def _render(self) -> None:
        store, state = self.store, self.store.state
        zoom = store.shown.state.window(zoomed=True).zoom
        self._first_switch.visible = len(store.kind.first_plot) > 1
        self._samples.visible = store.kind.has_sample_grid
        self._seek.visible = state.dimension == 3 and store.kind.chosen()[0] == "error" and not zoom
        self._second.allow_panning(bool(zoom) and state.dimension < 3)
        for plot in (self._first, self._second):
            plot.viewport.zoom_to(zoom)
        if self._output.shown is None:
            self._show_nothing()
        self._resets[0].visible = bool(zoom)
        self._resets[1].visible = bool(zoom) and store.shown.request().second_plot == "extension"

    def _show(self, shown: tuple[Request, Picture, Picture | Spectra]) -> None:
        request, first, second = shown
        for plot in (self._first, self._second):
            plot.viewport.zoom_to(self.store.state.window(zoomed=True).zoom)
        self._first.show(first)
        if request.second_plot not in self._seconds:
            self._add_second(request.second_plot)
        self._seconds[request.second_plot].show(second)
        if request.profile is None:
            base.clear_data(self._marker)
        else:
            ends = list(map(list, first.extent))
            ends[request.profile[0]] = [cut_position(first.box, request.profile)] * 2
            base.set_data(self._marker, x=ends[0], y=ends[1])
        self._label(request, self._seconds[request.second_plot])

    def _show_nothing(self) -> None:
        for plot in (self._first, self._second):
            plot.clear(self.store.kind.box()[:2])
        base.clear_data(self._marker)
        self._label(self.store.kind.request(), self._second)

    def _label(self, request: Request, second: FieldPlot) -> None:
        self.approximation.display(self._first.model, request.first.caption, request.first.title)
        self.extension.display(second.model, request.second.caption, request.second.title)

    def _add_second(self, name: str) -> None:
        self._seconds[name] = second_plot(name)
        if name == "profile":
            dashed = Line(line_color=base.INK, line_width=2, line_dash=[6, 4])
            self._first.model.add_glyph(self._marker, dashed)

    def _zoomed(self, plot: FieldPlot, spans: list[list[float]]) -> None:
        with self.store.dispatcher.batch():
            self.store.update(zoom=plot.viewport.zoom_of(spans))
            for each in (self._first, self._second):  # in case the zoom is the same as before
                each.viewport.aim()

    def _tapped(self, place: list[float]) -> None:
        store, box = self.store, self.store.kind.box()
        is_in_box = all(low <= at <= high for at, (low, high) in zip(place, box, strict=False))
        if is_in_box and len(box) < 3 and store.tool != "corners":
            store.go(store.kind.tapped(place[: len(box)]))

    def _drag_point(self, start: Sequence[float], now: Sequence[float]) -> None:
        state = self.store.state
        if state.dimension != 3:
            return
        sheet = Sheet(self.store.kind.box(), state.cut()[0])
        if (which := sheet.slice_at(*start)) is not None:
            self.store.go(state.through(sheet.moved(state.centre(), which, *now)))

    def _go_to_worst(self) -> None:
        outcome = self.store.outcome
        if outcome is not None and len(outcome.worst) == 3:
            self.store.go(self.store.state.through(outcome.worst_in_box))


def second_plot(name: str) -> Any:
    """A new plot for a `Request.second_plot`."""
    return FourierPlot(name) if name == FOURIER else FieldPlot(name)


def _compute(outcome: Outcome, request: Request) -> tuple[Request, Picture, Picture | Spectra]:
    return request, *pictures(outcome, request)
