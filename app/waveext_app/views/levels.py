"""The tab that takes a fit apart by level, by size of coefficient and wavelet by wavelet."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

import panel as pn
from bokeh.events import Tap

from ..model.experiments import levels
from ..model.experiments.coefficients import CoefficientMap, coefficient_map, index_at, map_position
from ..model.experiments.experiment import Outcome
from ..model.experiments.function import ZERO_PADDING
from ..model.experiments.level_panels import Panel, PanelRequest
from ..model.experiments.pictures import Window
from ..model.state import State
from ..plots import base
from ..plots.coefficients import MapPlot
from ..plots.field import FieldPlot
from ..plots.inbox import inbox, script
from ..work.jobs import Job
from ..work.outputs import QuickOutput
from ..work.store import Store
from . import parts
from .base import View
from .binding import bind, bind_slider
from .card import Card
from .toolbar import Toolbar
from .weights import Weights

_FRAME_SECONDS = 0.9
_PADDING_HINT = "Zero-padding sets the function to 0 outside the domain, and the jump rings."
_MAP_CAPTION = "Tap a coefficient to see its wavelet. White lines divide the levels."

Index = tuple[int, ...]


class Levels(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._player = store.new_runner()
        self._finest = 1  # of the last full solution; a preview has fewer levels
        self._extending = State.solver  # what Extension returns to
        self._outside = bind(
            parts.switch({False: "Extension", True: "Zero-padding"}),
            store,
            lambda: store.state.solver == ZERO_PADDING,
            self._pad,
        )
        self._hint = parts.markup(parts.alert(_PADDING_HINT, "hint"), "grow")
        self._play = parts.button("Play", self._play_or_stop, "small primary")
        self._level = parts.slider("", 0, 1, 1, "fill")
        self._threshold = parts.slider("", -12, 0, 0.5, "fill")
        self._map = MapPlot("levels.map")
        self._map.model.js_on_event(Tap, script("tap.js", inbox=inbox(self._tapped)))
        example = "or type its index, as in 5, 12"
        self._index = parts.widget(
            pn.widgets.TextInput, "fill small", placeholder=example, width=None
        )
        index = parts.box("line footer", self._index)
        self._map_card = Card("Coefficients", self._map.model, None, index)
        cards = (
            self._card("partial", self._play, self._level),
            self._card("compressed", self._threshold),
            self._map_card,
            self._card("wavelet"),
        )
        self._weights = Weights(store, tab).layout
        self.layout = parts.box(
            "stack",
            parts.box("line", self._outside, self._hint, Toolbar(store, tab=tab).layout),
            parts.box("cards", *cards),
            self._weights,
        )
        key = self.in_view(lambda kind: (kind.state.picked, kind.has_wavelets))
        store.add(QuickOutput(key, _map, self._show_map, self._clear_map))
        store.watch(self._render)
        bind_slider(
            self._level,
            store,
            lambda: min(store.state.level, self._finest),
            lambda level: store.update(level=round(level)),
            lambda: (0, self._finest),
        )
        threshold = partial(store.choose, "threshold")
        bind_slider(self._threshold, store, lambda: store.state.threshold, threshold)
        bind(self._index, store, lambda: ", ".join(map(str, store.state.picked)), self._typed)

    def _card(self, name: str, *controls: Any) -> Card:
        plot = FieldPlot(f"levels.{name}")
        card = Card("", plot.model, None, parts.box("line footer", *controls))

        def show(panel: Panel) -> None:
            plot.show(panel.picture, base.SIGNED if panel.is_signed else None)
            card.display(plot.model, panel.caption, panel.title)

        def clear() -> None:
            plot.clear()
            card.display(plot.model, "", "")

        key = self.in_view(lambda kind: (kind.level_panels()[name], kind.state.window()))
        self.store.add(QuickOutput(key, _panel, show, clear))
        return card

    def _show_map(self, data: tuple[CoefficientMap, Index]) -> None:
        chart, index = data
        self._map.show(chart)
        self._map.mark([map_position(index)] if index else [])
        self._map_card.display(self._map.model, _MAP_CAPTION if index else chart.caption)

    def _clear_map(self) -> None:
        self._map.clear()
        self._map_card.display(self._map.model, "")

    def _render(self) -> None:
        store, kind = self.store, self.store.kind
        self._outside.visible = self._hint.visible = kind.offers("solver")
        self._weights.visible = kind.offers("weights")
        self._threshold.visible = self._index.visible = kind.has_wavelets
        parts.mark_invalid(self._index, bool(store.mistake and "picked" in store.mistake.settings))
        if store.preview is None:
            self._finest = max(levels.finest_level(store.outcome.fit), 1) if store.outcome else 1
        if self.tab not in (None, store.state.tab):
            self._player.cancel()
        self._play.label = "Stop" if self._player.running else "Play"

    def _pad(self, padded: bool) -> None:
        self._extending = self.store.state.solver if padded else self._extending
        self.store.choose("solver", ZERO_PADDING if padded else self._extending)

    def _tapped(self, point: list[float]) -> None:
        if self.store.outcome is not None and self.store.shown.has_wavelets:
            self.store.update(picked=index_at(self.store.outcome.fit, *point))

    def _typed(self, text: str) -> None:
        index, outcome = tuple(map(int, re.findall("[0-9]{1,5}", text))), self.store.outcome
        if outcome is None or not text.strip():
            self.store.update(picked=())
        elif levels.valid_index(outcome.fit, index) == index:
            self.store.update(picked=index)
        else:
            last = ", ".join(str(n - 1) for n in outcome.fit.n)
            self.store.complain(
                "picked", f"A wavelet's index is a number for each axis, up to {last}."
            )

    def _play_or_stop(self) -> None:
        finest = self._finest

        def play(job: Job) -> None:
            for level in range(finest + 1):
                job.post(partial(self.store.update, level=level))
                job.pause(_FRAME_SECONDS)

        with self.store.changing():
            if self._player.running:
                self._player.cancel()
            else:
                self._player.start(play, lambda _: None, lambda _: None)


def _panel(outcome: Outcome, key: tuple[PanelRequest, Window]) -> Panel:
    (draw, value), window = key
    return draw(outcome, value, window)


def _map(outcome: Outcome, key: tuple[Index, bool]) -> tuple[CoefficientMap, Index]:
    picked, has_wavelets = key
    index = levels.valid_index(outcome.fit, picked) if has_wavelets else ()
    return coefficient_map(outcome.fit), index
