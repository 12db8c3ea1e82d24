"""The line above the plots: drawing tools and how to use them, or the slice through a solid."""

from __future__ import annotations

from ..model.experiments.pictures import cut_position
from ..model.state import State
from ..work.store import Store
from . import parts
from .base import View
from .sketchpad import Sketchpad

_PURPOSES = {"new": "a new domain", "add": "a piece to add", "cut": "a hole"}
_SPANS = {"new": "for a new one", "add": "to add one", "cut": "to cut a gap"}


class DrawingTools(View):
    def __init__(self, store: Store, pad: Sketchpad) -> None:
        super().__init__(store)
        self._pad = pad
        self._tool = parts.bind(
            parts.switch({"freehand": "Freehand", "corners": "Corners"}), store, "tool"
        )
        operation = parts.switch({"new": "New", "add": "Add", "cut": "Cut"})
        self._undo = parts.button("Undo", pad.undo)
        self._close = parts.button("Close shape", pad.close, "primary")
        self._hint = parts.markup(classes="grow")
        self.layout = parts.box(
            "line grow",
            self._tool,
            parts.bind(operation, store, "operation"),
            self._undo,
            parts.button("Clear", pad.clear),
            self._close,
            self._hint,
        )
        pad.param.watch(lambda *_: self._show(), ["corners", "complaint", "can_undo"])
        parts.watch(store, self._show)

    def _show(self) -> None:
        state, pad = self.store.state, self._pad
        self.layout.visible = state.dimension < 3
        self._tool.visible = state.dimension == 2
        self._close.visible = len(pad.corners) >= 3
        self._undo.disabled = not pad.can_undo
        self._hint.object = parts.alert(pad.complaint) or parts.alert(_hint(state), "hint")


class SliceControls(View):
    """Which plane of a solid is shown, or which line of a plane."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        axis = parts.bind(
            parts.switch({}),
            store,
            lambda state: "xyz"[state.cut()[0]],
            lambda name: store.update(axis=name, zoom=()),
            lambda state: {name: name for name in "xyz"[: max(state.dimension, 2)]},
        )
        slider = parts.slider("", 0, 1, 0.01)
        self._place = parts.markup(classes="reading")
        self.layout = parts.box(
            "line",
            axis,
            parts.bind(slider, store, "slice", lambda at: store.update(slice=round(at, 2))),
            self._place,
        )
        parts.watch(store, self._show)

    def _show(self) -> None:
        state = self.store.state
        position = cut_position(self.store.library.box(state), state.cut())
        what = "Slice" if state.dimension == 3 else "Profile"
        self._place.object = parts.alert(
            f"{what} at {'xyz'[state.cut()[0]]} = {position:.4g}", "hint"
        )


class Toolbar(View):
    def __init__(self, store: Store, pad: Sketchpad | None = None) -> None:
        """Without a sketchpad there is nothing to draw on, and only the slice can move."""
        super().__init__(store)
        self._draws = pad is not None
        self._slice: SliceControls | None = None
        self.layout = parts.box("line", *([DrawingTools(store, pad).layout] if pad else []))
        parts.watch(store, self._show)

    def _show(self) -> None:
        state = self.store.state
        profile = self._draws and state.dimension == 2 and state.extension == "profile"
        wanted = state.dimension == 3 or profile
        if wanted and self._slice is None:
            self._slice = SliceControls(self.store)
            parts.insert(self.layout, self._slice.layout)
        if self._slice is not None:
            self._slice.layout.visible = wanted
        self.layout.visible = wanted or self._draws


def _hint(state: State) -> str:
    if state.dimension == 1:
        moves = "an end" if state.operation == "cut" else "an interval or its end"
        return (
            f"On the first plot, drag {moves} to move it, or elsewhere {_SPANS[state.operation]}."
        )
    if state.tool == "corners":
        purpose = _PURPOSES[state.operation]
        return f"Tap the corners of {purpose} on the first plot, then the first corner again."
    return f"Drag on the first plot to draw {_PURPOSES[state.operation]}. Scroll to zoom."
