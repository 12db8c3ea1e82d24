"""Widgets that show the state and change it."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from typing import Any

import panel as pn

from ..model.controls import Control, control
from ..work.store import Store
from . import parts
from .parts import Widget

_NONE = "<None>"  # stands for None in a list, which the browser would show as blank
_REPEAT_SECONDS = 0.3  # changes of a slider that follow sooner come from a key that is held down


def bind(
    widget: Widget,
    store: Store,
    read: Callable[[], Any],
    write: Callable[[Any], object],
    choices: Callable[[], Mapping[Any, str]] | None = None,
) -> Widget:
    """Have a widget show what ``read`` gives, and call ``write`` with what the visitor enters."""
    showing = False

    def render() -> None:
        nonlocal showing
        if store.has_typo and isinstance(widget, pn.widgets.TextInput):
            return  # it may be in this box, and stays there to be corrected
        value, options = read(), None
        if choices is not None:
            labels = dict(choices())
            labels.setdefault(value, str(value))
            options = {label: _NONE if key is None else key for key, label in labels.items()}
            value = _NONE if value is None else value
        showing = True
        try:
            parts.show_value(widget, value, options)
        finally:
            showing = False

    def entered(event: Any) -> None:
        if not showing:
            with store.changing():  # so that it is put right, should nothing come of it
                write(None if choices and event.new == _NONE else event.new)

    store.watch(render)
    widget.param.watch(entered, "value")
    return widget


def bind_text(
    box: pn.widgets.TextInput,
    store: Store,
    setting: str,
    read: Callable[[], str],
    write: Callable[[str], object],
) -> pn.widgets.TextInput:
    """As `bind`. A ValueError from ``write`` is told as a mistake in that setting."""

    def typed(text: str) -> None:
        try:
            write(text)
        except ValueError as error:
            label = str(box.label).removesuffix(" =")
            store.complain(setting, f"{label}: {str(error).rstrip('.')}.")

    return bind(box, store, read, typed)


def bind_slider(
    slider: pn.widgets.FloatSlider,
    store: Store,
    read: Callable[[], float],
    write: Callable[[float], object],
    ends: Callable[[], tuple[float, float]] | None = None,
) -> pn.widgets.FloatSlider:
    """As `bind`, and the store knows that a hand is moving until it lets go.

    ``ends`` gives its range, if that changes. The value never lies outside, even for a moment:
    the browser would clamp it, and report that as a move.
    """
    last_rest = -_REPEAT_SECONDS

    def let_go(_: object) -> None:
        nonlocal last_rest
        if store.is_moving(slider):
            before, last_rest = last_rest, time.monotonic()
            store.release(slider, amends=last_rest - before < _REPEAT_SECONDS)

    def move(value: float) -> None:
        with store.gesture(slider, moving=True):
            write(value)
        if value == slider.value_throttled:
            let_go(None)

    slider.param.watch(let_go, "value_throttled", precedence=1)
    if ends is None:
        return bind(slider, store, read, move)

    def set_ends(*others: float) -> None:
        slider.param.update(start=min(*ends(), *others), end=max(*ends(), *others))

    store.watch(lambda: set_ends(slider.start, slider.end))
    bind(slider, store, read, move)
    store.watch(set_ends)
    return slider


def widget_for(store: Store, described: Control) -> pn.widgets.Widget:
    """A labelled list or box."""
    texts = described.label, described.explanation, described.width
    if described.choices is not None:
        return _bound_to(parts.select(*texts), store, described)
    box = parts.text_input(*texts)
    box.placeholder = described.placeholder
    return bind_text(box, store, described.setting, *_accessors(store, described))


def switch_for(store: Store, setting: str, classes: str = "") -> pn.widgets.RadioButtonGroup:
    """A button for each choice of a setting."""
    return _bound_to(parts.switch({}, classes), store, control(setting))


def _bound_to(widget: Widget, store: Store, described: Control) -> Widget:
    choices = described.choices
    assert choices is not None
    read, write = _accessors(store, described)
    return bind(widget, store, read, write, lambda: choices(store.state, store.library))


def _accessors(store: Store, described: Control) -> tuple[Callable[[], Any], Callable[[Any], None]]:
    return (
        lambda: described.read(store.state, store.library),
        lambda value: store.go(described.write(store.state, store.library, value)),
    )
