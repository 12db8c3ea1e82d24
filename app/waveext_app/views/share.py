"""The drawer that takes the work elsewhere: a link, a script, data, images, a snapshot."""

from __future__ import annotations

from ..model import export
from ..model.experiments.experiment import Outcome
from ..plots.inbox import inbox, script
from ..work.store import Store
from . import parts
from .base import View
from .snapshot import snapshot

_LINK = "The address of this page holds everything on it, drawings included, but no uploaded file."
_COPIED = {True: "Link copied.", False: "The browser refused. Copy the address bar instead."}


class Share(View):
    def __init__(self, store: Store, *, served: bool) -> None:
        super().__init__(store)
        self._served = served
        self._message = parts.markup(classes="grow")
        self._script = parts.download(
            "Python script", "waveext_result.py", lambda: export.script(self._outcome)
        )
        self._files = [
            parts.download(
                "Data (.npz)", export.DATA_FILE, lambda: export.data_file(self._outcome)
            ),
            parts.download("Snapshot (.html)", "waveext-snapshot.html", lambda: snapshot(store)),
        ]
        copy = parts.script_button(
            "Copy link", script("copy_link.js", inbox=inbox(self._copied)), "primary"
        )
        images = parts.script_button("Plots (.png)", script("save_images.js"))
        buttons = [*[copy] * served, self._script, *self._files, images]
        self.layout = parts.box("drawer line", *buttons, self._message)
        parts.watch(store, self._show, "solved")

    @property
    def _outcome(self) -> Outcome:
        assert self.store.solved is not None
        return self.store.solved.outcome

    def _show(self) -> None:
        solved = self.store.solved
        for button in self._files:
            button.disabled = solved is None
        from_python = solved is not None and not solved.outcome.experiment.portable
        self._script.disabled = solved is None or from_python
        text = "A script cannot hold a Python function." if from_python else _LINK * self._served
        self._message.object = parts.alert(text, "hint")

    def _copied(self, succeeded: bool) -> None:
        self._message.object = parts.alert(_COPIED[succeeded], "hint")
