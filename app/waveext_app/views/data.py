"""The drawer for a visitor's own field or domain."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ..engine import DOMAIN_SUFFIXES, FIELD_SUFFIXES, ChoiceError, Raster
from ..model.library import Entry
from ..model.uploads import Upload
from ..work.store import Store
from . import explanations as explain
from . import parts
from .base import View
from .upload_button import upload_button

_HELP = (
    "A field is a grid of values with gaps: CSV, NumPy, NetCDF, PNG or TIFF. A domain is an "
    "outline: GeoJSON, a CSV of corners or a black-and-white image. Samples are in the Domain list."
)


class Data(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._runner = store.new_runner()
        self._upload: Upload | None = None
        self._asked = ""
        self._message = parts.markup(parts.alert(_HELP, "hint"), "grow")
        self._no_data = parts.text_input("No-data value", explain.NO_DATA, "fixed")
        self._choice = parts.select("", "The file can be read in more than one way.", "fixed")
        self._invert = parts.button("Swap inside and outside", self._swap, "beside", visible=False)
        self._choice.visible = False
        self.layout = parts.box(
            "drawer",
            upload_button(
                "Upload a field…",
                FIELD_SUFFIXES,
                partial(self.receive, is_field=True),
                self._refuse,
                "beside primary",
            ),
            upload_button(
                "Upload a domain…",
                DOMAIN_SUFFIXES,
                partial(self.receive, is_field=False),
                self._refuse,
                "beside",
            ),
            self._invert,
            self._no_data,
            self._choice,
            self._message,
        )
        self._no_data.param.watch(self._read_again, "value")
        self._choice.param.watch(self._chosen, "value")
        self._runner.param.watch(self._show_progress, "status")

    def receive(self, content: bytes, name: str, *, is_field: bool) -> None:
        self._upload, self._asked = Upload(content, name, is_field), ""
        self._choice.visible = self._invert.visible = False
        self._read()

    def _read(self, **options: Any) -> None:
        assert self._upload is not None
        if self._upload.is_field:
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
        if self._upload is not None and self._upload.is_field:
            self._read()

    def _accept(self, entry: Entry) -> None:
        store = self.store
        self._message.object = parts.alert(f"Showing {entry.label}.", "hint")
        self._invert.visible = entry.field is None and isinstance(entry.domain, Raster)
        store.go(store.library.with_domain(store.state, store.library.add(entry)))

    def _fail(self, error: Exception) -> None:
        self._refuse(str(error))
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

    def _show_progress(self, event: Any) -> None:
        if event.new is not None:
            self._message.object = parts.progress(event.new, "Reading")
