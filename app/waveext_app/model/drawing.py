"""What a hand does on the first plot: it draws shapes, cuts holes in data, or places points."""

from __future__ import annotations

from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from ..engine import Bounds
from .codecs import MAX_STROKES
from .placing import point_at
from .sketch import MAX_POINTS, Stroke, shape_of, stroke_through
from .state import State

_TOOLS = {
    1: {"freehand": "Draw"},
    2: {tool: tool.title() for tool in ("move", "freehand", "corners", "disk", "box")},
    3: {"freehand": "Move point"},
}
_PURPOSES = {"new": "a new domain", "add": "a piece to add", "cut": "a hole"}
_SPANS = {"new": "for a new one", "add": "to add one", "cut": "to cut a gap"}


@dataclass(frozen=True)
class Shapes:
    """Strokes are shapes, which replace the domain, add to it or cut from it."""

    first_operation: str = "new"

    has_operations = True
    is_own_domain = True  # whether the Domain list calls the result "Your drawing"
    capacity = f"{MAX_STROKES} strokes"
    mode_on_line = "intervals"  # of pen.js

    def tools(self, dimension: int) -> dict[str, str]:
        return {"none": "No tool"} | _TOOLS[dimension]

    def tool(self, state: State, touch: bool) -> str:
        """The tool that is lit and acts. Until one is chosen, a finger scrolls the page."""
        if state.tool == "auto" and touch:
            return "none"
        return state.tool if state.tool in self.tools(state.dimension) else "freehand"

    def mode(self, dimension: int, tool: str) -> str:
        """What pen.js does with a drag."""
        if tool == "none" or dimension == 3:
            return "off"
        return self.mode_on_line if dimension == 1 else self._mode_in_plane(tool)

    def hint(self, state: State, tool: str) -> str:
        if tool == "none":
            return "Choose a tool to work on the first plot."
        if state.dimension == 3:
            return "Drag on a slice to move the other two."
        return self._hint(state, tool)

    def new(
        self, operation: str, points: ArrayLike, box: Bounds, shape: str, so_far: Stroke | None
    ) -> Stroke:
        """The stroke through these points, which was ``so_far`` earlier in the same drag."""
        return _enclosing(stroke_through(operation, points, box, shape), box)

    def moved(self, piece: Stroke, points: ArrayLike, box: Bounds, shape: str) -> Stroke:
        return _enclosing(stroke_through(piece.operation, points, box, shape, thin=False), box)

    def cleared(self, state: State) -> State:
        tool = "auto" if state.tool == "move" else state.tool
        return replace(state, strokes=(Stroke("new"),), tool=tool)

    def _mode_in_plane(self, tool: str) -> str:
        return tool

    def _hint(self, state: State, tool: str) -> str:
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


def _enclosing(stroke: Stroke, box: Bounds) -> Stroke:
    """Raises if the stroke encloses nothing."""
    shape_of(stroke, box)
    return stroke


class ShapesOnData(Shapes):
    """Strokes hide a part of the data, which stay the chosen domain."""

    is_own_domain = False

    def cleared(self, state: State) -> State:
        """The data come back whole; without them there would be nothing to draw on."""
        return replace(state, strokes=())


class PlacedPoints(Shapes):
    """Each stroke is a place of measurement."""

    has_operations = is_own_domain = False
    capacity = f"{MAX_POINTS} points"
    mode_on_line = "places"

    def tools(self, dimension: int) -> dict[str, str]:
        if dimension == 3:
            return super().tools(dimension)
        return {"none": "No tool", "freehand": "Place and move"}

    def new(
        self, operation: str, points: ArrayLike, box: Bounds, shape: str, so_far: Stroke | None
    ) -> Stroke:
        return point_at(points, box, so_far.draw if so_far else None)

    def moved(self, piece: Stroke, points: ArrayLike, box: Bounds, shape: str) -> Stroke:
        """A point keeps its noise."""
        return point_at(points, box, piece.draw)

    def _mode_in_plane(self, tool: str) -> str:
        return "points"

    def _hint(self, state: State, tool: str) -> str:
        return "Tap the first plot to measure there. Drag a point to move it; tap it to select it."
