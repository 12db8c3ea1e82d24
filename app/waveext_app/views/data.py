"""The drawer for a visitor's own field, points or domain."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ..engine import DOMAIN_SUFFIXES, FIELD_SUFFIXES, ChoiceError, Raster
from ..model.domains import with_domain
from ..model.library import Entry
from ..model.mistakes import Mistake
from ..model.uploads import Upload
from ..work.store import Store
from . import parts
from .base import View
from .upload_button import upload_button

_HELP = (
    "A field is a grid or a series with gaps. Points are rows of x, y and a value. A domain is an "
    "outline or a black-and-white image. Samples are in the Domain list."
)
_NO_DATA = "A number that marks a gap in the file, such as -9999. Empty cells and NaN always do."
_SUFFIXES = {
    "field": FIELD_SUFFIXES,
    "points": (".csv", ".tsv", ".txt", ".xyz", ".dat", ".xlsx"),
    "domain": DOMAIN_SUFFIXES,
}


class Data(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._runner = store.new_runner()
        self._upload: Upload | None = None
        self._asked = ""
        self._message = parts.markup(parts.alert(_HELP, "hint"), "grow")
        self._no_data = parts.text_input("No-data value", _NO_DATA, "fixed")
        self._choice = parts.select("", "The file can be read in more than one way.", "fixed")
        self._invert = parts.button("Swap inside and outside", self._swap, "beside", visible=False)
        self._choice.visible = False
        self.layout = parts.box(
            "drawer",
            self._button("Upload a field…", "field", "beside primary"),
            self._button("Upload points…", "points", "beside"),
            self._button("Upload a domain…", "domain", "beside"),
            self._invert,
            self._no_data,
            self._choice,
            self._message,
        )
        self._no_data.param.watch(self._read_again, "value")
        self._choice.param.watch(self._chosen, "value")
        store.watch(self._show_progress)

    def _button(self, label: str, kind: str, classes: str) -> Any:
        receive = partial(self.receive, kind=kind)
        return upload_button(label, _SUFFIXES[kind], receive, self._refuse, classes)

    def receive(self, content: bytes, name: str, *, kind: str) -> None:
        self._upload, self._asked = Upload(content, name, kind), ""
        self._choice.visible = self._invert.visible = False
        self._read()

    def _read(self, **options: Any) -> None:
        assert self._upload is not None
        if self._upload.kind != "domain":
            text = str(self._no_data.value).strip().replace("−", "-").replace(",", ".")
            try:
                options["nodata"] = float(text) if text else None
            except ValueError:
                self._refuse(
                    f"The no-data value must be a number such as -9999, not {text[:40]!r}."
                )
                return
        upload = self._upload = replace(self._upload, options={**self._upload.options, **options})
        # In a worker, a file that crashes its reader cannot take the server with it.
        self._runner.start(lambda job: job.run(upload.read, "worker"), self._accept, self._fail)

    def _read_again(self, _: Any) -> None:
        if self._upload is not None and self._upload.kind != "domain":
            self._read()

    def _accept(self, entry: Entry) -> None:
        store = self.store
        self._message.object = parts.alert(f"Showing {entry.label}.", "hint")
        self._invert.visible = isinstance(entry.domain, Raster) and not (
            entry.field or entry.points
        )
        store.go(with_domain(store.state, store.library, store.library.add(entry)))

    def _fail(self, error: Exception) -> None:
        self._refuse(Mistake.of(error).message)
        if isinstance(error, ChoiceError):
            self._asked = ""
            options = {"Choose…": None} | {str(choice): choice for choice in error.choices}
            self._choice.param.update(
                label=error.option.capitalize(), options=options, value=None, visible=True
            )
            self._asked = error.option

    def _refuse(self, message: str) -> None:
        self._message.object = parts.alert(message)

    def _chosen(self, event: Any) -> None:
        if self._asked and event.new is not None:
            self._read(**{self._asked: event.new})

    def _swap(self) -> None:
        assert self._upload is not None
        self._read(invert=not self._upload.options.get("invert"))

    def _show_progress(self) -> None:
        if self._runner.status is not None:
            self._message.object = parts.progress(self._runner.status, "Reading")
