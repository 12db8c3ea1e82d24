"""The first two plots: the approximation on the domain, and its extension to the box."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import panel as pn
from bokeh.events import RangesUpdate
from bokeh.models import ColumnDataSource, Line

from ..model.experiments.pair import Request, pictures
from ..model.experiments.pictures import STANDARD_ERROR, Picture, cut_position
from ..model.experiments.slices import Sheet
from ..model.state import State
from ..plots import base
from ..plots.field import FieldPlot, Viewport
from ..plots.inbox import inbox, script
from ..work.outputs import QuickOutput
from ..work.store import Store
from . import parts
from .base import View
from .pen import Pen
from .pointer import follow_pointer
from .sketchpad import Sketchpad

_FUNCTION_TEXTS = {
    "values": ("Approximation", "The wavelet fit on the domain, where the function is known."),
    "error": ("Approximation", "How far the fit is from the function, between the samples."),
    "box": (
        "Extension",
        "The same fit over the whole box. It has seen no data outside the boundary.",
    ),
    "beyond": ("Extension", "How far the fit is from the function, beyond the domain too."),
    "profile": ("Extension", "The fit along the dashed line. The domain is shaded."),
}
_FIELD_TEXTS = {
    "values": ("Data", "The known cells. Draw a hole to see it filled."),
    "error": ("Data", "How far the filling is from the truth, in the holes that you drew."),
    "truth": ("Data", "The field as it was before you drew on it."),
    "box": ("Filled field", "Gaps and holes filled smoothly. Known cells are unchanged."),
    "beyond": ("Filled field", "How far the result is from the data, wherever there is data."),
    "profile": ("Filled field", "The field along the dashed line. Known cells are shaded."),
}
_POINT_TEXTS = {
    "values": (
        "Fit to the points",
        "The fit round the points, whose values are all that it knows.",
    ),
    "error": ("Fit to the points", "How far the fit is from the function that was measured."),
    "box": ("Extension", "The same fit over the whole box. Far from the points it is a guess."),
    "beyond": ("Extension", "How far the fit is from the function, far from the points too."),
    "profile": ("Extension", "The fit along the dashed line, with its 95 % interval."),
}
_TEXTS = {"function": _FUNCTION_TEXTS, "field": _FIELD_TEXTS}
_UNCERTAINTY = "Std. error", "The standard error. The truth should mostly lie within twice this."


def request_of(state: State) -> Request:
    is_profile = state.dimension == 2 and state.extension == "profile"
    return Request(
        replace(state.window(zoomed=True), fine=state.enlarged in ("approximation", "extension")),
        "approximation" if state.show == "values" else state.show,
        {"error": "error_on_box", "std": "uncertainty"}.get(state.extension, "extension"),
        state.samples,
        state.cut() if is_profile else None,
        state.centre() if state.dimension == 3 else None,
    )


class Fields(View):
    """Two cards that zoom together. Either may be put on a page without the other."""

    def __init__(self, store: Store, pad: Sketchpad, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._viewport = Viewport()
        self._zoom = store.state.zoom
        self._first = FieldPlot("approximation", self._viewport, pans=False)
        self._second = FieldPlot("extension", self._viewport)
        self._profile: FieldPlot | None = None
        self._marker = ColumnDataSource({"x": [], "y": []}, name="approximation.cut")
        self._pen = Pen(self._first, store, pad)
        report = script("zoom.js", inbox=inbox(self._zoomed))
        for plot in (self._first, self._second):
            plot.model.js_on_event(RangesUpdate, report)
            follow_pointer(plot.model, store, self._drag_point)

        show = parts.bind(
            parts.switch({}, "small"),
            store,
            lambda state: state.show if state.show in self._kinds(state) else "values",
            lambda kind: store.update(show=kind),
            self._kinds,
        )
        kind = parts.bind(
            parts.switch({}, "small"),
            store,
            lambda state: state.extension if state.extension in self._extensions(state) else "box",
            lambda kind: store.update(extension=kind),
            self._extensions,
        )
        self._samples = parts.bind(
            parts.widget(pn.widgets.CheckButtonGroup, "small", options=["Samples"]),
            store,
            lambda state: ["Samples"] * state.samples,
            lambda chosen: store.update(samples=bool(chosen)),
        )
        self._seek = parts.button("Go to largest", self._go_to_worst, "small floating")
        self._reset = parts.button("Reset zoom", lambda: store.update(zoom=()), "small floating")
        self.approximation = parts.Card(
            "Approximation",
            self._first.model,
            parts.box("line", show, self._samples),
            self._reset,
            self._seek,
        )
        self.extension = parts.Card("Extension", self._second.model, kind)
        store.add(QuickOutput(self.in_view(request_of), pictures, self._show, self._clear))
        parts.watch(store, self._follow_state)

    def _kinds(self, state: State) -> dict[str, str]:
        kind = self.store.library.kind(state)
        kinds = {"values": "Values"} | ({} if kind == "measured" else {"error": "Error"})
        return kinds | {"truth": "Truth"} if kind == "field" else kinds

    def _extensions(self, state: State) -> dict[str, str]:
        kind, kinds = self.store.library.kind(state), {"box": "Box"}
        kinds |= {} if kind == "function" else {"std": "Uncertainty"}
        kinds |= {"error": "Box error"} if kind == "function" else {}
        kinds |= {"error": "Error"} if kind in ("field", "placed") else {}
        return kinds | {"profile": "Profile"} if state.dimension == 2 else kinds

    def _follow_state(self) -> None:
        state = self.store.state
        self._samples.visible = self.store.library.kind(state) == "function"
        self._seek.visible = state.dimension == 3 and state.show == "error" and not state.zoom
        self._reset.visible = bool(state.zoom)
        self._second.allow_panning(bool(state.zoom) and state.dimension < 3)
        if state.zoom != self._zoom:  # not by the mouse, so the ranges have yet to move
            self._zoom, self._viewport.box = state.zoom, None

    def _zoomed(self, spans: list[list[float]]) -> None:
        self._zoom = self._viewport.zoom(spans)
        self.store.update(zoom=self._zoom)

    def _drag_point(self, start: Sequence[float], now: Sequence[float]) -> None:
        state = self.store.state
        sheet = Sheet(self.store.library.box(state), state.cut()[0])
        if (which := sheet.slice_at(*start)) is not None:
            self.store.go(state.through(sheet.moved(state.centre(), which, *now)))

    def _go_to_worst(self) -> None:
        solved = self.store.solved
        if solved is not None and len(solved.outcome.worst) == 3:
            self.store.go(self.store.state.through(solved.outcome.worst_in_box))

    def _show(self, shown: tuple[Picture, Picture]) -> None:
        first, second = shown
        self._first.show(first)
        self._pen.refresh()
        is_profile = second.values.ndim < first.values.ndim
        if is_profile and self._profile is None:
            self._profile = FieldPlot("profile")
            dashed = Line(line_color=base.INK, line_width=2, line_dash=[6, 4])
            self._first.model.add_glyph(self._marker, dashed)
        if is_profile:
            cut, ends = self.store.shown.cut(), list(map(list, first.extent))
            ends[cut[0]] = [cut_position(first.box, cut)] * 2
            base.set_data(self._marker, x=ends[0], y=ends[1])
        else:
            base.clear_data(self._marker)
        plot = self._profile if is_profile and self._profile else self._second
        plot.show(second)
        state = self.store.shown
        texts = _TEXTS.get(self.store.library.kind(state), _POINT_TEXTS)
        title, caption = texts.get(state.show, texts["values"])
        if texts is _FIELD_TEXTS and (state.show, state.extension) == ("values", "std"):
            title, caption = texts["box"]
        self.approximation.display(self._first.model, caption, title)
        title, caption = texts[
            "profile" if is_profile else "beyond" if second.logarithmic else "box"
        ]
        if second.quantity == STANDARD_ERROR:
            title, caption = _UNCERTAINTY
        self.extension.display(plot.model, caption, title)

    def _clear(self) -> None:
        for plot in filter(None, (self._first, self._second, self._profile)):
            plot.clear()
        box = self.store.library.box(self.store.state)[:2]
        self._viewport.aim(box, box)  # a link may open on an empty domain
        self._pen.refresh()
