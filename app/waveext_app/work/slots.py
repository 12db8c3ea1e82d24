"""A queue for a scarce thing, in which one slow holder cannot stall everybody."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator

Progress = Callable[[float, str], None]

WAITING = "waiting for a turn"
_POLL_SECONDS = 0.1


class Slots:
    """Lets ``size`` callers in at once, in order of arrival.

    Whoever stays longer than ``patience`` seconds stops counting, up to ``spare`` of them.
    """

    def __init__(self, size: int, patience: float = math.inf, spare: int = 0) -> None:
        self._size, self._patience, self._spare = size, patience, spare
        self._line: list[object] = []
        self._entered: dict[object, float] = {}
        self._moved = threading.Condition()

    @contextlib.contextmanager
    def take(self, progress: Progress) -> Iterator[None]:
        """Raising from ``progress`` leaves the queue."""
        ticket = object()
        try:
            with self._moved:
                self._line.append(ticket)
                while self._line.index(ticket) >= self._room():
                    progress(0.0, WAITING)
                    self._moved.wait(_POLL_SECONDS)
                self._entered[ticket] = time.monotonic()
            yield
        finally:
            with self._moved:
                self._line.remove(ticket)
                self._entered.pop(ticket, None)
                self._moved.notify_all()

    def _room(self) -> int:
        now = time.monotonic()
        overdue = sum(now - since > self._patience for since in self._entered.values())
        return self._size + min(overdue, self._spare)
