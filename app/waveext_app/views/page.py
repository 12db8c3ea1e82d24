"""The whole dashboard. Tabs and drawers are built when they are first opened."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from ..resources import static
from ..work.store import Store
from . import parts
from .base import View
from .controls import Controls
from .course import lesson_of
from .data import Data
from .frame import frame
from .lessons import LessonList, LessonStrip
from .options import Options
from .share import Share
from .single import TABS

_PRESENT, _CONTROLS = "Present", "Controls"


class LazyViews:
    """Shows some of several views, and builds each when it is first wanted."""

    def __init__(self, builders: Mapping[str, Callable[[], View]], classes: str = "") -> None:
        self._builders = builders
        self._built: dict[str, View] = {}
        self.layout = parts.box(f"stack {classes}", visible=False)

    def open(self, *names: str) -> None:
        for name in names:
            if name not in self._built:
                self._built[name] = self._builders[name]()
                parts.insert(self.layout, self._built[name].layout)
        for name, view in self._built.items():
            view.layout.visible = name in names
        self.layout.visible = bool(names)


class Page(View):
    def __init__(self, store: Store, *, served: bool = False) -> None:
        super().__init__(store)
        self._tabs = LazyViews(
            {name: partial(build, store, name) for name, (_, build) in TABS.items()}
        )
        drawers: dict[str, Callable[[], View]] = {
            "Lessons": lambda: LessonList(store, partial(self._open_drawer, None)),
            "Your data": lambda: Data(store),
            "Share": lambda: Share(store, served=served),
            "Options": lambda: Options(store),
        }
        strips: dict[str, Callable[[], View]] = {
            "lesson": partial(LessonStrip, store),
            "notice": partial(Notice, store),
        }
        self._above = LazyViews({**drawers, **strips}, "above")
        self._drawers = list(drawers)
        self._drawer: str | None = None
        self._pressed: list[str] = []
        self._menu = parts.widget(pn.widgets.CheckButtonGroup, "quiet menu")
        self._menu.param.watch(self._press, "value")
        labels = {name: label for name, (label, _) in TABS.items()}
        tabs = parts.bind(parts.switch(labels, "tabs"), store, "tab", self._open_tab)
        brand = [parts.markup(static("brand.html"), "brand")] if served else []
        header = parts.box("header", *brand, tabs, self._menu)
        self._controls = Controls(store).layout
        main = parts.box("stack main", self._above.layout, self._controls, self._tabs.layout)
        parts.watch(store, self._show, "state", "notice")
        self.layout = frame(store, header, main, served=served)

    def _open_tab(self, tab: str) -> None:
        state = self.store.state
        if tab == "compare" and state.pinned is None:
            state = replace(state, pinned=self.store.shown.problem())
        self.store.go(replace(state, tab=tab))

    def _show(self) -> None:
        state = self.store.state
        entries = [_CONTROLS] * state.present + self._drawers
        if self._drawer not in entries:
            self._drawer = None
        opened = [self._drawer] if self._drawer else []
        self._pressed = opened + [_PRESENT] * state.present
        self._menu.param.update(options=[*entries, _PRESENT], value=self._pressed)
        parts.set_class(self._controls, "unfolded", self._drawer == _CONTROLS)
        strips = {"lesson": lesson_of(self.store, state.lesson), "notice": self.store.notice}
        wanted = [name for name in opened if name != _CONTROLS]
        self._above.open(*wanted, *(name for name in strips if strips[name]))
        self._tabs.open(state.tab)

    def _press(self, event: Any) -> None:
        for name in set(event.new) ^ set(self._pressed):
            if name == _PRESENT:
                self._drawer = None
                self.store.update(present=name in event.new)
            elif name in event.new or name == self._drawer:
                self._open_drawer(name if name in event.new else None)

    def _open_drawer(self, name: str | None) -> None:
        self._drawer = name
        with self.store.dispatcher.batch():
            self._show()


class Notice(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        text = parts.markup(classes="grow")
        dismiss = parts.button("Dismiss", lambda: store.param.update(notice=""), "small")
        self.layout = parts.box("drawer line", text, dismiss)
        parts.watch(
            store, lambda: text.param.update(object=parts.alert(store.notice, "warning")), "notice"
        )
