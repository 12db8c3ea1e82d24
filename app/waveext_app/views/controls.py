"""The controls that are always on screen. The kind of problem says which they are."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import panel as pn

from ..model.controls import Control
from ..model.domains import DOMAIN, SPACE, TYPED, is_typed
from ..model.experiments.experiment import Outcome
from ..model.kinds.base import Kind
from ..model.kinds.function import WAVELET_TAB
from ..model.state import SETTINGS
from ..work.store import Store
from . import parts
from .base import View
from .binding import widget_for
from .exports import export_button
from .lazy import LazyBox
from .letters import Letters

_ABOUT, _MESSAGE, _LETTERS = "about", "message", "letters"


class Group:
    """Controls in a row, then the labels of downloads, then lines of text."""

    def __init__(self, store: Store, classes: str) -> None:
        self._store = store
        self._box: LazyBox[Control | str] = LazyBox(classes, self._build)
        self.layout = self._box.layout
        self._message_classes = "whole spills" if "domain" in classes else "whole"

    def show(self, controls: Sequence[Control], blamed: str, *extras: str) -> None:
        """Mark the last control of the ``blamed`` setting."""
        self._box.show(*controls, *extras)
        marked = [each for each in controls if each.setting == blamed][-1:]
        for each in controls:
            parts.mark_invalid(self._box.children[each], each in marked)

    def __getitem__(self, extra: str) -> Any:
        return self._box.children[extra]

    def _build(self, key: Control | str) -> Any:
        if isinstance(key, Control):
            return widget_for(self._store, key)
        if key in (_ABOUT, _MESSAGE):
            return parts.markup(classes=self._message_classes)
        is_first = key == next(iter(self._store.kind.downloads()))
        classes = "beside primary" if is_first else "beside"
        return export_button(self._store, key, "", partial(_download, key), classes)


class Controls(View):
    layout: pn.Row

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._groups: dict[str, Group] = {}
        self._box: LazyBox[str] = LazyBox("controls", self._build)
        self.layout = self._box.layout
        store.watch(self._render)

    def _build(self, name: str) -> Any:
        if name == _MESSAGE:
            return parts.markup(classes="whole")
        if name == _LETTERS:
            return Letters(self.store).layout
        self._groups[name] = Group(self.store, f"group {name}")
        return self._groups[name].layout

    def _render(self) -> None:
        store, kind = self.store, self.store.kind
        if store.state.tab == "wavelets":  # which is about no problem
            self._box.show("method")
            self._groups["method"].show(WAVELET_TAB, "")
            return
        groups = {"domain": (SPACE, DOMAIN), **kind.controls}
        groups.pop("options", None)
        last = next(reversed(groups))
        groups |= {"typed": TYPED} if is_typed(store.state) else {}
        places = {each.setting: name for name, group in groups.items() for each in group}
        blamed, message = self._blame(places)
        place = places.get(blamed, _MESSAGE) if message else None
        self._box.show(
            *groups, *[_LETTERS] * bool(kind.letters()), *[_MESSAGE] * (place == _MESSAGE)
        )
        downloads, about = kind.downloads(), kind.about()
        for name, controls in groups.items():
            extras = [*downloads, *[_ABOUT] * bool(about)] if name == last else []
            self._groups[name].show(controls, blamed, *extras, *[_MESSAGE] * (name == place))
        for label, download in downloads.items():
            is_off = download.content is None or store.mistake is not None
            self._groups[last][label].param.update(filename=download.file_name, disabled=is_off)
        if about:
            self._groups[last][_ABOUT].object = parts.alert(about, "hint")
        if place is not None:
            line = self._box.children[place] if place == _MESSAGE else self._groups[place][_MESSAGE]
            line.object = parts.alert(message)

    def _blame(self, offered: dict[str, str]) -> tuple[str, str]:
        """The setting at fault, if it has a control here, and what to say."""
        mistake = self.store.mistake
        if mistake is None:
            return "", ""
        if here := [name for name in mistake.settings if name in offered]:
            return here[-1], mistake.message
        options = {each.setting for each in self.store.kind.controls.get("options", ())}
        labels = [SETTINGS[name].label for name in mistake.settings if name in options]
        return "", f"{labels[-1]}, under Options: {mistake.message}" if labels else mistake.message


def _download(label: str, outcome: Outcome, kind: Kind[Any]) -> bytes:
    download = kind.downloads().get(label)
    if download is None or download.content is None:
        raise ValueError("The data have changed.")
    return download.content(outcome)
