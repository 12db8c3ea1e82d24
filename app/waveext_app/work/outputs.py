"""Things that views derive from a solution. Each is computed only while it is in view."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from ..model.experiments.experiment import Outcome
from ..model.kinds.base import Kind
from ..model.mistakes import Mistake
from .jobs import Job, JobRunner

Key = TypeVar("Key")
Data = TypeVar("Data")


class Source(NamedTuple):
    """What an output is computed from."""

    outcome: Outcome
    key: Any

    def is_same(self, other: Source | None) -> bool:
        return other is not None and other.outcome is self.outcome and other.key == self.key


class Output(Generic[Key, Data]):
    """``key`` gives all that matters besides the outcome, or None if the output is not in view."""

    def __init__(
        self,
        key: Callable[[Kind[Any]], Key | None],
        show: Callable[[Data], object],
        clear: Callable[[], object],
    ) -> None:
        self._key, self._show, self._clear = key, show, clear
        self.shown: Source | None = None

    def source(self, outcome: Outcome, kind: Kind[Any]) -> Source | None:
        key = self._key(kind)
        return None if key is None else Source(outcome, key)

    def clear(self) -> None:
        self.shown = None
        self._clear()

    def _display(self, source: Source, data: Data) -> None:
        self.shown = source
        self._show(data)


class QuickOutput(Output[Key, Data]):
    """Computed along with the solve, so that all plots change at once."""

    def __init__(
        self,
        key: Callable[[Kind[Any]], Key | None],
        compute: Callable[[Outcome, Key], Data],
        show: Callable[[Data], object],
        clear: Callable[[], object],
    ) -> None:
        super().__init__(key, show, clear)
        self._compute = compute

    def missing(self, outcome: Outcome, kind: Kind[Any]) -> Source | None:
        """What it should show, unless it does."""
        source = self.source(outcome, kind)
        return None if source is None or source.is_same(self.shown) else source

    def prepare(self, source: Source) -> Callable[[], None]:
        """Compute in this thread; the result is a callback for the page."""
        data = self._compute(*source)
        return lambda: self._display(source, data)


class SlowOutput(Output[Key, Data]):
    """Computed afterwards in a runner of its own, and given up when it leaves the view.

    It is computed while a hand is moving only if it ``follows``. It ``lags`` while it shows
    something that no longer holds, and ``is_waiting`` while a solve or a hand comes first.
    ``failure`` says why it shows nothing. One that is ``of_sequence`` gets the first outcome,
    whichever fit is in view.
    """

    def __init__(
        self,
        runner: JobRunner,
        key: Callable[[Kind[Any]], Key | None],
        compute: Callable[[Outcome, Key, Job], Data],
        show: Callable[[Data], object],
        clear: Callable[[], object],
        *,
        follows: bool = False,
        of_sequence: bool = False,
    ) -> None:
        super().__init__(key, show, clear)
        self.runner, self._compute, self.follows = runner, compute, follows
        self.of_sequence = of_sequence
        self.lags, self.is_waiting, self.failure = False, False, ""
        self._begun: Source | None = None

    def update(self, source: Source | None, *, may_start: bool, moving: bool) -> None:
        """Work towards a source, or rest if there is none or a solve comes first."""
        self.is_waiting = not may_start or (moving and not self.follows)
        if source is None or self.is_waiting:
            if self.runner.running:
                self.runner.cancel()
                self._begun = None
        elif not source.is_same(self._begun):
            self._begun, self.failure = source, ""
            self.runner.start(
                lambda job: self._compute(source.outcome, source.key, job),
                lambda data: self._display(source, data),
                self._fail,
            )
        is_behind = source is not None and self.shown is not None and not source.is_same(self.shown)
        self.lags = is_behind and not (moving and self.follows)  # that is always a frame behind

    def show_part(self, data: Data) -> None:
        """Show what the running computation has so far."""
        assert self._begun is not None
        self._display(self._begun, data)

    def forget(self) -> None:
        """Have it computed again."""
        self._begun = None

    def clear(self) -> None:
        self.runner.cancel()
        self._begun, self.failure = None, ""
        super().clear()

    def _fail(self, error: Exception) -> None:
        super().clear()
        self.failure = Mistake.of(error).message
