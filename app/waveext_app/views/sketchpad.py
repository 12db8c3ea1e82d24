"""Editing the domain: drags, corners in the making, the chosen piece, and undo."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import param
from numpy.typing import ArrayLike

from waveext_core import InputError

from ..model.link_fields import MAX_STROKES, fits_in_link
from ..model.placing import point_at
from ..model.sketch import MAX_CORNERS, MAX_POINTS, Stroke, shape_of, stroke_through
from ..model.state import POINTS, State
from ..work.store import Store

Point = Sequence[float]
Strokes = tuple[Stroke, ...]
_UNDO_DEPTH = 50
_UNSETTLING = ("tool", "operation", "tab", "points")


@dataclass
class _Drag:
    """Each position of the hand starts afresh from the ``strokes`` that the drag found."""

    name: object
    strokes: Strokes
    piece: int | None = None
    complaint: str = ""
    draw: int | None = None  # of a new point, which keeps its noise as it moves


class Sketchpad(param.Parameterized):
    corners: tuple[Point, ...] = param.Parameter((), doc="Of the shape not yet closed.")  # type: ignore[assignment]
    pieces: Strokes = param.Parameter((), doc="What can be edited, the base shape included.")  # type: ignore[assignment]
    selected: int | None = param.Parameter(doc="An index into the pieces.")  # type: ignore[assignment]
    complaint: str = param.String(doc="Why the last stroke was not used.")  # type: ignore[assignment]
    can_undo = param.Boolean()

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._history: deque[tuple[str, Strokes]] = deque(maxlen=_UNDO_DEPTH)
        self._undoing = False
        self._drag: _Drag | None = None
        store.param.watch(self._state_changed, "state")
        self._settle()

    @property
    def is_dragging(self) -> bool:
        return self._drag is not None

    @property
    def has_intervals(self) -> bool:
        state = self._store.state
        return state.dimension == 1 and state.domain != POINTS

    def begin(self, name: object = None) -> None:
        """Start a drag, unless the one of this name is under way."""
        if self._drag is not None and self._drag.name != name:
            self.finish()
        self._drag = self._drag or _Drag(name, self._store.state.strokes)

    def pull(self, points: ArrayLike, kind: str = "outline", piece: int | None = None) -> None:
        """The drag now gives these points to a ``piece``, or to a new one."""
        drag, state = self._drag, self._store.state
        assert drag is not None
        if piece is not None and not 0 <= piece < len(self.pieces):
            return
        box = self._store.library.box(state)
        operation = state.operation if piece is None else self.pieces[piece].operation
        try:
            if state.domain == POINTS:
                stroke = point_at(
                    points, box, drag.draw if piece is None else self.pieces[piece].draw
                )
                operation, drag.draw = "add", stroke.draw
            else:
                stroke = stroke_through(operation, points, box, kind, thin=piece is None)
                shape_of(stroke, box)
        except InputError as error:
            drag.complaint = str(error)
            return
        if piece is not None:
            strokes = self._without_base((*self.pieces[:piece], stroke, *self.pieces[piece + 1 :]))
        else:
            strokes = (stroke,) if operation == "new" else (*drag.strokes, stroke)
        if fits_in_link(strokes):
            drag.piece, drag.complaint = -1 if piece is None else piece, ""
            self._store.update(strokes=strokes)
        else:
            most = f"{MAX_POINTS} points" if state.domain == POINTS else f"{MAX_STROKES} strokes"
            drag.complaint = f"The drawing is full (at most {most}). Undo or clear."

    def finish(self) -> None:
        """Make the whole drag one step to undo, or none if its end is of no use."""
        drag, store = self._drag, self._store
        if drag is None:
            return
        if drag.complaint or drag.piece is None:
            store.update(strokes=drag.strokes)
        elif store.state.strokes != drag.strokes:
            self._history.append((store.state.domain, drag.strokes))
        self._drag = None
        self._settle()
        self.complaint = drag.complaint
        # Intervals merge and split, so an index would soon mean another.
        if not drag.complaint and drag.piece is not None and not self.has_intervals:
            self.selected = drag.piece % len(self.pieces)

    def cancel(self) -> None:
        if self._drag is not None:
            self._drag.piece, self._drag.complaint = None, ""
            self.finish()

    def tap(self, point: Point, reach: float) -> None:
        """Add a corner. Within ``reach`` of the first or the last one, close the shape."""
        if not any(math.dist(point, end) <= reach for end in self.corners[:1] + self.corners[-1:]):
            self._settle((*self.corners, point))
            if len(self.corners) >= MAX_CORNERS:
                self.close()
        elif len(self.corners) >= 3:
            self.close()

    def close(self) -> None:
        self.begin()
        self.pull(self.corners)
        self.finish()

    def offer_intervals(self, intervals: Sequence[ArrayLike]) -> None:
        """In 1-D the pieces are the intervals as plotted, whatever made them."""
        if self._drag is None:
            box = self._store.library.box(self._store.state)
            self.pieces = tuple(
                stroke_through("add" if index else "new", ends, box)
                for index, ends in enumerate(intervals)
            )

    def select(self, piece: int | None) -> None:
        self.selected = piece if piece in range(len(self.pieces)) else None

    def delete(self) -> None:
        """Take the selected piece away."""
        if (index := self.selected) is not None and index < len(self.pieces):
            blank = [Stroke("new")] * (self.pieces[index].operation == "new")
            strokes = (*self.pieces[:index], *blank, *self.pieces[index + 1 :])
            self._store.update(strokes=self._without_base(strokes))

    def clear(self) -> None:
        self._settle()
        store = self._store
        # A field gets its holes back; without it there would be nothing to draw on.
        if store.library.kind(store.state) in ("field", "measured"):
            store.update(strokes=())
        else:
            tool = "auto" if store.tool == "move" else store.state.tool
            store.update(strokes=(Stroke("new"),), operation="new", tool=tool)

    def undo(self) -> None:
        state = self._store.state
        if self.corners:
            self._settle(self.corners[:-1])
        elif self._history or state.strokes:  # strokes from a link have no history
            earlier = self._history.pop() if self._history else (state.domain, state.strokes[:-1])
            self._undoing = True
            self._store.go(self._store.library.with_domain(state, *earlier))
            self._undoing = False
            self._settle()

    def _without_base(self, pieces: Strokes) -> Strokes:
        """While nobody has touched the base shape, it stays exactly what it was."""
        base = self._store.library.base_pieces(self._store.state)
        return pieces[len(base) :] if pieces[: len(base)] == base else pieces

    def _state_changed(self, event: Any) -> None:
        old: State = event.old
        new: State = event.new
        if (old.dimension, old.domain) != (new.dimension, new.domain):
            self._drag = None
        if self._drag is not None:
            return
        if (old.dimension, old.pad, old.points) != (new.dimension, new.pad, new.points):
            self._history.clear()
        elif (old.domain, old.strokes) != (new.domain, new.strokes):
            if not self._undoing:
                self._history.append((old.domain, old.strokes))
        elif all(getattr(old, name) == getattr(new, name) for name in _UNSETTLING):
            return
        self._settle()

    def _settle(self, corners: tuple[Point, ...] = ()) -> None:
        state = self._store.state
        pieces = state.strokes if state.dimension < 3 else ()
        if all(stroke.operation != "new" for stroke in state.strokes):
            pieces = self._store.library.base_pieces(state) + pieces
        self.param.update(
            corners=corners,
            pieces=self.pieces if self.has_intervals else pieces,
            selected=None,
            complaint="",
            can_undo=bool(corners or self._history or state.strokes),
        )
