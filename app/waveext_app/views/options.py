"""The drawer with the less common choices."""

from __future__ import annotations

import panel as pn

from ..model.controls import control
from ..model.kinds.function import solver_choices
from ..work.store import Store
from . import parts
from .base import View
from .binding import bind
from .controls import Group


class Options(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._group = Group(store, "line options")
        self._overlay = bind(
            parts.widget(pn.widgets.CheckButtonGroup, "small chips", options=self._solvers()),
            store,
            lambda: [name for name in self._solvers() if name in store.state.overlay],
            lambda names: store.update(overlay=tuple(names)),
        )
        title = parts.markup("<h3>Also in the timing plot</h3>")
        self._rivals = parts.box("labelled grow", title, self._overlay)
        self.layout = parts.box("drawer", self._group.layout, self._rivals)
        store.watch(self._render)

    def _solvers(self) -> list[str]:
        return list(solver_choices(self.store.state, self.store.library))

    def _render(self) -> None:
        kind, mistake = self.store.kind, self.store.mistake
        blamed = mistake.settings[-1] if mistake and mistake.settings else ""
        self._group.show([*kind.controls.get("options", ()), control("scheme")], blamed)
        self._overlay.options = self._solvers()
        self._rivals.visible = kind.offers("wavelet")
