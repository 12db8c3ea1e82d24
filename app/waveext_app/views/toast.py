"""The line that floats over the page."""

from __future__ import annotations

from ..work.store import Store
from . import parts
from .base import View


class Toast(View):
    """Shows a solve that takes long, with a button to give it up, or why one was refused."""

    def __init__(self, store: Store, *, fixed: bool = False) -> None:
        super().__init__(store)
        self._tells_mistakes = False
        self._text, self._cancel = parts.markup(), parts.button("Cancel", store.stop, "small")
        classes = "toast fixed" if fixed else "toast"
        self.layout = parts.box(classes, self._text, self._cancel, visible=False)
        store.runner.param.watch(lambda _: self._show(), "status")
        store.param.watch(lambda _: self._show(), "mistake")

    def tell_mistakes(self, wanted: bool) -> None:
        """For when the controls, which usually tell them, are out of sight."""
        if wanted != self._tells_mistakes:
            self._tells_mistakes = wanted
            self._show()

    def _show(self) -> None:
        status, mistake = self.store.runner.status, self.store.mistake
        html = parts.alert(mistake.message) if mistake and self._tells_mistakes else ""
        if status is not None:
            html = parts.progress(status, "Solving")
        self.layout.visible = bool(html)
        if html:
            self._text.object, self._cancel.visible = html, status is not None
