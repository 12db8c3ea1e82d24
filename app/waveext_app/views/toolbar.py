"""The line above the plots: drawing tools and how to use them, or the slice through a solid."""

from __future__ import annotations

from ..model.experiments.pictures import cut_position
from ..model.state import SETTINGS
from ..work.store import Store
from . import parts
from .base import View
from .binding import bind, bind_slider, switch_for
from .lazy import LazyBox
from .sketchpad import Sketchpad


class DrawingTools(View):
    def __init__(self, store: Store, pad: Sketchpad, tab: str | None) -> None:
        super().__init__(store, tab)
        self._pad = pad
        tool = bind(
            parts.switch({}),
            store,
            lambda: store.tool,
            lambda tool: store.update(tool=tool),
            lambda: store.kind.drawing.tools(store.state.dimension),
        )
        self._operation = bind(
            parts.switch(SETTINGS["operation"].codec.labels or {}),
            store,
            lambda: store.state.operation,
            self._set_operation,
        )
        self._undo = parts.button("Undo", pad.undo)
        self._delete = parts.button("Delete", pad.delete)
        self._clear = parts.button("Clear", pad.clear)
        self._close = parts.button("Close shape", pad.close, "primary")
        self._hint = parts.markup(classes="grow")
        buttons = self._undo, self._delete, self._clear, self._close
        self.layout = parts.box("line grow", tool, self._operation, *buttons, self._hint)
        self.watch(self._render)

    def _set_operation(self, operation: str) -> None:
        """Whoever chooses how to draw wants a tool that draws."""
        tool = "freehand" if self.store.tool in ("none", "move") else self.store.state.tool
        self.store.update(operation=operation, tool=tool)

    def _render(self) -> None:
        state, drawing, pad = self.store.state, self.store.kind.drawing, self._pad
        is_flat = state.dimension < 3
        self._undo.visible = self._delete.visible = self._clear.visible = is_flat
        self._operation.visible = is_flat and drawing.has_operations
        self._close.visible = len(pad.corners) >= 3
        self._delete.disabled = pad.selected is None
        self._undo.disabled = not pad.can_undo
        hint = drawing.hint(state, self.store.tool)
        self._hint.object = parts.alert(pad.complaint) or parts.alert(hint, "hint")


class SliceControls(View):
    """Which plane of a solid is shown, or which line of a plane."""

    def __init__(self, store: Store, tab: str | None) -> None:
        super().__init__(store, tab)
        slider = bind_slider(
            parts.slider("", 0, 1, 0.01),
            store,
            lambda: store.state.slice,
            lambda at: store.update(slice=round(at, 2)),
        )
        self._place = parts.LiveText("reading")
        self.layout = parts.box("line", switch_for(store, "axis"), slider, self._place.layout)
        self.watch(self._render)

    def _render(self) -> None:
        state = self.store.state
        position = cut_position(self.store.kind.box(), state.cut())
        what = "Slice" if state.dimension == 3 else "Profile"
        self._place.text = parts.alert(
            f"{what} at {'xyz'[state.cut()[0]]} = {position:.4g}", "hint"
        )


class Toolbar(View):
    def __init__(self, store: Store, pad: Sketchpad | None = None, tab: str | None = None) -> None:
        """Without a sketchpad there is nothing to draw on, and only the slice can move."""
        super().__init__(store, tab)
        self._pad = pad
        self._box: LazyBox[str] = LazyBox("line", self._build)
        self.layout = self._box.layout
        self.watch(self._render)

    def _build(self, name: str) -> object:
        if name == "slice" or self._pad is None:
            return SliceControls(self.store, self.tab).layout
        return DrawingTools(self.store, self._pad, self.tab).layout

    def _render(self) -> None:
        store, can_draw = self.store, self._pad is not None
        is_solid = store.state.dimension == 3
        wanted = {
            "tools": can_draw and (not is_solid or store.touch or store.tool == "none"),
            "slice": is_solid or (can_draw and store.kind.chosen()[1] == "profile"),
        }
        self._box.show(*(name for name in wanted if wanted[name]))
