"""The whole dashboard. Tabs and drawers are built when they are first opened."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import panel as pn

from ..model.state import SETTINGS
from ..resources import static
from ..work.store import Store
from . import parts
from .base import View
from .binding import bind
from .controls import Controls
from .data import Data
from .figures import Warnings
from .frame import frame
from .lazy import LazyBox
from .lessons import LessonList, LessonStrip
from .options import Options
from .share import Share
from .single import TABS
from .toast import Notice

_PRESENT, _CONTROLS = "Present", "Controls"


class Page(View):
    def __init__(self, store: Store, *, served: bool = False) -> None:
        super().__init__(store)
        drawers: dict[str, Callable[[], View]] = {
            "Lessons": lambda: LessonList(store, self._close_drawer),
            "Your data": partial(Data, store),
            "Share": partial(Share, store, served=served),
            "Options": partial(Options, store),
        }
        above = drawers.copy()
        above.update(notice=partial(Notice, store), lesson=partial(LessonStrip, store))
        self._above: LazyBox[str] = LazyBox("stack above", lambda name: above[name]().layout)
        self._tabs: LazyBox[str] = LazyBox("stack", lambda name: TABS[name](store, name).layout)
        self._drawers = list(drawers)
        self._drawer = ""  # the one that is open, which no link holds
        self._menu = parts.widget(pn.widgets.CheckButtonGroup, "quiet menu")
        self._menu.param.watch(lambda event: self._press(event.new), "value")
        switch = parts.switch(SETTINGS["tab"].codec.labels or {}, "tabs")
        tabs = bind(switch, store, lambda: store.state.tab, self._open_tab)
        brand = [parts.markup(static("brand.html"), "brand")] if served else []
        header = parts.box("header", *brand, tabs, self._menu)
        self._controls = Controls(store).layout
        content = self._above.layout, self._controls, self._tabs.layout, Warnings(store).layout
        store.watch(self._render)
        self.layout = frame(store, header, parts.box("stack main", *content), served=served)

    def _open_tab(self, tab: str) -> None:
        state = replace(self.store.state, tab=tab)
        if tab == "compare" and state.pinned is None:
            state = replace(state, pinned=self.store.shown.state.problem())
        self.store.go(state)

    def _pressed(self) -> list[str]:
        is_present = self.store.state.present
        is_open = self._drawer in self._drawers or (self._drawer and is_present)
        return [self._drawer] * bool(is_open) + [_PRESENT] * is_present

    def _render(self) -> None:
        store, state, pressed = self.store, self.store.state, self._pressed()
        entries = [*[_CONTROLS] * state.present, *self._drawers, _PRESENT]
        parts.show_value(self._menu, pressed, {name: name for name in entries})
        parts.set_class(self._controls, "unfolded", _CONTROLS in pressed)
        strips = {"notice": store.notice, "lesson": store.library.lesson(state.lesson)}
        drawers = [name for name in pressed if name in self._drawers]
        self._above.show(*drawers, *(name for name in strips if strips[name]))
        self._tabs.show(state.tab)

    def _press(self, pressed: list[str]) -> None:
        for name in set(pressed) ^ set(self._pressed()):
            with self.store.changing():
                if name == _PRESENT:
                    self._drawer = ""
                    self.store.update(present=name in pressed)
                elif name in pressed or name == self._drawer:
                    self._drawer = name if name in pressed else ""

    def _close_drawer(self) -> None:
        with self.store.changing():
            self._drawer = ""
