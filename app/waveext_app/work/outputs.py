"""Things that views derive from a solution. Each is computed only while it is in view."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar

import param

from ..model.experiments.experiment import Outcome
from ..model.state import State
from .jobs import Job, JobRunner

Key = TypeVar("Key")
Data = TypeVar("Data")


class Output(Generic[Key, Data]):
    """``key`` gives the part of the state that matters, or None if the output is not in view."""

    follows = True  # whether it is computed while a hand is moving

    def __init__(
        self,
        key: Callable[[State], Key | None],
        show: Callable[[Data], object],
        clear: Callable[[], object],
    ) -> None:
        self._key, self._show, self._clear = key, show, clear
        self._has: tuple[Outcome, Key | None] | None = None

    def stale(self, outcome: Outcome, state: State) -> bool:
        key, has = self._key(state), self._has
        return key is not None and (has is None or has[0] is not outcome or has[1] != key)

    def clear(self) -> None:
        self._has = None
        self._clear()

    @property
    def running(self) -> bool:
        return False

    def pause(self) -> None:
        """A new solve begins."""

    def resume(self, outcome: Outcome, state: State) -> None:
        """No solve is running."""


class QuickOutput(Output[Key, Data]):
    """Computed along with the solve, so that all plots change at once."""

    def __init__(
        self,
        key: Callable[[State], Key | None],
        compute: Callable[[Outcome, Key], Data],
        show: Callable[[Data], object],
        clear: Callable[[], object],
    ) -> None:
        super().__init__(key, show, clear)
        self._compute: Callable[[Outcome, Any], Data] = compute

    def prepare(self, outcome: Outcome, state: State) -> Callable[[], None]:
        """Compute in this thread; the result is a callback for the page."""
        key = self._key(state)
        data = self._compute(outcome, key)

        def update() -> None:
            self._has = outcome, key
            self._show(data)

        return update


class Failure(param.Parameterized):
    message = param.String()


class SlowOutput(Output[Key, Data]):
    """Computed afterwards in a runner of its own, and given up when it leaves the view."""

    def __init__(
        self,
        runner: JobRunner,
        key: Callable[[State], Key | None],
        compute: Callable[[Outcome, Key, Job], Data],
        show: Callable[[Data], object],
        clear: Callable[[], object],
        *,
        follows: bool = False,
    ) -> None:
        super().__init__(key, show, clear)
        self.runner, self._compute, self.follows = runner, compute, follows
        self.failure = Failure()

    @property
    def running(self) -> bool:
        return self.runner.running

    def pause(self) -> None:
        if self.runner.running:
            self.runner.cancel()
            self._has = None

    def forget(self) -> None:
        self._has = None

    def resume(self, outcome: Outcome, state: State) -> None:
        key = self._key(state)
        if key is None:
            self.pause()
        elif self.stale(outcome, state):
            self._has = outcome, key
            self.failure.message = ""
            self.runner.start(lambda job: self._compute(outcome, key, job), self._show, self._fail)

    def _fail(self, error: Exception) -> None:
        self._clear()
        self.failure.message = str(error)
