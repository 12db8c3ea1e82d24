"""A slider for each free letter of the formulas, with its range and a play button."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from bokeh.models.widgets.buttons import Toggle

from ..model.letters import letters_of, range_of, step_of, value_of, with_letter
from ..model.link_fields import BY_LETTER
from ..model.state import State
from ..resources import static
from ..work.store import Mistake, Store
from . import parts
from .base import View
from .group import Group
from .pointer import Hand
from .sliders import bind_live

_SWEEP_SECONDS = 8.0  # from one end of the range to the other
_VALUE, _RANGE = (BY_LETTER[prefix][1] for prefix in ("param.", "range."))


class Letters(Group):
    layout: pn.Row

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._sliders: dict[str, LetterSlider] = {}
        self.arrange("letters", [], {"params": []})

    def offer(self, letters: tuple[str, ...]) -> None:
        for letter in letters:
            if letter not in self._sliders:
                self._sliders[letter] = LetterSlider(self.store, letter)
                parts.insert(self.layout, self._sliders[letter].layout, len(self.layout) - 1)
        for letter, slider in self._sliders.items():
            slider.layout.visible = letter in letters
            if letter not in letters:
                slider.stop()
        self.layout.visible = bool(letters)


class LetterSlider(View):
    def __init__(self, store: Store, letter: str) -> None:
        super().__init__(store)
        self._letter = letter
        self._run: tuple[object, float] = None, 0.0  # its name, and where in the range it began
        self._hand = Hand(store, self._advance)
        self._play = Toggle(
            label=f"Play {letter}",
            stylesheets=[static("controls.css"), static("letters.css")],
            css_classes=["small", "play"],
            margin=0,
        )
        self._play.js_on_change("active", self._hand.script("play.js"))
        self._slider = parts.slider("", 0, 1, 1, "fill")
        parts.watch(store, self._show_range)
        bind_live(self._slider, store, partial(value_of, letter=letter), self._slide)
        self.layout = parts.box(
            "line letter",
            self._play,
            self._number(f"{letter} =", "value", partial(value_of, letter=letter), self._type),
            self._end(f"Lowest {letter}", 0),
            self._slider,
            self._end(f"Highest {letter}", 1),
        )
        self.layout.stylesheets = [*self.layout.stylesheets, static("letters.css")]

    def stop(self) -> None:
        self._play.active = False

    def _number(
        self,
        label: str,
        classes: str,
        read: Callable[[State], float],
        write: Callable[[str], object],
    ) -> pn.widgets.TextInput:
        def typed(text: str) -> None:
            try:
                write(text)
            except ValueError as error:
                self.store.mistake = Mistake("params", f"{label.removesuffix(' =')}: {error}.")
            else:
                self.store.refresh()  # clears the complaint if the number is as it was

        box = parts.widget(pn.widgets.TextInput, f"small {classes}", label=label, width=None)
        box.stylesheets = [*box.stylesheets, static("letters.css")]
        return parts.bind(box, self.store, lambda state: _VALUE.write(read(state)), typed)

    def _end(self, label: str, side: int) -> pn.widgets.TextInput:
        def write(text: str) -> None:
            state = self.store.state
            ends = list(range_of(state, self._letter))
            ends[side] = _VALUE.read(text)
            low, high = _RANGE.read(_RANGE.write(ends))
            self._set(min(max(value_of(state, self._letter), low), high), (low, high))

        return self._number(label, "end", lambda state: range_of(state, self._letter)[side], write)

    def _show_range(self) -> None:
        low, high = range_of(self.store.state, self._letter)
        if (low, high) != (self._slider.start, self._slider.end):
            self._slider.param.update(start=low, end=high, step=step_of(low, high))

    def _set(self, value: float, span: tuple[float, float] | None = None) -> None:
        if self._letter in letters_of(self.store.state):
            self.store.go(with_letter(self.store.state, self._letter, value, span))

    def _type(self, text: str) -> None:
        self.stop()
        self._set(_VALUE.read(text))

    def _slide(self, value: float) -> None:
        self.stop()
        self._set(self._rounded(value))

    def _rounded(self, value: float) -> float:
        """Without the digits that adding up steps leaves behind."""
        step, (low, high) = self._slider.step / 10, range_of(self.store.state, self._letter)
        return min(max(float(f"{round(value / step) * step:.14g}"), low), high)

    def _advance(self, message: dict[str, Any]) -> None:
        """Go up the range from where the value was, and then to and fro."""
        if "seconds" not in message or not self._play.active:
            return
        state = self.store.state
        low, high = range_of(state, self._letter)
        if self._run[0] != message["run"]:
            self._run = message["run"], (value_of(state, self._letter) - low) / (high - low)
        travelled = (self._run[1] + message["seconds"] / _SWEEP_SECONDS) % 2
        self._set(self._rounded(low + (high - low) * min(travelled, 2 - travelled)))
