"""The root of a display: its colours and modes, the busy indicator and the address bar."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import panel as pn
from bokeh.models import Spacer

from ..plots.inbox import script
from ..resources import static
from ..work.store import Store
from . import parts
from .address import AddressBar
from .card import Card
from .toast import Toast

_LEAST_WIDTH = 330  # leaves a map 260 pixels between its axes


def frame(store: Store, *content: Any, served: bool = False, view: str = "") -> pn.Row:
    """``view`` names the content if that is only a part of the dashboard."""
    signal = Spacer(visible=False)
    signal.js_on_change("tags", script("scheme.js"))
    signals = [signal, AddressBar(store).model] if served else [signal]
    toast = Toast(store, fixed=served)
    root = parts.box("", *content, toast.layout, *signals)
    root.stylesheets = [static("theme.css")]
    root.param.update(sizing_mode="stretch_width", min_width=0 if served else _LEAST_WIDTH)

    def toggle(name: str) -> None:
        store.update(enlarged="" if store.state.enlarged == name else name)

    def render() -> None:
        state = store.state
        tab = view or state.tab
        is_solution = tab != "wavelets"
        cards = {card.key or f"{tab}{i}": card for i, card in enumerate(_cards_in(root), 1)}
        enlarged = state.enlarged if len(cards) > 1 and state.enlarged in cards else None
        for name, card in cards.items():
            card.toggle_size = partial(toggle, name)
            card.mark(
                enlarged=name == enlarged,
                behind=store.stale and is_solution,
                preview=store.preview if is_solution and name != "timing" else None,
            )
        is_embedded = served and view not in ("", "controls")
        toast.render(tells_mistakes=is_solution and bool(state.present or enlarged or is_embedded))
        modes = {
            "page": served,
            "single": len(cards) == 1,
            "fit": tab == "fit",
            "guided": state.lesson,
            "curves": store.shown.state.dimension == 1,
            "present": state.present,
            "enlarged": enlarged,
        }
        root.css_classes = ["explorer", state.scheme, *(name for name in modes if modes[name])]
        signal.tags = [state.scheme]

    store.watch(render, last=True)  # the views have then said which of their cards lag
    return root


def _cards_in(layout: Any) -> Iterator[Card]:
    if isinstance(layout, Card):
        yield layout
    elif isinstance(layout, pn.Row) and layout.visible:
        for child in layout.objects:
            yield from _cards_in(child)
