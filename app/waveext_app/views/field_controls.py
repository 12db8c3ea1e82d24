"""The controls for a measured field."""

from __future__ import annotations

from functools import partial
from pathlib import PurePath
from typing import Any

import panel as pn

from ..engine import fields_to_bytes
from ..model.experiments.field import FieldOutcome
from ..model.fields import remarks, results
from ..model.library import SAMPLES
from ..model.link_fields import CODECS
from ..work.store import Mistake, Store
from . import explanations as explain
from . import parts
from .group import Group

AUTOMATIC = "automatic"
_WRITABLE = {".jpg": ".png", ".jpeg": ".png", ".xyz": ".csv", ".dat": ".csv"}
_ONE_LAYER = (".png", ".asc")
_TYPED = {  # label, explanation, and what an empty input means
    "max_gap": ("Largest gap", explain.MAX_GAP, "any"),
    "max_distance": ("Distance", explain.MAX_DISTANCE, "any"),
    "where": ("Only where", explain.WHERE, "all"),
    "bounds": ("Bounds", explain.BOUNDS, "none"),
    "pad": ("Pad", explain.PAD, "0"),
}


def smoothing_select(store: Store, explanation: str, lengths: dict[float, str]) -> Any:
    return parts.bind(
        parts.select("Smoothing", explanation, "medium"),
        store,
        lambda state: AUTOMATIC if state.smoothing is None else state.smoothing,
        lambda length: store.update(smoothing=None if length == AUTOMATIC else length),
        lambda _: {AUTOMATIC: "Automatic", 0.0: "None", **lengths},
    )


class FieldControls(Group):
    """What takes the place of function and method when the domain comes with its own values."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        lengths = {float(n): f"{n} cell{'s' * (n > 1)}" for n in (1, 2, 4, 8, 16)}
        controls = {"smoothing": smoothing_select(store, explain.SMOOTHING, lengths)}
        controls |= {name: self._input(name) for name in _TYPED}
        controls["angles"] = parts.bind(
            parts.select("Angles", explain.ANGLES, "short"),
            store,
            lambda state: state.angles or "",
            lambda unit: store.update(angles=unit or None),
            lambda _: {"": "No", "degrees": "Degrees", "radians": "Radians"},
        )
        self._download, self._with_errors = (
            parts.download(label, "filled.npz", partial(self._file, std=std), classes=classes)
            for label, std, classes in [
                ("Download filled field", False, "beside primary"),
                ("With errors", True, "beside"),
            ]
        )
        self._about = parts.markup(classes="whole")
        blamed: dict[str, list[Any]] = {name: [control] for name, control in controls.items()}
        shown = [*controls.values(), self._download, self._with_errors, self._about]
        self.arrange("function", shown, blamed | {"solver": [], "n": [], "f": []})
        parts.watch(store, self._show_field, "solved")

    def _input(self, name: str) -> pn.widgets.TextInput:
        label, explanation, placeholder = _TYPED[name]
        control = parts.text_input(label, explanation, "narrow" if name == "pad" else "short")
        control.placeholder = placeholder
        codec, store = CODECS[name], self.store

        def write(text: str) -> None:
            try:
                value = codec.read(text.strip())
            except ValueError as error:
                store.mistake = Mistake(name, f"{label}: {error}.")
                return
            if name == "pad":
                store.go(store.library.with_pad(store.state, value))
            store.update(**{name: value})
            store.refresh()  # clears the complaint if the value is as it was

        return parts.bind(control, store, lambda state: codec.write(getattr(state, name)), write)

    def _show_field(self) -> None:
        entry = self.store.library.entry(self.store.shown) if self.store.solved else None
        field = entry.field if entry else None
        self._download.disabled = field is None
        self._with_errors.disabled = field is None or field.classes
        if entry is not None and field is not None:
            path = PurePath(entry.label)
            suffix = _WRITABLE.get(path.suffix.lower(), path.suffix.lower()) or ".npz"
            self._download.filename = f"{path.stem}-filled{suffix}"
            suffix = ".tif" if suffix in _ONE_LAYER else suffix
            self._with_errors.filename = f"{path.stem}-with-errors{suffix}"
            cells = " × ".join(map(str, field.values.shape))
            credit = SAMPLES.get(self.store.shown.domain, ("", "", ""))[2]
            about = [f"{field.name}: {cells} cells.", credit, *remarks(field), *field.notes]
            self._about.object = parts.alert(" ".join(about), "hint")

    def _file(self, *, std: bool) -> bytes:
        field, solved = self.store.library.field(self.store.shown), self.store.solved
        assert field is not None and solved is not None and isinstance(solved.outcome, FieldOutcome)
        outcome, button = solved.outcome, self._with_errors if std else self._download
        errors = outcome.calibrated[0] if std else None
        fields = results(field, outcome.experiment.pad, outcome.filled, errors)
        return fields_to_bytes(fields, str(button.filename))
