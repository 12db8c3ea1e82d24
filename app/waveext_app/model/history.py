"""The states that a visitor has been through. Undo and the browser's Back both move in it."""

from __future__ import annotations

from dataclasses import replace

from .state import SETTINGS, State

_KEPT_STEPS = 200
_AMENDMENTS = [name for name, each in SETTINGS.items() if not each.is_step]
_MANNER = [name for name, each in SETTINGS.items() if each.scope == "page" and not each.solves]


class History:
    """States by position, and the present ``position``.

    A page starts at 0. After a reload the browser still has positions on both sides, which
    become known here when it returns to them.
    """

    def __init__(self, state: State) -> None:
        self.position = 0
        self._states = {0: state}

    @property
    def present(self) -> State:
        return self._states[self.position]

    def record(self, state: State) -> None:
        """Make a step, which forgets the steps that were taken back, or amend the present one."""
        if self.present.taking(state, _AMENDMENTS) != state:
            kept = range(self.position - _KEPT_STEPS, self.position + 1)
            self._states = {at: each for at, each in self._states.items() if at in kept}
            self.position += 1
        self.amend(state)

    def amend(self, state: State) -> None:
        self._states[self.position] = state

    def move_to(self, position: int, state: State) -> None:
        self.position = position
        self.amend(state)

    @property
    def can_undo(self) -> bool:
        return self._last_other_problem() is not None

    def undo(self) -> None:
        """Go back to the last problem that was different.

        The tab, the tool and the like stay as they are, unless a step of a lesson or a
        comparison is taken back, which sets those too.
        """
        position, now = self._last_other_problem(), self.present
        if position is None:
            return
        then = self._states[position]
        if (then.lesson, then.step, then.pinned) == (now.lesson, now.step, now.pinned):
            has_same_axes = (then.dimension, then.domain) == (now.dimension, now.domain)
            then = replace(then.taking(now, _MANNER), zoom=now.zoom if has_same_axes else then.zoom)
        self.move_to(position, then)

    def _last_other_problem(self) -> int | None:
        position = self.position
        while position in self._states:
            if self._states[position].problem() != self.present.problem():
                return position
            position -= 1
        return None
