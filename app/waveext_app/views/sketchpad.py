"""Editing the domain: strokes, corners in the making, and undo."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import param

from waveext_core import InputError

from ..model.link_fields import MAX_STROKES, fits_in_link
from ..model.sketch import Stroke, shape_of, stroke_through
from ..model.state import State
from ..work.store import Store

Point = Sequence[float]
_UNDO_DEPTH = 50
_MAX_CORNERS = 120


class Sketchpad(param.Parameterized):
    corners: tuple[Point, ...] = param.Parameter((), doc="Of the shape not yet closed.")  # type: ignore[assignment]
    complaint: str = param.String(doc="Why the last stroke was not used.")  # type: ignore[assignment]
    can_undo = param.Boolean()

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._history: deque[tuple[str, tuple[Stroke, ...]]] = deque(maxlen=_UNDO_DEPTH)
        self._undoing = False
        store.param.watch(self._state_changed, "state")
        self._settle(())

    def stroke(self, points: Sequence[Point]) -> None:
        state = self._store.state
        self._apply(state.strokes, [(state.operation, points)])

    def tap(self, point: Point, reach: float) -> None:
        """Add a corner. Within ``reach`` of the first or the last one, close the shape."""
        if not any(math.dist(point, end) <= reach for end in self.corners[:1] + self.corners[-1:]):
            self._settle((*self.corners, point))
            if len(self.corners) >= _MAX_CORNERS:
                self.close()
        elif len(self.corners) >= 3:
            self.close()

    def close(self) -> None:
        self.stroke(self.corners)

    def set_intervals(self, intervals: Sequence[Point]) -> None:
        self._apply((), [("add" if i else "new", ends) for i, ends in enumerate(intervals)])

    def clear(self) -> None:
        self._settle(())
        store = self._store
        # A field gets its holes back; without it there would be nothing to draw on.
        if store.library.field(store.state):
            store.update(strokes=())
        else:
            store.update(strokes=(Stroke("new"),), operation="new")

    def undo(self) -> None:
        state = self._store.state
        if self.corners:
            self._settle(self.corners[:-1])
        elif self._history or state.strokes:  # strokes from a link have no history
            earlier = self._history.pop() if self._history else (state.domain, state.strokes[:-1])
            self._undoing = True
            self._store.go(self._store.library.with_domain(state, *earlier))
            self._undoing = False
            self._settle(())

    def _apply(self, strokes: tuple[Stroke, ...], lines: Sequence[tuple[str, Any]]) -> None:
        state = self._store.state
        box = self._store.library.box(state)
        self._settle(())
        try:
            for operation, points in lines:
                stroke = stroke_through(operation, points, box)
                shape_of(stroke, box)
                strokes = (stroke,) if operation == "new" else (*strokes, stroke)
        except InputError as error:
            self.complaint = str(error)
            return
        if fits_in_link(strokes):
            self._store.go(replace(state, strokes=strokes))
        else:
            self.complaint = f"The drawing is full (at most {MAX_STROKES} strokes). Undo or clear."

    def _state_changed(self, event: Any) -> None:
        old: State = event.old
        new: State = event.new
        if old.dimension != new.dimension:
            self._history.clear()
        elif (old.domain, old.strokes) != (new.domain, new.strokes):
            if not self._undoing:
                self._history.append((old.domain, old.strokes))
        elif (old.tool, old.operation, old.tab) == (new.tool, new.operation, new.tab):
            return
        self._settle(())

    def _settle(self, corners: tuple[Point, ...]) -> None:
        can_undo = bool(corners or self._history or self._store.state.strokes)
        self.param.update(corners=corners, complaint="", can_undo=can_undo)
