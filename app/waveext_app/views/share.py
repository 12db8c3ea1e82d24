"""The drawer that takes the work elsewhere: a link, a script, data, images, a snapshot."""

from __future__ import annotations

from functools import partial

from ..model.script import DATA_FILE
from ..model.state import State
from ..plots.inbox import inbox, script
from ..work.store import Store
from . import parts
from .base import View
from .exports import export_button
from .snapshot import snapshot

_LINK = "The address of this page holds everything on it, drawings included, but no uploaded file."
_COPIED = {True: "Link copied.", False: "The browser refused. Copy the address bar instead."}
_REFUSED = "There is nothing to export until the present choice is corrected."
_FROM_PYTHON = "A script cannot hold a Python function."


class Share(View):
    def __init__(self, store: Store, *, served: bool) -> None:
        super().__init__(store)
        self._served = served
        self._copied: tuple[State, bool] | None = None  # which link, and whether it worked
        self._message = parts.markup(classes="grow")
        button = partial(export_button, store)
        self._script = button(
            "Python script", "waveext_result.py", lambda outcome, kind: kind.script(outcome)
        )
        self._files = [
            button("Data (.npz)", DATA_FILE, lambda outcome, kind: kind.data_file(outcome)),
            button(
                "Snapshot (.html)",
                "waveext-snapshot.html",
                lambda outcome, kind: snapshot(outcome, kind, store.series),
            ),
        ]
        self._images = parts.script_button("Plots (.png)", script("save_images.js"))
        copy = parts.script_button(
            "Copy link", script("copy_link.js", inbox=inbox(self._note_copy)), "primary"
        )
        buttons = [*[copy] * served, self._script, *self._files, self._images]
        self.layout = parts.box("drawer line", *buttons, self._message)
        store.watch(self._render)

    def _render(self) -> None:
        store = self.store
        is_refused = store.mistake is not None
        from_python = store.outcome is not None and not store.outcome.experiment.portable
        for button in self._files:
            button.disabled = is_refused
        self._script.disabled = is_refused or from_python
        self._images.disabled = is_refused or store.stale  # they would lack the page's marks
        text = _REFUSED if is_refused else _FROM_PYTHON if from_python else _LINK * self._served
        if self._copied and self._copied[0] == store.state:
            text = _COPIED[self._copied[1]]
        self._message.object = parts.alert(text, "hint")

    def _note_copy(self, succeeded: bool) -> None:
        with self.store.changing():
            self._copied = self.store.state, succeeded
