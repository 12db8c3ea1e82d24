"""The tab that takes a fit apart by level, by size of coefficient and wavelet by wavelet."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn
from bokeh.events import Tap

from ..model.experiments import levels
from ..model.experiments.coefficients import (
    CoefficientMap,
    coefficient_map,
    index_at,
    map_position,
    wavelet_coefficients,
)
from ..model.experiments.experiment import Outcome
from ..model.experiments.function import ZERO_PADDING
from ..model.experiments.local import LocalOutcome
from ..model.experiments.pictures import Picture, Window, about_zero, deviation, picture
from ..model.numerals import plain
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
from .coefficients import map_caption
from .controls import with_solver
from .sliders import bind_live
from .toolbar import Toolbar
from .weights import Weights

_FRAME_SECONDS = 0.9
_PADDING_HINT = "Zero-padding sets the function to 0 outside the domain, and the jump rings."
_MAP_CAPTION = "Tap a coefficient to see its wavelet. White lines divide the levels."


class Levels(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._player = store.new_runner()
        self._extending = State.solver
        self._outside = parts.bind(
            parts.switch({False: "Extension", True: "Zero-padding"}),
            store,
            lambda state: state.solver == ZERO_PADDING,
            self._pad,
        )
        self._hint = parts.markup(parts.alert(_PADDING_HINT, "hint"), "grow")
        self._play = parts.button("Play", self._play_or_stop, "small primary")
        self._level = parts.slider("", 0, 64, 1, "fill")
        bind_live(self._level, store, "level", lambda level: store.update(level=round(level)))
        self._threshold = bind_live(parts.slider("", -12, 0, 0.5, "fill"), store, "threshold")
        self._map = MapPlot("levels.map")
        self._map.model.js_on_event(Tap, script("tap.js", inbox=inbox(self._tapped)))
        self._index = parts.bind(
            parts.widget(
                pn.widgets.TextInput,
                "fill small",
                placeholder="or type its index, as in 5, 12",
                width=None,
            ),
            store,
            lambda state: ", ".join(map(str, state.picked)),
            self._typed,
        )
        cards = [
            self._card("partial", _partial_sum, lambda s: s.level, self._play, self._level),
            self._card("compressed", _compression, _either("threshold"), self._threshold),
            parts.Card(
                "Coefficients", self._map.model, None, parts.box("line footer", self._index)
            ),
            self._card("wavelet", _wavelet, _either("picked")),
        ]
        self._map_card = cards[2]
        self._weights = Weights(store).layout
        self.layout = parts.box(
            "stack",
            parts.box("line", self._outside, self._hint, Toolbar(store).layout),
            parts.box("cards", *cards),
            self._weights,
        )
        store.add(
            QuickOutput(
                self.in_view(lambda state: state.picked), _map, self._show_map, self._map.clear
            )
        )
        parts.watch(store, self._follow, "state", "solved", "preview")

    def _card(
        self,
        name: str,
        compute: Callable[[Outcome, Any], tuple[Picture, str, str]],
        setting: Callable[[State], Any],
        *controls: Any,
    ) -> parts.Card:
        plot = FieldPlot(f"levels.{name}")
        card = parts.Card("", plot.model, None, parts.box("line footer", *controls))

        def show(data: tuple[Picture, str, str]) -> None:
            shown, title, caption = data
            is_signed = name != "partial" and not shown.logarithmic
            plot.show(shown, base.SIGNED if is_signed else None)
            card.display(plot.model, caption, title)

        key = self.in_view(lambda state: (setting(state), state.window()))
        self.store.add(QuickOutput(key, compute, show, plot.clear))
        return card

    def _show_map(self, data: tuple[CoefficientMap, tuple[int, ...]]) -> None:
        self._map.show(data[0])
        self._map.mark([map_position(data[1])] if data[1] else [])
        caption = _MAP_CAPTION if data[1] else map_caption(self.store.shown)
        self._map_card.display(self._map.model, caption)

    def _follow(self) -> None:
        store = self.store
        is_uniform = store.state.refine == "uniform"
        for part in (self._outside, self._hint, self._weights):
            part.visible = is_uniform and store.library.kind(store.state) == "function"
        self._threshold.visible = self._index.visible = is_uniform
        if store.solved is not None and store.preview is None:
            self._level.end = max(levels.finest_level(store.solved.outcome.fit), 1)
        if self._player.running and self.tab not in (None, store.state.tab):
            self._play_or_stop()

    def _pad(self, padded: bool) -> None:
        state = self.store.state
        self._extending = state.solver if padded else self._extending
        self.store.go(with_solver(state, ZERO_PADDING if padded else self._extending))

    def _tapped(self, point: list[float]) -> None:
        if self.store.solved is not None and self.store.shown.refine == "uniform":
            self.store.update(picked=index_at(self.store.solved.outcome.fit, *point))

    def _typed(self, text: str) -> None:
        index = tuple(map(int, re.findall("[0-9]{1,5}", text)))
        solved = self.store.solved
        valid = solved is not None and levels.valid_index(solved.outcome.fit, index) == index
        parts.mark_invalid(self._index, not valid)
        if valid:
            self.store.update(picked=index)

    def _play_or_stop(self) -> None:
        def play(job: Job) -> None:
            for level in range(finest + 1):
                job.post(partial(self.store.update, level=level))
                job.pause(_FRAME_SECONDS)

        def finish(_: object) -> None:
            self._play.label = "Play"

        finest = round(self._level.end)
        if self._player.running:
            self._player.cancel()
            finish(None)
        else:
            self._play.label = "Stop"
            self._player.start(play, finish, finish)


def _either(name: str) -> Callable[[State], Any]:
    """A locally refined fit has its cards all follow the level."""
    return lambda state: (getattr(state, name), state.level * (state.refine == "local"))


def _partial_sum(outcome: Outcome, key: tuple[int, Window]) -> tuple[Picture, str, str]:
    level, window = min(key[0], levels.finest_level(outcome.fit)), key[1]
    coarse, count = levels.up_to_level(outcome.fit, level)
    limits = picture(outcome, outcome.fit, window).limits
    shown = picture(outcome, coarse, window)
    shown = replace(shown, limits=limits) if shown.values.ndim == 2 else shown
    caption = (
        f"{count:,} of {outcome.unknowns:,} coefficients. Each level adds detail half the size."
    )
    return shown, f"Levels 0 to {level}", caption


def _compression(outcome: Outcome, key: tuple[Any, Window]) -> tuple[Picture, str, str]:
    (power, level), window = key
    if isinstance(outcome, LocalOutcome):
        level = min(level, outcome.depth)
        coarse = levels.up_to_level(outcome.fit, level)[0]
        caption = "What the finer levels have yet to add. They go only where this is large."
        return deviation(outcome, coarse, window), f"Left after level {level}", caption
    threshold = 10.0**power
    compressed, count = levels.thresholded(outcome.fit, threshold)
    caption = (
        f"The change in the fit from keeping the {count:,} coefficients above {plain(threshold)} "
        "of the largest."
    )
    title = f"Compressed to {100 * count / outcome.unknowns:.3g} %"
    return deviation(outcome, compressed, window), title, caption


def _wavelet(outcome: Outcome, key: tuple[Any, Window]) -> tuple[Picture, str, str]:
    (picked, level), window = key
    if isinstance(outcome, LocalOutcome):
        level = min(level, outcome.depth)
        shown, times = levels.local_level(outcome, level, window)
        count = len(outcome.fit.levels[level].values)
        magnified = f", magnified {times:,.0f} times" if times >= 2 else ""
        caption = f"Its {count:,} coefficients (dots) and their sum{magnified}."
        return shown, f"Level {level} alone", caption
    index = levels.valid_index(outcome.fit, picked)
    shown = about_zero(picture(outcome, levels.basis_function(outcome.fit, index), window))
    size = abs(wavelet_coefficients(outcome.fit)[index])
    caption = f"It is of level {max(index).bit_length()}. Its coefficient has size {plain(size)}."
    return shown, f"Wavelet {', '.join(map(str, index))}", caption


def _map(outcome: Outcome, picked: tuple[int, ...]) -> tuple[CoefficientMap, tuple[int, ...]]:
    index = () if isinstance(outcome, LocalOutcome) else levels.valid_index(outcome.fit, picked)
    return coefficient_map(outcome.fit), index
