"""A row of controls that can be blamed for a mistake."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..work.store import Mistake
from . import parts
from .base import View


class Group(View):
    """Controls in a row. A mistake in one of them is spelled out underneath."""

    def arrange(self, classes: str, controls: list[Any], blamed: Mapping[str, list[Any]]) -> None:
        """``blamed`` has the controls to mark for each of the engine's arguments."""
        self._blamed = blamed
        self._message = parts.markup(classes="whole")
        self.layout = parts.box(f"group {classes}", *controls, self._message)
        parts.watch(self.store, self._show_mistake, "mistake")

    def is_answerable(self) -> bool:
        return True

    def _show_mistake(self) -> None:
        mistake = self.store.mistake
        if mistake is None or mistake.argument not in self._blamed or not self.is_answerable():
            mistake = Mistake("", "")
        self._message.object = parts.alert(mistake.message)
        marked = self._blamed.get(mistake.argument, [])
        for control in {control for controls in self._blamed.values() for control in controls}:
            parts.mark_invalid(control, control in marked)
