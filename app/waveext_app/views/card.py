"""A plot under a title."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn
from bokeh.models import Plot, Spacer
from bokeh.models.dom import HTML
from bokeh.models.widgets.buttons import Button

from . import parts


class Card(pn.Row):
    """A plot under a title, with perhaps a switch beside the title and controls below.

    ``key`` is its name in a link. `frame` sets ``toggle_size`` and calls `mark`. A view sets
    ``lags`` while the card waits for a result of its own.
    """

    def __init__(
        self, title: str, plot: Plot | None, tool: Any = None, *below: Any, classes: str = ""
    ) -> None:
        self.key, self.lags = "", False
        self.toggle_size: Callable[[], object] = lambda: None
        self._title, self._caption, self._label = title, "", ""
        self._marks: tuple[bool, bool, int | None] | None = None
        # One model for all the text: it is cheap to build, and a change lays out nothing.
        self._text = HTML(html=parts.heading(title))
        self._enlarge = Button(label="Enlarge", **parts.styled("card_text.css", "enlarge"))
        self._enlarge.on_click(lambda _: self.toggle_size())
        style = parts.styled("card_text.css", "card-text")
        text = Spacer(elements=[self._text, self._enlarge], **style)
        self._areas: dict[str | None, Any] = {plot.name if plot else None: _area(plot)}
        children = (pn.pane.Bokeh(text), tool, *self._areas.values(), *below)
        options = parts.styled("cards.css", f"card {classes}")
        super().__init__(*(child for child in children if child is not None), **options)

    def display(self, plot: Plot | None, caption: str, title: str | None = None) -> None:
        """A plot takes the place of one of the same name, and hides the others; see `LazyBox`."""
        name = plot.name if plot else None
        if name not in self._areas:
            after = self.index(next(reversed(self._areas.values())))
            self._areas[name] = _area(plot)
            parts.insert(self, self._areas[name], after + 1)
        elif plot is not (pane := self._areas[name][0]).object:
            pane.object = plot
        for each, area in self._areas.items():
            area.visible = each == name
        self._title, self._caption = self._title if title is None else title, caption
        self._write()

    def mark(self, *, enlarged: bool, behind: bool, preview: int | None) -> None:
        is_stale = self.lags or behind
        if (marks := (enlarged, is_stale, preview)) == self._marks:  # as in most frames of a drag
            return
        self._marks = marks
        self._label = "Out of date" if is_stale else f"Preview at n = {preview}" if preview else ""
        self._enlarge.label = "Shrink" if enlarged else "Enlarge"
        parts.set_class(self, "enlarged", enlarged)
        # Not a class: Bokeh lays out the whole page again when one changes.
        self.styles = {"--stale": str(int(is_stale))}
        self._write()

    def _write(self) -> None:
        self._text.html = (
            f'<h2 title="{escape(self._caption)}">{escape(self._title)}</h2>'
            f"{parts.alert(self._caption, 'hint')}{parts.alert(self._label, 'label')}"
        )


def _area(plot: Plot | None) -> pn.Row:
    return parts.box("plot-area", pn.pane.Bokeh(plot))
