"""Recent results of worker processes, since a class asks the same thing thirty times over."""

from __future__ import annotations

import hashlib
import threading
import time
from typing import NamedTuple
from weakref import WeakSet

_MAX_BYTES = 64_000_000
_MAX_ENTRIES = 500
_KEPT_SECONDS = 300.0


class _Entry(NamedTuple):
    content: bytes
    made: float
    given_to: WeakSet[object]


class ResultCache:
    """Pickled results by pickled task, so nobody can get one without asking the very same.

    Each visitor gets an answer once: asking again, as "Repeat" does, computes it afresh.
    """

    def __init__(self) -> None:
        self._entries: dict[bytes, _Entry] = {}
        self._lock = threading.Lock()

    def take(self, task: bytes, visitor: object) -> bytes | None:
        key = hashlib.sha256(task).digest()
        with self._lock:
            self._trim()
            answer = self._entries.get(key)
            if answer is None or visitor in answer.given_to:
                return None
            answer.given_to.add(visitor)
            return answer.content

    def keep(self, task: bytes, content: bytes, visitor: object) -> None:
        if len(content) > _MAX_BYTES // 4:
            return
        key = hashlib.sha256(task).digest()
        with self._lock:
            earlier = self._entries.pop(key, None)
            given_to = WeakSet([visitor, *(earlier.given_to if earlier else ())])
            self._entries[key] = _Entry(content, time.monotonic(), given_to)
            self._trim()

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()

    def _trim(self) -> None:
        total = sum(len(answer.content) for answer in self._entries.values())
        for key, answer in list(self._entries.items()):  # the oldest come first
            has_room = total <= _MAX_BYTES and len(self._entries) <= _MAX_ENTRIES
            if has_room and time.monotonic() - answer.made < _KEPT_SECONDS:
                break
            total -= len(self._entries.pop(key).content)
