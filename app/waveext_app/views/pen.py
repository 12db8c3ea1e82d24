"""Makes a plot a surface to draw the domain on, and to edit what was drawn."""

from __future__ import annotations

import json
from typing import Any

from bokeh.models import ColumnDataSource, Line, Scatter

from ..model.sketch import points_of
from ..plots import base
from ..plots.field import FieldPlot
from ..work.store import Store
from .pointer import Hand
from .sketchpad import Point, Sketchpad

_HANDLE: dict[str, Any] = {"fill_color": "white", "line_color": base.INK, "line_width": 2}


class Pen:
    def __init__(self, plot: FieldPlot, store: Store, pad: Sketchpad) -> None:
        self._plot, self._store, self._pad = plot, store, pad
        self._marks: ColumnDataSource | None = None
        hand = Hand(store, self._receive, quiet=True)
        hand.install(plot.model, "pen.js", colour=base.INK)
        store.watch(self._render)

    def _render(self) -> None:
        store, pad = self._store, self._pad
        state, points = store.state, pad.corners
        if state.dimension == 1:
            points = self._ends_of_intervals() if pad.has_intervals else self._places()
        if not pad.is_dragging:
            mode = store.kind.drawing.mode(state.dimension, store.tool)
            self._plot.model.tags = [mode, state.operation, self._pieces()]
        if points and self._marks is None:
            self._marks = ColumnDataSource(
                {"x": [], "y": []}, name=f"{self._plot.model.name}.marks"
            )
            self._edges = self._plot.model.add_glyph(
                self._marks, Line(line_color=base.INK, line_width=2)
            )
            self._plot.model.add_glyph(self._marks, Scatter(size=11, **_HANDLE), level="annotation")
        if self._marks is not None:  # the corners so far, or the handles in 1-D
            self._edges.visible = state.dimension == 2
            base.set_data(self._marks, x=[x for x, _ in points], y=[y for _, y in points])

    def _ends_of_intervals(self) -> tuple[Point, ...]:
        picture = self._plot.picture
        intervals = picture.outline if picture and picture.values.ndim == 1 else []
        self._pad.offer_intervals(intervals)
        height = sum(picture.limits) / 2 if picture else 0.0
        return tuple((float(end), height) for ends in intervals for end in ends)

    def _places(self) -> tuple[Point, ...]:
        heights: Any = self._plot.model.y_range
        foot, box = 0.96 * heights.start + 0.04 * heights.end, self._store.kind.box()
        placed = [piece for piece in self._pad.pieces if piece.kind == "point"]
        return tuple((points_of(piece, box).flat[0], foot) for piece in placed)

    def _pieces(self) -> str:
        box = self._store.kind.box()
        pieces = [
            {
                "id": index,
                "kind": "interval" if self._pad.has_intervals else piece.kind,
                "points": [(*point, 0)[:2] for point in points_of(piece, box).tolist()],
            }
            for index, piece in enumerate(self._pad.pieces)
            if piece.points and len(piece.points) % len(box) == 0
        ]
        return json.dumps({"pieces": pieces, "selected": self._pad.selected})

    def _receive(self, message: dict[str, Any]) -> None:
        pad = self._pad
        if "corner" in message:
            pad.tap(message["corner"], message["reach"])
        elif "stroke" in message:
            pad.begin(message.get("drag"))
            pad.pull(message["stroke"], message.get("kind", "outline"), message.get("piece"))
            if not message.get("moving"):
                pad.finish()
        elif "select" in message:
            pad.select(message["select"])
        elif "delete" in message:
            pad.delete()
        else:
            pad.cancel()
