"""Makes a plot a surface to draw the domain on."""

from __future__ import annotations

from typing import Any

from bokeh.events import MouseEnter
from bokeh.models import ColumnDataSource, Line, Patch, Scatter

from ..plots import base
from ..plots.field import FieldPlot
from ..plots.inbox import inbox, script
from ..work.store import Store
from .sketchpad import Sketchpad

_INK = "#ff3d71"


class Pen:
    def __init__(self, plot: FieldPlot, store: Store, pad: Sketchpad) -> None:
        self._plot, self._store, self._pad = plot, store, pad
        trail = ColumnDataSource({"x": [], "y": []}, syncable=False)  # lives in the browser
        self._marks: ColumnDataSource | None = None
        model = plot.model
        ink = Patch(fill_color=_INK, fill_alpha=0.2, line_color=_INK, line_width=2)
        model.add_glyph(trail, ink, level="annotation")
        install = script(
            "pen.js", plot=model, inbox=inbox(self._receive), trail=trail, intervals=plot.intervals
        )
        model.js_on_change("inner_width", install)  # set when the plot first appears
        model.js_on_event(MouseEnter, install)
        pad.param.watch(lambda _: self.refresh(), "corners")
        store.param.watch(lambda _: self.refresh(), "state")
        self.refresh()

    def refresh(self) -> None:
        state, picture = self._store.state, self._plot.picture
        mode = {1: "intervals", 2: state.tool, 3: "off"}[state.dimension]
        self._plot.model.tags = [mode, state.operation]
        points = self._pad.corners
        if state.dimension == 1 and picture is not None and picture.values.ndim == 1:
            height = sum(picture.limits) / 2
            points = tuple((float(end), height) for ends in picture.outline for end in ends)
        if points and self._marks is None:
            self._marks = ColumnDataSource(
                {"x": [], "y": []}, name=f"{self._plot.model.name}.marks"
            )
            dots = Scatter(size=11, fill_color="white", line_color=_INK, line_width=2)
            self._edges = self._plot.model.add_glyph(
                self._marks, Line(line_color=_INK, line_width=2)
            )
            self._plot.model.add_glyph(self._marks, dots, level="annotation")
        if self._marks is not None:  # the corners so far, or the handles of the intervals
            self._edges.visible = state.dimension == 2
            base.set_data(self._marks, x=[x for x, _ in points], y=[y for _, y in points])

    def _receive(self, message: dict[str, Any]) -> None:
        with self._store.dispatcher.batch():
            if "corner" in message:
                self._pad.tap(message["corner"], message["reach"])
            elif "intervals" in message:
                self._pad.set_intervals(message["intervals"])
            else:
                self._pad.stroke(message["stroke"])
