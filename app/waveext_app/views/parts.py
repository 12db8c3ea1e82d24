"""The styled layouts, text and widgets that views are made of."""

from __future__ import annotations

import asyncio
import io
import re
from collections.abc import Callable, Mapping
from html import escape
from typing import Any, TypeVar

import panel as pn
from bokeh.models import CustomJS, Plot, Spacer
from bokeh.models.dom import HTML
from bokeh.models.widgets.buttons import Button

from ..model.state import State
from ..resources import static
from ..work.jobs import Status
from ..work.outputs import SlowOutput
from ..work.store import Store
from .notebook import inline_resources

Widget = TypeVar("Widget", bound=pn.widgets.Widget)
_OF_CARDS = {"stage", "cards", "plot-area"}


def _styled(sheet: str, classes: str) -> dict[str, Any]:
    return {"stylesheets": [static(sheet)], "css_classes": classes.split(), "margin": 0}


def box(classes: str, *children: Any, **options: Any) -> pn.Row:
    """A container that layout.css or cards.css arranges by its classes."""
    sheet = "cards.css" if _OF_CARDS.intersection(classes.split()) else "layout.css"
    return pn.Row(*children, **_styled(sheet, classes), **options)


def insert(layout: Any, child: Any, index: int | None = None) -> None:
    """Add to a box that may be on screen already; by default at its end."""
    with inline_resources():
        layout.insert(len(layout) if index is None else index, child)


def markup(html: str = "", classes: str = "", **options: Any) -> pn.pane.HTML:
    """Trusted HTML. Whatever a visitor wrote must go through `escape` first."""
    return pn.pane.HTML(html, disable_math=True, **_styled("text.css", classes), **options)


class LiveText:
    """Trusted HTML that changes often. A change to `markup` lays out the whole page again."""

    def __init__(self, classes: str) -> None:
        self._html = HTML(html="")
        self.layout = pn.pane.Bokeh(Spacer(elements=[self._html], **_styled("text.css", classes)))

    @property
    def text(self) -> str:
        return str(self._html.html)

    @text.setter
    def text(self, html: str) -> None:
        self._html.html = html


def alert(message: str, kind: str = "error") -> str:
    role = "alert" if kind == "error" else "status"
    return f'<p class="{kind}" role="{role}">{escape(message)}</p>' if message else ""


def progress(status: Status, activity: str) -> str:
    text = escape(f"{activity}: {status.text}" if status.text else f"{activity}…")
    bar = f'<progress value="{status.fraction}" aria-label="{activity}"></progress>'
    return f'<p class="busy" role="status">{bar}<span>{text}</span></p>'


def heading(title: str) -> str:
    return f"<h2>{escape(title)}</h2>"


def css_text(text: str) -> str:
    """Any text as a string for a style sheet."""
    return '"' + re.sub(r'["\\<\x00-\x1f]', lambda found: f"\\{ord(found[0]):x} ", text) + '"'


def widget(kind: type[Widget], classes: str = "", **options: Any) -> Widget:
    return kind(**_styled("controls.css", classes), **options)


def button(
    label: str, action: Callable[[], object], classes: str = "", **options: Any
) -> pn.widgets.Button:
    return widget(pn.widgets.Button, classes, label=label, on_click=lambda _: action(), **options)


def script_button(label: str, action: CustomJS, classes: str = "") -> Button:
    """For what a browser allows only in direct answer to a click."""
    made = Button(label=label, **_styled("controls.css", classes))
    made.js_on_click(action)
    return made


def download(
    label: str, name: str, content: Callable[[], bytes | str], **options: Any
) -> pn.widgets.FileDownload:
    async def produce() -> io.BytesIO:
        data = await asyncio.to_thread(content)
        return io.BytesIO(data.encode() if isinstance(data, str) else data)

    return widget(pn.widgets.FileDownload, label=label, filename=name, callback=produce, **options)


def slider(
    label: str, low: float, high: float, step: float, classes: str = ""
) -> pn.widgets.FloatSlider:
    options = {"start": low, "end": high, "step": step, "show_value": False, "width": None}
    return pn.widgets.FloatSlider(
        label=label, **_styled("controls.css", f"slider {classes}"), **options
    )


def select(label: str, explanation: str, classes: str = "") -> pn.widgets.Select:
    return _explained(pn.widgets.Select, label, explanation, classes)


def text_input(label: str, explanation: str, classes: str = "") -> pn.widgets.TextInput:
    return _explained(pn.widgets.TextInput, label, explanation, classes)


def _explained(kind: type[Widget], label: str, explanation: str, classes: str) -> Widget:
    """With a tooltip made by controls.css. Bokeh's own leave the screen and ignore dark mode."""
    options = _styled("controls.css", f"explained {classes}")
    options["stylesheets"].append(f":host {{ --explanation: {css_text(explanation)}; }}")
    return kind(label=label, width=None, **options)


