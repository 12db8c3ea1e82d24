"""Editing the domain: drags, corners in the making, and the chosen piece."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from waveext_core import InputError

from ..model.codecs import fits_in_link
from ..model.domains import is_empty
from ..model.sketch import MAX_CORNERS, Stroke, stroke_through
from ..model.state import State
from ..work.store import Store

Point = Sequence[float]
Strokes = tuple[Stroke, ...]


@dataclass
class _Drag:
    """Each position of the hand starts afresh from the ``strokes`` that the drag found."""

    name: object
    strokes: Strokes
    piece: int | None = None
    stroke: Stroke | None = None  # as it was at the last position
    complaint: str = ""


class Sketchpad:
    """What is under way on the first plot. Any other change to the drawing or its tools ends it.

    Attributes
    ----------
    pieces, selected
        What can be edited, the base shape included, and an index into that.
    corners
        Of the shape that is not yet closed.
    complaint
        Why the last stroke was not used.
    """

    pieces: Strokes
    selected: int | None
    corners: tuple[Point, ...]
    complaint: str

    def __init__(self, store: Store) -> None:
        self._store = store
        self._drag: _Drag | None = None
        self._start_afresh()
        store.watch(self._follow)

    @property
    def is_dragging(self) -> bool:
        return self._drag is not None

    @property
    def has_intervals(self) -> bool:
        store = self._store
        return store.state.dimension == 1 and store.kind.drawing.mode_on_line == "intervals"

    @property
    def can_undo(self) -> bool:
        return bool(self.corners) or self._store.history.can_undo

    def begin(self, name: object = None) -> None:
        """Start a drag, unless the one of this name is under way."""
        if self._drag is not None and self._drag.name != name:
            self.finish()
        self._drag = self._drag or _Drag(name, self._store.state.strokes)

    def pull(self, points: ArrayLike, shape: str = "outline", piece: int | None = None) -> None:
        """The drag now gives these points to a ``piece``, or to a new one."""
        drag, state, kind = self._drag, self._store.state, self._store.kind
        assert drag is not None
        if piece is not None and not 0 <= piece < len(self.pieces):
            return
        try:
            if piece is None:
                stroke = kind.drawing.new(state.operation, points, kind.box(), shape, drag.stroke)
                strokes = (stroke,) if stroke.operation == "new" else (*drag.strokes, stroke)
            else:
                stroke = kind.drawing.moved(self.pieces[piece], points, kind.box(), shape)
                strokes = self._with_piece(piece, stroke)
        except InputError as error:
            drag.complaint = str(error)
            return
        if fits_in_link(strokes):
            drag.piece, drag.stroke, drag.complaint = -1 if piece is None else piece, stroke, ""
            self._store.update(strokes=strokes)
        else:
            drag.complaint = (
                f"The drawing is full (at most {kind.drawing.capacity}). Undo or clear."
            )

    def finish(self) -> None:
        """Keep what the drag made, or else what it found, if its end is of no use."""
        drag, state = self._drag, self._store.state
        if drag is None:
            return
        is_used = drag.piece is not None and not drag.complaint
        self._drag = None
        self._settle(state if is_used else replace(state, strokes=drag.strokes))
        self.complaint = drag.complaint
        # Intervals merge and split, so an index would soon mean another.
        if drag.piece is not None and is_used and not self.has_intervals:
            self.selected = drag.piece % len(self.pieces)

    def cancel(self) -> None:
        if self._drag is not None:
            self._drag.piece, self._drag.complaint = None, ""
            self.finish()

    def tap(self, point: Point, reach: float) -> None:
        """Add a corner. Within ``reach`` of the first or the last one, close the shape."""
        if not any(math.dist(point, end) <= reach for end in self.corners[:1] + self.corners[-1:]):
            self.corners, self.selected, self.complaint = (*self.corners, point), None, ""
            if len(self.corners) >= MAX_CORNERS:
                self.close()
        elif len(self.corners) >= 3:
            self.close()

    def close(self) -> None:
        with self._store.gesture(self, moving=False):
            self.begin()
            self.pull(self.corners)
            self.finish()

    def offer_intervals(self, intervals: Sequence[ArrayLike]) -> None:
        """In 1-D the pieces are the intervals as plotted, whatever made them."""
        if self._drag is None:
            box = self._store.kind.box()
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
            self._settle(replace(self._store.state, strokes=self._with_piece(index, *blank)))

    def clear(self) -> None:
        self._settle(self._store.kind.drawing.cleared(self._store.state))

    def undo(self) -> None:
        if not self.corners:
            return self._store.undo()
        with self._store.changing():
            self.corners = self.corners[:-1]

    def _with_piece(self, index: int, *new: Stroke) -> Strokes:
        """While nobody has touched the base shape, it stays exactly what it was."""
        pieces = (*self.pieces[:index], *new, *self.pieces[index + 1 :])
        base = self._store.kind.base_pieces()
        return pieces[len(base) :] if pieces[: len(base)] == base else pieces

    def _settle(self, state: State) -> None:
        """Go to a finished drawing. With nothing left to cut or add to, the next stroke is new."""
        store = self._store
        if state.operation != "new" and is_empty(state, store.library):
            state = replace(state, operation="new")
        with store.gesture(self, moving=False):
            store.go(state)
            self._start_afresh()

    def _follow(self) -> None:
        state, before = self._store.state, self._state
        if (state.dimension, state.domain) != (before.dimension, before.domain):
            self._drag = None
        if self._drag is None and _drawing_of(state) != _drawing_of(before):
            self._start_afresh()

    def _start_afresh(self) -> None:
        state = self._state = self._store.state
        self.pieces = state.strokes if state.dimension < 3 else ()
        if all(stroke.operation != "new" for stroke in state.strokes):
            self.pieces = self._store.kind.base_pieces() + self.pieces
        self.corners = ()
        self.selected = None
        self.complaint = ""


def _drawing_of(state: State) -> tuple[object, ...]:
    """The settings that say what is drawn, and with what."""
    drawn = state.dimension, state.domain, state.strokes, state.points, state.box, state.pad
    return *drawn, state.tool, state.operation, state.tab
