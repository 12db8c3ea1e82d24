"""Messages that belong to no control."""

from __future__ import annotations

from ..work.store import Store
from . import parts
from .base import View


class Toast(View):
    """Floats over the page: a solve that takes long, or why one was refused."""

    def __init__(self, store: Store, *, fixed: bool = False) -> None:
        super().__init__(store)
        self._text, self._cancel = parts.markup(), parts.button("Cancel", store.stop, "small")
        classes = "toast fixed" if fixed else "toast"
        self.layout = parts.box(classes, self._text, self._cancel, visible=False)

    def render(self, *, tells_mistakes: bool) -> None:
        """Mistakes are for when the controls, which usually tell them, are out of sight."""
        status, mistake = self.store.runner.status, self.store.mistake
        html = parts.alert(mistake.message) if mistake and tells_mistakes else ""
        if status is not None:
            html = parts.progress(status, "Solving")
        self.layout.visible = bool(html)
        if html:
            self._text.object, self._cancel.visible = html, status is not None


class Notice(View):
    """Stands above the plots until it is dismissed, or the visitor moves on."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        text = parts.markup(classes="grow")
        dismiss = parts.button("Dismiss", lambda: store.tell(""), "small")
        self.layout = parts.box("drawer line notice", text, dismiss)
        store.watch(lambda: text.param.update(object=parts.alert(store.notice, "warning")))
