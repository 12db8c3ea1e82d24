"""The line above the plots: drawing tools and how to use them, or the slice through a solid."""

from __future__ import annotations

from dataclasses import replace

from ..model.experiments.pictures import cut_position
from ..model.state import POINTS, State
from ..work.store import Store
from . import parts
from .base import View
from .sketchpad import Sketchpad
from .sliders import bind_live

_TOOLS = {
    1: {"none": "No tool", "freehand": "Draw"},
    2: {"none": "No tool"} | {t: t.title() for t in ("move", "freehand", "corners", "disk", "box")},
    3: {"none": "No tool", "freehand": "Move point"},
}
_PLACING = {"none": "No tool", "freehand": "Place and move"}
_PURPOSES = {"new": "a new domain", "add": "a piece to add", "cut": "a hole"}
_SPANS = {"new": "for a new one", "add": "to add one", "cut": "to cut a gap"}


class DrawingTools(View):
    def __init__(self, store: Store, pad: Sketchpad) -> None:
        super().__init__(store)
        self._pad = pad
        self._tool = parts.bind(
            parts.switch({}),
            store,
            lambda state: store.tool if store.tool in _tools(state) else "freehand",
            lambda tool: store.update(tool=tool),
            _tools,
        )
        operation = parts.switch({"new": "New", "add": "Add", "cut": "Cut"})
        parts.bind(operation, store, "operation", self._set_operation)
        self._delete = parts.button("Delete", pad.delete)
        self._undo = parts.button("Undo", pad.undo)
        self._close = parts.button("Close shape", pad.close, "primary")
        self._hint = parts.markup(classes="grow")
        self._editing = [operation, self._undo, self._delete, parts.button("Clear", pad.clear)]
        self.layout = parts.box("line grow", self._tool, *self._editing, self._close, self._hint)
        pad.param.watch(lambda *_: self._show(), ["corners", "complaint", "can_undo", "selected"])
        parts.watch(store, self._show)

    def _set_operation(self, operation: str) -> None:
        """Whoever chooses how to draw wants a tool that draws."""
        tool = "freehand" if self.store.tool in ("none", "move") else self.store.state.tool
        self.store.update(operation=operation, tool=tool)

    def _show(self) -> None:
        state, pad = self.store.state, self._pad
        self.layout.visible = state.dimension < 3 or self.store.touch or state.tool == "none"
        for control in self._editing[1:]:
            control.visible = state.dimension < 3
        self._editing[0].visible = state.dimension < 3 and state.domain != POINTS
        self._delete.disabled = pad.selected is None
        self._close.visible = len(pad.corners) >= 3
        self._undo.disabled = not pad.can_undo
        hint = _hint(state, self.store.tool)
        self._hint.object = parts.alert(pad.complaint) or parts.alert(hint, "hint")


class SliceControls(View):
    """Which plane of a solid is shown, or which line of a plane."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        axis = parts.bind(
            parts.switch({}),
            store,
            lambda state: "xyz"[state.cut()[0]],
            self._turn,
            lambda state: {name: name for name in "xyz"[: max(state.dimension, 2)]},
        )
        slider = parts.slider("", 0, 1, 0.01)
        self._place = parts.LiveText("reading")
        self.layout = parts.box(
            "line",
            axis,
            bind_live(slider, store, "slice", lambda at: store.update(slice=round(at, 2))),
            self._place.layout,
        )
        parts.watch(store, self._show)

    def _turn(self, axis: str) -> None:
        """The slices of a solid keep their common point."""
        state = self.store.state
        turned = replace(state, axis=axis, zoom=())
        self.store.go(turned.through(state.centre()) if state.dimension == 3 else turned)

    def _show(self) -> None:
        state = self.store.state
        position = cut_position(self.store.library.box(state), state.cut())
        what = "Slice" if state.dimension == 3 else "Profile"
        self._place.text = parts.alert(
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


def _tools(state: State) -> dict[str, str]:
    return _PLACING if state.domain == POINTS and state.dimension < 3 else _TOOLS[state.dimension]


def _hint(state: State, tool: str) -> str:
    if tool == "none":
        return "Choose a tool to work on the first plot."
    if state.dimension == 3:
        return "Drag on a slice to move the other two."
    if state.domain == POINTS:
        return "Tap the first plot to measure there. Drag a point to move it; tap it to select it."
    if state.dimension == 1:
        moves = "an end" if state.operation == "cut" else "an interval or its end"
        return f"Drag {moves} to move it, or elsewhere {_SPANS[state.operation]}."
    purpose = _PURPOSES[state.operation]
    return {
        "move": "Drag a piece or its handles. Tap one to select it.",
        "freehand": f"Drag on the first plot to draw {purpose}, or pull a handle.",
        "corners": f"Tap the corners of {purpose}, then the first one again.",
        "disk": f"Drag from the centre of {purpose} to its rim.",
        "box": f"Drag from one corner of {purpose} to the opposite one.",
    }[tool]