def switch(
    labels: Mapping[Any, str], classes: str = "", **options: Any
) -> pn.widgets.RadioButtonGroup:
    """Buttons of which one is on; ``labels`` has the text for each value."""
    choices = {label: value for value, label in labels.items()}
    return widget(pn.widgets.RadioButtonGroup, classes, options=choices, **options)


class Card(pn.Row):
    """A plot under a title, with perhaps a switch beside the title and controls below.

    ``key`` is its name in a link. `frame` sets ``toggle_size`` and calls `mark`.
    """

    def __init__(
        self, title: str, plot: Plot | None, tool: Any = None, *below: Any, classes: str = ""
    ) -> None:
        self.key = ""
        self.toggle_size: Callable[[], object] = lambda: None
        self._title, self._caption = title, ""
        self._stale = self._behind = False
        self._preview: int | None = None
        # One model for all the text: it is cheap to build, and a change lays out nothing.
        self._text = HTML(html=heading(title))
        self._enlarge = Button(label="Enlarge", **_styled("card_text.css", "enlarge"))
        self._enlarge.on_click(lambda _: self.toggle_size())
        text = Spacer(elements=[self._text, self._enlarge], **_styled("card_text.css", "card-text"))
        self._plot = pn.pane.Bokeh(plot)
        children = (pn.pane.Bokeh(text), tool, box("plot-area", self._plot), *below)
        options = _styled("cards.css", f"card {classes}")
        super().__init__(*(child for child in children if child is not None), **options)

    @property
    def stale(self) -> bool:
        """Set while the card waits for a result of its own."""
        return self._stale

    @stale.setter
    def stale(self, stale: bool) -> None:
        self._stale = stale
        self._write()

    def display(self, plot: Plot | None, caption: str, title: str | None = None) -> None:
        if plot is not self._plot.object:
            self._plot.object = plot
        self._title, self._caption = self._title if title is None else title, caption
        self._write()

    def mark(self, *, enlarged: bool, behind: bool, preview: int | None) -> None:
        self._behind, self._preview = behind, preview
        self._enlarge.label = "Shrink" if enlarged else "Enlarge"
        set_class(self, "enlarged", enlarged)
        self._write()

    def _write(self) -> None:
        is_stale = self._stale or self._behind
        # Not a class: Bokeh lays out the whole page again when one changes.
        self.styles = {"--stale": str(int(is_stale))}
        label = "Out of date" if is_stale else self._preview and f"Preview at n = {self._preview}"
        self._text.html = (
            f'<h2 title="{escape(self._caption)}">{escape(self._title)}</h2>'
            f"{alert(self._caption, 'hint')}{alert(label or '', 'label')}"
        )


def watch(store: Store, callback: Callable[[], object], *names: str) -> None:
    """Call now, and whenever one of these parameters of the store changes."""
    store.param.watch(lambda *_: callback(), list(names or ["state"]))
    callback()


def bind(
    control: Widget,
    store: Store,
    read: str | Callable[[State], Any],
    write: Callable[[Any], object] | None = None,
    choices: Callable[[State], Mapping[Any, str]] | None = None,
) -> Widget:
    """Keep a control and the state in step. ``read`` may name a field, which it then writes too."""
    showing = False

    def show() -> None:
        nonlocal showing
        value = getattr(store.state, read) if isinstance(read, str) else read(store.state)
        changes = {"value": value} if value != control.value else {}
        if choices is not None:
            labels = dict(choices(store.state))
            labels.setdefault(value, str(value))
            options = {label: option for option, label in labels.items()}
            if list(options.items()) != list(dict(control.options).items()):  # type: ignore[attr-defined]
                changes = {"options": options, "value": value}
        showing = True
        try:
            control.param.update(changes)
        finally:
            showing = False

    def changed(event: Any) -> None:
        if showing:
            return
        if write is not None:
            write(event.new)
        else:
            store.update(**{str(read): event.new})

    watch(store, show)
    control.param.watch(changed, "value")
    return control


def set_class(component: Any, name: str, wanted: bool) -> None:
    if wanted != (name in component.css_classes):
        component.css_classes = [c for c in component.css_classes if c != name] + [name] * wanted


def mark_invalid(control: Any, invalid: bool) -> None:
    set_class(control, "invalid", invalid)


def report(output: SlowOutput[Any, Any], line: pn.pane.HTML, activity: str, otherwise: str) -> None:
    """Have a line of text show an output's progress, or why it failed."""

    def show(*_: object) -> None:
        if output.runner.status is not None:
            line.object = progress(output.runner.status, activity)
        else:
            line.object = alert(output.failure.message) or alert(otherwise, "hint")

    output.runner.param.watch(show, "status")
    output.failure.param.watch(show, "message")
    show()
