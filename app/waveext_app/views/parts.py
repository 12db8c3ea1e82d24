"""The styled layouts, text and widgets that views are made of."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from html import escape
from typing import Any, TypeVar

import panel as pn
from bokeh.models import CustomJS, Spacer
from bokeh.models.dom import HTML
from bokeh.models.widgets.buttons import Button

from ..resources import static
from ..work.jobs import Status
from ..work.outputs import SlowOutput
from .notebook import inline_resources

Widget = TypeVar("Widget", bound=pn.widgets.Widget)
_OF_CARDS = {"stage", "cards", "plot-area"}


def styled(sheet: str, classes: str) -> dict[str, Any]:
    """The arguments that give a component a style sheet and its classes."""
    return {"stylesheets": [static(sheet)], "css_classes": classes.split(), "margin": 0}


def box(classes: str, *children: Any, **options: Any) -> pn.Row:
    """A container that layout.css or cards.css arranges by its classes."""
    sheet = "cards.css" if _OF_CARDS.intersection(classes.split()) else "layout.css"
    return pn.Row(*children, **styled(sheet, classes), **options)


def insert(layout: Any, child: Any, index: int | None = None) -> None:
    """Add to a box that may be on screen already; by default at its end."""
    with inline_resources():
        layout.insert(len(layout) if index is None else index, child)


def markup(html: str = "", classes: str = "", **options: Any) -> pn.pane.HTML:
    """Trusted HTML. Whatever a visitor wrote must go through `escape` first."""
    return pn.pane.HTML(html, disable_math=True, **styled("text.css", classes), **options)


class LiveText:
    """Trusted HTML that changes often. A change to `markup` lays out the whole page again."""

    def __init__(self, classes: str) -> None:
        self._html = HTML(html="")
        self.layout = pn.pane.Bokeh(Spacer(elements=[self._html], **styled("text.css", classes)))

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
    return kind(**styled("controls.css", classes), **options)


def button(
    label: str, action: Callable[[], object], classes: str = "", **options: Any
) -> pn.widgets.Button:
    return widget(pn.widgets.Button, classes, label=label, on_click=lambda _: action(), **options)


def script_button(label: str, action: CustomJS, classes: str = "") -> Button:
    """For what a browser allows only in direct answer to a click."""
    made = Button(label=label, **styled("controls.css", classes))
    made.js_on_click(action)
    return made


def slider(
    label: str, low: float, high: float, step: float, classes: str = ""
) -> pn.widgets.FloatSlider:
    options = {"start": low, "end": high, "step": step, "show_value": False, "width": None}
    return pn.widgets.FloatSlider(
        label=label, **styled("controls.css", f"slider {classes}"), **options
    )


def select(label: str, explanation: str, classes: str = "") -> pn.widgets.Select:
    return _explained(pn.widgets.Select, label, explanation, classes)


def text_input(label: str, explanation: str, classes: str = "") -> pn.widgets.TextInput:
    return _explained(pn.widgets.TextInput, label, explanation, classes)


def _explained(kind: type[Widget], label: str, explanation: str, classes: str) -> Widget:
    """With a tooltip made by controls.css. Bokeh's own leave the screen and ignore dark mode."""
    options = styled("controls.css", f"explained {classes}")
    options["stylesheets"].append(f":host {{ --explanation: {css_text(explanation)}; }}")
    return kind(label=label, width=None, **options)


def switch(
    labels: Mapping[Any, str], classes: str = "", **options: Any
) -> pn.widgets.RadioButtonGroup:
    """Buttons of which one is on; ``labels`` has the text for each value."""
    choices = {label: value for value, label in labels.items()}
    return widget(pn.widgets.RadioButtonGroup, classes, options=choices, **options)


def show_value(control: Any, value: Any, options: Mapping[str, Any] | None = None) -> None:
    """Set a widget's value, and perhaps the value for each of its labels."""
    if options is not None and list(options.items()) != list(dict(control.options).items()):
        control.param.update(options=options, value=value)
        control.param.trigger("value")  # the browser knows it by its place among the options
    elif value != control.value:
        control.value = value


def set_class(component: Any, name: str, wanted: bool) -> None:
    if wanted != (name in component.css_classes):
        component.css_classes = [c for c in component.css_classes if c != name] + [name] * wanted


def mark_invalid(control: Any, invalid: bool) -> None:
    set_class(control, "invalid", invalid)


def status_of(output: SlowOutput[Any, Any], activity: str, otherwise: str) -> str:
    """An output's progress, or why it failed."""
    if output.runner.status is not None:
        return progress(output.runner.status, activity)
    return alert(output.failure) or alert(otherwise, "hint")
