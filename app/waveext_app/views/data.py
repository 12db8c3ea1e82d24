"""The drawer for a visitor's own field, points or domain."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ..engine import Measurements, Raster
from ..model.domains import with_domain, with_revision
from ..model.library import Entry
from ..model.mistakes import Mistake, worded
from ..model.uploads import LABELS, NO_DATA, QUESTIONS, SUFFIXES, SYSTEM, Upload, no_data_values
from ..work.store import Store
from . import parts
from .base import View
from .binding import bind
from .lazy import LazyBox
from .upload_button import upload_button

_HELP = (
    "A field is a grid or a series with gaps. Points are rows of x, y and a value. A domain is an "
    "outline or a black-and-white image. Samples are in the Domain list."
)
_NO_DATA = "Numbers that mark a gap in this file, as in: -9999, -99. Empty cells and NaN always do."
_SYSTEM = "The points' coordinate system, such as 2056, for the maps that you download."
_INVERT, _MESSAGE = "invert", "message"
_BUTTONS = {"field": "Upload a field…", "points": "Upload points…", "domain": "Upload a domain…"}


class Data(View):
    """The controls are those of the file on screen, unless another one could not be read yet."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._runner = store.new_runner()
        self._domain = store.state.domain  # to which the next four belong
        self._pending: Upload | None = None
        self._revises: str | None = None  # the entry that it will take the place of
        self._complaint, self._asked = "", ""
        self._early: tuple[float, ...] = ()  # no-data values that were typed before any upload
        self._box: LazyBox[str] = LazyBox("drawer", self._build)
        self.layout = self._box.layout
        store.watch(self._render)

    @property
    def _entry(self) -> Entry | None:
        return self.store.library.entry(self.store.state)

    @property
    def _upload(self) -> Upload | None:
        return self._pending or (self._entry.upload if self._entry else None)

    def receive(self, content: bytes, name: str, *, kind: str) -> None:
        """Each file starts afresh: a marker of the last one may be a value in this one."""
        early = {"nodata": self._early} if self._early and kind != "domain" else {}
        self._early, self._revises = (), None
        self._read(Upload(content, name, kind, early))

    def _set(self, option: str, value: Any) -> None:
        if (upload := self._upload) is not None:
            if self._pending is None:
                self._revises = self.store.state.domain
            self._read(upload.with_option(option, value))

    def _read(self, upload: Upload) -> None:
        with self.store.changing():
            self._pending, self._complaint, self._asked = upload, "", ""
            # In a worker, a file that crashes its reader cannot take the server with it.
            self._runner.start(lambda job: job.run(upload.read, "worker"), self._accept, self._fail)

    def _accept(self, entry: Entry) -> None:
        store, upload, self._pending = self.store, self._pending, None
        if upload is None:
            return
        name = store.library.add(replace(entry, upload=upload.answered_by(entry)), self._revises)
        is_revised = self._revises == store.state.domain
        store.go((with_revision if is_revised else with_domain)(store.state, store.library, name))

    def _fail(self, error: Exception) -> None:
        if isinstance(error, Measurements.Ambiguous) and self._pending is not None:
            self._pending, self._asked = (
                self._pending.asking(error.option, error.choices),
                error.option,
            )
        is_ours = isinstance(error, ValueError)
        self._refuse(worded(str(error), LABELS) if is_ours else Mistake.of(error).message)

    def _refuse(self, message: str) -> None:
        with self.store.changing():
            self._complaint = message

    def _render(self) -> None:
        if self._domain != self.store.state.domain:
            self._domain, self._complaint = self.store.state.domain, ""
            self._pending = self._pending if self._runner.running else None
        upload, entry = self._upload, None if self._pending else self._entry
        is_domain = upload is not None and upload.kind == "domain"
        can_invert = is_domain and entry is not None and isinstance(entry.domain, Raster)
        has_system = upload is not None and (
            "crs" in upload.options or bool(entry and entry.points)
        )
        self._box.show(
            *_BUTTONS,
            *[_INVERT] * can_invert,
            "nodata",
            *(name for name in QUESTIONS if upload and name in upload.choices),
            *["crs"] * has_system,
            _MESSAGE,
        )
        message = parts.alert(f"Showing {upload.name}." if upload else _HELP, "hint")
        if self._runner.status is not None:
            message = parts.progress(self._runner.status, "Reading")
        elif self._complaint:
            message = parts.alert(self._complaint)
        elif self._pending is not None:
            message = parts.alert(f"Reading {self._pending.name}…", "hint")
        self._box.children[_MESSAGE].object = message

    def _build(self, key: str) -> Any:
        if key in _BUTTONS:
            classes = "beside primary" if key == "field" else "beside"
            receive = partial(self.receive, kind=key)
            return upload_button(_BUTTONS[key], SUFFIXES[key], receive, self._refuse, classes)
        if key == _MESSAGE:
            return parts.markup(classes="grow")
        if key == _INVERT:
            swap = lambda: self._set(_INVERT, not self._option(_INVERT))  # noqa: E731
            return parts.button("Swap inside and outside", swap, "beside")
        if key == "nodata":
            box = parts.text_input(NO_DATA, _NO_DATA, "fixed")
            return bind(box, self.store, self._no_data_text, self._type_no_data)
        if key == "crs":
            box = parts.text_input(SYSTEM, _SYSTEM, "short")
            write = lambda text: self._set(key, text.strip() or None)  # noqa: E731
            return bind(box, self.store, lambda: self._option(key) or "", write)
        return bind(
            parts.select(*QUESTIONS[key], "fixed"),
            self.store,
            partial(self._answer, key),
            partial(self._set, key),
            partial(self._choices, key),
        )

    def _option(self, name: str) -> Any:
        return self._upload.options.get(name) if self._upload else None

    def _answer(self, name: str) -> str | None:
        """What was chosen, or else what the reader took."""
        guesses = self._upload.guesses if self._upload and name != self._asked else {}
        return self._option(name) or guesses.get(name)

    def _choices(self, name: str) -> dict[str | None, str]:
        offered = self._upload.choices.get(name, ()) if self._upload else ()
        guessed = self._upload is not None and name in self._upload.guesses
        neither = (
            {None: "Choose…"} if name == self._asked else {} if guessed else {None: "Automatic"}
        )
        return neither | {choice: choice for choice in offered}

    def _no_data_text(self) -> str:
        values = self._option("nodata") or self._early
        return ", ".join(repr(value).removesuffix(".0") for value in values)

    def _type_no_data(self, text: str) -> None:
        try:
            values = no_data_values(text)
        except ValueError as error:
            return self._refuse(str(error))
        if self._upload is None or self._upload.kind == "domain":
            self._early, self._complaint = values, ""
        else:
            self._set("nodata", values)
