"""The controls for a measured field."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

from ..engine import field_to_bytes
from ..model.experiments.field import FieldOutcome
from ..model.library import SAMPLES
from ..work.store import Store
from . import explanations as explain
from . import parts
from .group import Group

_AUTOMATIC = "automatic"
_WRITABLE = {".jpg": ".png", ".jpeg": ".png", ".xyz": ".csv", ".dat": ".csv"}


class FieldControls(Group):
    """What takes the place of function and method when the domain comes with its own values."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        lengths: dict[object, str] = {_AUTOMATIC: "Automatic", 0.0: "None", 1.0: "1 cell"}
        lengths |= {float(n): f"{n} cells" for n in (2, 4, 8, 16)}
        smoothing = parts.select("Smoothing", explain.SMOOTHING, "fixed")
        self._download = parts.download(
            "Download filled field", "filled.npz", self._filled, classes="beside primary"
        )
        self._about = parts.markup(classes="grow beside")
        parts.bind(
            smoothing,
            store,
            lambda state: _AUTOMATIC if state.smoothing is None else state.smoothing,
            lambda length: store.update(smoothing=None if length == _AUTOMATIC else length),
            lambda _: lengths,
        )
        blamed: dict[str, list[Any]] = {"smoothing": [smoothing], "solver": [], "n": [], "f": []}
        self.arrange("function", [smoothing, self._download, self._about], blamed)
        parts.watch(store, self._show_field, "solved")

    def _show_field(self) -> None:
        entry = self.store.library.entry(self.store.shown) if self.store.solved else None
        self._download.disabled = entry is None or entry.field is None
        if entry is not None and entry.field is not None:
            path = PurePath(entry.label)
            suffix = _WRITABLE.get(path.suffix.lower(), path.suffix) or ".npz"
            self._download.filename = f"{path.stem}-filled{suffix}"
            cells = " × ".join(map(str, entry.field.values.shape))
            credit = SAMPLES.get(self.store.shown.domain, ("", "", ""))[2]
            about = [f"{entry.field.name}: {cells} cells.", credit, *entry.field.notes]
            self._about.object = parts.alert(" ".join(about), "hint")

    def _filled(self) -> bytes:
        field, solved = self.store.library.field(self.store.shown), self.store.solved
        assert field is not None and solved is not None and isinstance(solved.outcome, FieldOutcome)
        return field_to_bytes(
            field.with_values(solved.outcome.filled), str(self._download.filename)
        )
