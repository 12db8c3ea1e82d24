"""Keeps what is computed after the solve from passing for current while it is not."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..model.experiments.experiment import Outcome
from ..model.state import State
from ..work.store import Store
from . import parts


class Freshness:
    """Marks cards as stale while they show another outcome, or another ``key`` of the state.

    What ``follows`` a drag is always a frame behind, and is let off until the hand rests.
    """

    def __init__(
        self,
        store: Store,
        key: Callable[[State], object],
        cards: Sequence[parts.Card],
        changed: Callable[[bool], object] = lambda _: None,
        *,
        follows: bool = False,
    ) -> None:
        self._store, self._key, self._cards, self._changed = store, key, cards, changed
        self._shown: tuple[Outcome, object] | None = None
        self.stale, self._follows = False, follows
        parts.watch(store, self._judge, "state", "solved", "moving")

    def shows(self, outcome: Outcome, key: object) -> None:
        self._shown = outcome, key
        self._judge()

    def shows_nothing(self) -> None:
        self._shown = None
        self._judge()

    def _judge(self) -> None:
        if self._follows and self._store.moving:
            return
        shown, solved = self._shown, self._store.solved
        stale = shown is not None and (
            solved is None
            or shown[0] is not solved.outcome
            or shown[1] != self._key(self._store.shown)
        )
        if stale != self.stale:
            self.stale = stale
            for card in self._cards:
                card.stale = stale
            self._changed(stale)
