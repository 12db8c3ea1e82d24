"""Choosing among the fits of a sequence: by their pictures, or with a time slider and a player."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Plot
from bokeh.models.widgets.buttons import Toggle
from bokeh.models.widgets.sliders import Slider

from ..model.experiments.equations import FRAMES, MODES
from ..model.experiments.experiment import Outcome
from ..model.experiments.sequences import Frames, film, pitch, small_pictures
from ..model.thumbnails import signed_thumbnail
from ..plots import base
from ..plots.inbox import inbox, script
from ..resources import static
from ..work.outputs import SlowOutput
from ..work.store import Store
from . import parts
from .base import View
from .binding import bind
from .lazy import LazyBox


class _OfAllFits(View):
    """It computes from the whole sequence, once the hand rests."""

    def _add_output(self, control: str, compute: Callable[[Outcome], Any]) -> SlowOutput[Any, Any]:
        key = self.in_view(lambda kind: kind.sequence_control == control or None)
        output = SlowOutput(
            self.store.new_runner(),
            key,
            lambda outcome, _, job: job.run(lambda _: compute(outcome)),
            self._show,
            lambda: self._show(None),
            of_sequence=True,
        )
        self.store.add(output)
        return output

    def _show(self, data: Any) -> None:
        raise NotImplementedError


class Gallery(_OfAllFits):
    """A button with a picture for each mode, their spectrum, and their sound on a tap."""

    def __init__(self, store: Store, plot: Plot, tab: str | None) -> None:
        super().__init__(store, tab)
        self._buttons = bind(
            parts.switch({mode: str(mode) for mode in range(1, MODES + 1)}, "modes"),
            store,
            lambda: store.state.mode,
            lambda mode: store.update(mode=mode),
        )
        self._spectrum = parts.LiveText("grow")
        self._modes = ColumnDataSource({"pitch": [], "shape": []}, name="modes", tags=[[]])
        plot.js_on_event(Tap, script("strike.js", modes=self._modes, plot=plot))
        self.layout = parts.box("line", self._buttons, self._spectrum.layout)
        self._show(None)
        self._output = self._add_output("pictures", _pictures_and_pitches)
        store.watch(self._render)

    def _show(self, data: tuple[Frames, list[str], list[float]] | None) -> None:
        frames, urls, pitches = data or (None, [], [])
        rules = [
            f'.bk-btn:nth-child({number}) {{ --picture: url("{url}"); }}'
            for number, url in enumerate(urls, 1)
        ]
        self._buttons.stylesheets = [static("controls.css"), static("modes.css"), "\n".join(rules)]
        shapes = np.where(frames.mask, frames.values, np.nan) if frames else np.empty(0)
        self._modes.tags = [frames.box if frames else []]
        self._modes.data = {"pitch": pitches, "shape": [shape.ravel() for shape in shapes]}

    def _render(self) -> None:
        store = self.store
        has_modes = store.solved is not None and store.shown.sequence_control == "pictures"
        if not has_modes and self._output.shown is not None:  # or a tap would still sound
            self._output.clear()
        outcomes = store.solved.outcome.sequence if store.solved and has_modes else ()
        self._spectrum.text = _sticks(list(map(pitch, outcomes)), store.state.mode)


class Player(_OfAllFits):
    """A time slider, and a button that plays all frames in the browser."""

    def __init__(self, store: Store, plots: Sequence[Plot], tab: str | None) -> None:
        super().__init__(store, tab)
        sheets = [static("controls.css"), static("letters.css")]
        style: dict[str, Any] = {"stylesheets": sheets, "margin": 0}
        self._play = Toggle(label="Play", css_classes=["small", "play"], **style)
        self._slider = Slider(
            start=0,
            end=1,
            value=0,
            step=1 / (FRAMES - 1),
            title="",
            show_value=False,
            css_classes=["slider", "fill"],
            **style,
        )
        self._slider.on_change("value", lambda attr, old, new: self._go_to(new))
        self._film = ColumnDataSource({"frame": [], "mask": []}, name="film", tags=[[]])
        given = {"film": self._film, "plots": list(plots), "slider": self._slider}
        self._play.js_on_change("active", script("film.js", inbox=inbox(self._go_to), **given))
        label = parts.markup(parts.alert("Time", "hint"))
        row = parts.box("line letter", self._play, label, self._slider)
        row.stylesheets = [*row.stylesheets, static("letters.css")]
        self.layout = parts.box("line", row)
        self._output = self._add_output("time", film)
        store.watch(self._render)

    def _go_to(self, time: float) -> None:
        if round(time, 4) != self.store.state.time:
            self.store.update(time=round(time, 4))

    def _show(self, frames: Frames | None) -> None:
        if frames is None:
            return base.clear_data(self._film)
        images = [np.ascontiguousarray(values.T) for values in frames.values]
        mask = np.ascontiguousarray(frames.mask.T, np.uint8)
        self._film.tags = [frames.box]
        self._film.data = {"frame": images, "mask": [mask] + [np.empty(0)] * (len(images) - 1)}

    def _render(self) -> None:
        store, output = self.store, self._output
        self._slider.value = store.state.time
        is_wanted = store.shown.sequence_control == "time" and self.tab in (None, store.state.tab)
        is_ready = is_wanted and output.shown is not None and not (output.lags or store.stale)
        self._play.update(disabled=not is_ready, active=self._play.active and is_ready)


class Sequences(View):
    """Whichever of the two the kind of problem asks for."""

    def __init__(self, store: Store, plots: Sequence[Plot], tab: str | None = None) -> None:
        super().__init__(store, tab)
        builders: dict[str, Callable[[], View]] = {
            "pictures": lambda: Gallery(store, plots[0], tab),
            "time": lambda: Player(store, plots, tab),
        }
        box: LazyBox[str] = LazyBox("stack above", lambda name: builders[name]().layout)
        self.layout = box.layout
        self.watch(lambda: box.show(*filter(None, [store.kind.sequence_control])))


def _pictures_and_pitches(outcome: Outcome) -> tuple[Frames, list[str], list[float]]:
    frames = small_pictures(outcome)
    urls = [signed_thumbnail(values, frames.mask) for values in frames.values]
    return frames, urls, list(map(pitch, outcome.sequence))


def _sticks(pitches: Sequence[float], chosen: int) -> str:
    """The spectrum as a picture: a line at each pitch, from 0 to a little above the highest."""
    if not pitches:
        return ""
    top = 1.03 * max(pitches)
    sticks = "".join(
        f'<line x1="{100 * hertz / top:.2f}%" x2="{100 * hertz / top:.2f}%" y1="{y}" y2="28" '
        f'class="{"chosen" * (mode == chosen)}"/>'
        for mode, hertz in enumerate(pitches, 1)
        for y in [2 if mode == chosen else 10]
    )
    return (
        f'<svg class="spectrum" role="img" aria-label="The pitches of the modes">{sticks}'
        '<line x1="0" x2="100%" y1="28" y2="28"/><text y="41">Spectrum: 0</text>'
        f'<text x="100%" y="41" text-anchor="end">{top:.0f} Hz</text></svg>'
    )
