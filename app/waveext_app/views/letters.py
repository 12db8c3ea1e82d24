"""A slider for each free letter of the formulas, with its range and a play button."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from bokeh.models.widgets.buttons import Toggle

from ..model.letters import range_of, step_of, value_of, with_end, with_letter
from ..model.state import SETTINGS
from ..resources import static
from ..work.store import Store
from . import parts
from .base import View
from .binding import bind_slider, bind_text
from .lazy import LazyBox
from .pointer import Hand

_SWEEP_SECONDS = 8.0  # from one end of the range to the other
_NUMBER = SETTINGS["params"].codec


class Letters(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        box: LazyBox[str] = LazyBox("line", lambda letter: LetterSlider(store, letter).layout)
        self.layout = parts.box("group letters", box.layout)
        parts.set_class(box.layout, "whole", True)
        store.watch(lambda: box.show(*store.kind.letters()))


class LetterSlider(View):
    def __init__(self, store: Store, letter: str) -> None:
        super().__init__(store)
        self._letter = letter
        self._run: tuple[object, float] | None = None  # its name, and where in the range it began
        self._hand = Hand(store, self._advance)
        self._play = Toggle(
            label=f"Play {letter}",
            stylesheets=[static("controls.css"), static("letters.css")],
            css_classes=["small", "play"],
            margin=0,
        )
        self._play.js_on_change("active", self._hand.script("play.js"))
        self._slider = parts.slider("", 0, 1, 1, "fill")
        store.watch(self._render)
        bind_slider(self._slider, store, self._value, self._slide, self._range)
        low, high = (
            self._box(label, "end", partial(self._end, side), partial(self._set_end, side))
            for side, label in enumerate([f"Lowest {letter}", f"Highest {letter}"])
        )
        value = self._box(f"{letter} =", "value", self._value, self._type)
        self.layout = parts.box("line letter", self._play, value, low, self._slider, high)
        self.layout.stylesheets = [*self.layout.stylesheets, static("letters.css")]

    def _box(
        self, label: str, classes: str, read: Callable[[], float], write: Callable[[float], object]
    ) -> pn.widgets.TextInput:
        box = parts.widget(pn.widgets.TextInput, f"small {classes}", label=label, width=None)
        box.stylesheets = [*box.stylesheets, static("letters.css")]
        return bind_text(
            box,
            self.store,
            "params",
            lambda: _NUMBER.write(read()),
            lambda text: write(_NUMBER.read(text)),
        )

    def _render(self) -> None:
        store = self.store
        self._slider.step = step_of(*self._range())
        is_offered = self._letter in store.kind.letters() and store.state.tab != "wavelets"
        was_stopped = self._run is not None and not store.is_moving(self._hand)  # as Back does
        if was_stopped or not is_offered:
            self._stop()

    def _stop(self) -> None:
        self._play.active, self._run = False, None

    def _value(self) -> float:
        return value_of(self.store.state, self._letter)

    def _range(self) -> tuple[float, float]:
        return range_of(self.store.state, self._letter)

    def _end(self, side: int) -> float:
        return self._range()[side]

    def _set_end(self, side: int, end: float) -> None:
        self.store.go(with_end(self.store.state, self._letter, side, end))

    def _set(self, value: float) -> None:
        if self._letter in self.store.kind.letters():
            self.store.go(with_letter(self.store.state, self._letter, value))

    def _type(self, value: float) -> None:
        self._stop()
        self._set(value)

    def _slide(self, value: float) -> None:
        self._type(self._rounded(value))

    def _rounded(self, value: float) -> float:
        """Without the digits that adding up steps leaves behind."""
        step, (low, high) = self._slider.step / 10, self._range()
        return min(max(float(f"{round(value / step) * step:.14g}"), low), high)

    def _advance(self, message: dict[str, Any]) -> None:
        """Go up the range from where the value was, and then to and fro."""
        if "seconds" not in message or not self._play.active:
            self._run = None
            return
        low, high = self._range()
        if self._run is None or self._run[0] != message["run"]:
            self._run = message["run"], (self._value() - low) / (high - low)
        travelled = (self._run[1] + message["seconds"] / _SWEEP_SECONDS) % 2
        self._set(self._rounded(low + (high - low) * min(travelled, 2 - travelled)))
