"""Pools of worker processes, which all visitors share."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from waveext_core import LimitError

from ..engine import Worker, WorkerError
from .result_cache import ResultCache
from .slots import WAITING, Progress, Slots

__all__ = ["WAITING", "Pool"]

T = TypeVar("T")

_IDLE_SECONDS = 60.0  # an unused worker then leaves, and its memory with it
_DEADLINE_SECONDS = 120.0  # a backstop for a cost estimate that was far too low
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Pool:
    """Workers that start on demand, one for each slot."""

    def __init__(self, slots: Slots, niceness: int) -> None:
        self._niceness = niceness
        self._slots = slots
        self._results = ResultCache()
        self._idle: dict[Worker, threading.Timer] = {}
        self._lock = threading.Lock()

    def run(self, task: Callable[[Progress], T], progress: Progress, visitor: object) -> T:
        """Return ``task(progress)``, computed in a worker. Raising from ``progress`` stops it."""
        message = pickle.dumps(task, pickle.HIGHEST_PROTOCOL)
        answer = self._results.take(message, visitor)
        if answer is None:
            with self._slots.take(progress):  # somebody ahead may ask the same
                answer = self._results.take(message, visitor)
                if answer is None:
                    answer = self._compute(message, progress)
                    self._results.keep(message, answer, visitor)
        return cast(T, pickle.loads(answer))

    def release(self) -> None:
        """Let go of the idle workers and the kept answers."""
        self._results.clear()
        while worker := self._take_idle():
            worker.close()

    def _compute(self, message: bytes, progress: Progress) -> bytes:
        worker = self._take_idle() or Worker(lasting=True, niceness=self._niceness, env=_ONE_THREAD)
        try:
            return worker.call(partial(_run_pickled, message), progress, _DEADLINE_SECONDS)
        except TimeoutError as error:
            raise LimitError(f"{error} Choose a smaller n.") from None
        except WorkerError:
            raise LimitError(
                "The computation ran out of memory or crashed. Choose a smaller n."
            ) from None
        finally:
            with self._lock:
                timer = self._idle[worker] = threading.Timer(_IDLE_SECONDS, self._retire, [worker])
                timer.daemon = True
                timer.start()

    def _take_idle(self) -> Worker | None:
        with self._lock:
            while self._idle:
                worker, timer = self._idle.popitem()  # the latest, so that spare ones retire
                timer.cancel()
                if worker.alive:
                    return worker
        return None

    def _retire(self, worker: Worker) -> None:
        with self._lock:
            if self._idle.pop(worker, None):
                worker.close()


def _run_pickled(task: bytes, progress: Progress) -> bytes:
    return pickle.dumps(pickle.loads(task)(progress), pickle.HIGHEST_PROTOCOL)
