"""The whole dashboard. Tabs and drawers are built when they are first opened."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn
from bokeh.models import Spacer

from ..model import link
from ..plots.inbox import script
from ..resources import static
from ..work.store import Store
from . import parts
from .az import InsideAZ
from .base import View
from .compare import Compare
from .controls import Controls
from .course import lesson_of
from .data import Data
from .figures import Busy
from .fit import Fit
from .lessons import LessonList, LessonStrip
from .levels import Levels
from .options import Options
from .share import Share
from .wavelets import Wavelets

TABS: dict[str, tuple[str, Callable[[Store, str | None], View]]] = {
    "fit": ("Fit", Fit),
    "compare": ("Compare", Compare),
    "az": ("Inside AZ", InsideAZ),
    "levels": ("Levels", Levels),
    "wavelets": ("Wavelets", Wavelets),
}
_LEAST_WIDTH = 330  # leaves a plot 220 pixels between its axes
_BRAND = (
    '<h1><svg viewBox="0 0 28 28" aria-hidden="true">'
    '<path d="M2 16c4 0 4 6 6 6s3-18 6-18 4 18 6 18 2-6 6-6"/></svg>waveext</h1>'
)


class LazyViews:
    """Shows at most one of several views, and builds each when it is first wanted."""

    def __init__(self, builders: Mapping[str, Callable[[], View]]) -> None:
        self._builders = builders
        self._built: dict[str, View] = {}
        self.layout = parts.box("stack", visible=False)

    def open(self, name: str | None) -> None:
        if name is not None and name not in self._built:
            self._built[name] = self._builders[name]()
            parts.insert(self.layout, self._built[name].layout)
        for other, view in self._built.items():
            view.layout.visible = other == name
        self.layout.visible = name is not None


def frame(store: Store, *content: Any, served: bool = False) -> pn.Row:
    """The root of a display: it has the colours, the busy indicator and the address bar."""
    signal = Spacer(visible=False)
    signal.js_on_change(
        "tags", script("address_and_scheme.js", served=served, initial=store.state.scheme)
    )
    root = parts.box("", *content, Busy(store, fixed=served).layout, signal)
    root.stylesheets = [static("theme.css")]
    root.param.update(sizing_mode="stretch_width", min_width=0 if served else _LEAST_WIDTH)

    def follow() -> None:
        guided = bool(store.state.lesson)
        root.css_classes = [
            "explorer",
            store.state.scheme,
            *["page"] * served,
            *["guided"] * guided,
        ]
        signal.tags = [link.encode(store.state) if served else "", store.state.scheme]

    parts.watch(store, follow)
    return root


class Page(View):
    def __init__(self, store: Store, *, served: bool = False) -> None:
        super().__init__(store)
        self._tabs = LazyViews(
            {name: partial(build, store, name) for name, (_, build) in TABS.items()}
        )
        drawers: dict[str, Callable[[], View]] = {
            "Lessons": lambda: LessonList(store, self._close_drawer),
            "Your data": lambda: Data(store),
            "Share": lambda: Share(store, served=served),
            "Options": lambda: Options(store),
        }
        self._drawers = LazyViews(drawers)
        self._extras = LazyViews({"lesson": lambda: LessonStrip(store)})
        self._notices = LazyViews({"notice": lambda: Notice(store)})
        self._menu = parts.widget(pn.widgets.CheckButtonGroup, "quiet menu", options=list(drawers))
        self._menu.param.watch(self._toggle_drawer, "value")
        labels = {name: label for name, (label, _) in TABS.items()}
        tabs = parts.bind(parts.switch(labels, "tabs"), store, "tab", self._open_tab)
        header = parts.box("header", *[parts.markup(_BRAND, "brand")] * served, tabs, self._menu)
        above = [views.layout for views in (self._notices, self._drawers, self._extras)]
        main = parts.box("stack main", *above, Controls(store).layout, self._tabs.layout)
        parts.watch(store, self._show, "state", "notice")
        self.layout = frame(store, header, main, served=served)

    def _open_tab(self, tab: str) -> None:
        state = self.store.state
        if tab == "compare" and state.pinned is None:
            state = replace(state, pinned=self.store.shown.problem())
        self.store.go(replace(state, tab=tab))

    def _show(self) -> None:
        state = self.store.state
        self._tabs.open(state.tab)
        self._extras.open("lesson" if lesson_of(self.store, state.lesson) else None)
        self._notices.open("notice" if self.store.notice else None)

    def _toggle_drawer(self, event: Any) -> None:
        opened = [name for name in event.new if name not in event.old] or event.new
        if len(event.new) > 1:
            self._menu.value = opened[:1]
        else:
            with self.store.dispatcher.batch():
                self._drawers.open(opened[0] if opened else None)

    def _close_drawer(self) -> None:
        self._menu.value = []


class Notice(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        text = parts.markup(classes="grow")
        dismiss = parts.button("Dismiss", lambda: store.param.update(notice=""), "small")
        self.layout = parts.box("drawer line", text, dismiss)
        parts.watch(
            store, lambda: text.param.update(object=parts.alert(store.notice, "warning")), "notice"
        )
