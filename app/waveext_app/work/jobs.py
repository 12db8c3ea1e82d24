"""Jobs that run in the background and hand their results to the page; the latest one wins."""

from __future__ import annotations

import logging
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from ..engine import blas_threads
from .dispatcher import Dispatcher
from .slots import Progress, Slots
from .workers import Pool

T = TypeVar("T")
Place = Literal["thread", "drag", "worker", "long", "background"]

_QUIET_SECONDS = 0.25  # work shorter than this shows no busy indicator, which would only flicker
_HALF_THE_CORES = min(max((os.cpu_count() or 2) // 2, 1), 4)
# Drags never pause, so they take turns in a queue of their own and leave room for everybody else.
_THREADS = {"thread": Slots(2, patience=0.5, spare=6), "drag": Slots(1, patience=0.5, spare=4)}
_POOLS = {
    "worker": Pool(Slots(2 * _HALF_THE_CORES, patience=5, spare=1), niceness=5),
    "long": Pool(Slots(_HALF_THE_CORES), niceness=10),
    "background": Pool(Slots(1, patience=3, spare=1), niceness=15),
}
_log = logging.getLogger("waveext")


def release_workers() -> None:
    for pool in _POOLS.values():
        pool.release()


class Cancelled(BaseException):
    """Unwinds a job that is no longer wanted, past any ``except Exception`` on its way."""


@dataclass(frozen=True)
class Status:
    fraction: float = 0.0
    text: str = ""


class Job:
    """What a piece of work uses to compute, to report and to learn that it should stop."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self.cancelled = threading.Event()
        self.finished = threading.Event()
        self.status = Status()

    def progress(self, fraction: float, text: str) -> None:
        if self.cancelled.is_set():
            raise Cancelled
        self.status = Status(round(fraction, 2), text)

    def pause(self, seconds: float) -> None:
        if self.cancelled.wait(seconds):
            raise Cancelled

    def run(
        self,
        task: Callable[[Progress], T],
        place: Place = "thread",
        progress: Progress | None = None,
    ) -> T:
        """Return ``task(progress)``. Anywhere but in a thread, the task must survive pickling."""
        progress = progress or self.progress
        progress(0.0, "")
        if place in _POOLS:
            return _POOLS[place].run(task, progress, visitor=self._dispatcher)
        # After a threaded product, BLAS spins on the cores that the browser needs.
        with _THREADS[place].take(progress), blas_threads(parallel=False):
            return task(progress)

    def post(self, callback: Callable[[], object]) -> None:
        """Have the page call ``callback``, unless the job is cancelled before then."""
        self._dispatcher.post(lambda: self.cancelled.is_set() or callback())


class JobRunner:
    """Runs one job at a time. Starting a job cancels the one before.

    ``status`` is that of a job that is taking long, and else None.
    """

    def __init__(self, dispatcher: Dispatcher, after: Callable[[], object] = lambda: None) -> None:
        """``after`` is called each time a status, a result or a failure has been handed over."""
        self._dispatcher, self._after = dispatcher, after
        self.status: Status | None = None
        self._job: Job | None = None
        # A cancelled thread runs on to its next report, and such threads must not pile up.
        self._slots = Slots(2)

    @property
    def running(self) -> bool:
        return self._job is not None

    def start(
        self,
        work: Callable[[Job], T],
        done: Callable[[T], object],
        failed: Callable[[Exception], object],
    ) -> None:
        """Call ``work`` in a thread, then ``done`` or ``failed`` on the page's event loop."""
        self.abandon()
        job = self._job = Job(self._dispatcher)

        def finish(callback: Callable[[Any], object], value: object) -> None:
            self.cancel()
            callback(value)
            self._after()

        def run() -> None:
            try:
                with self._slots.take(job.progress):
                    result = work(job)
                job.post(lambda: finish(done, result))
            except Cancelled:
                pass
            except Exception as error:
                if not isinstance(error, ValueError):
                    _log.exception("A computation failed")
                failure = error.with_traceback(None)  # the frames hold large arrays
                job.post(lambda: finish(failed, failure))
            finally:
                job.finished.set()

        threading.Thread(target=run, daemon=True).start()
        threading.Thread(target=self._report, args=(job,), daemon=True).start()

    def _report(self, job: Job) -> None:
        def show() -> None:
            self.status = job.status
            self._after()

        shown = None
        while not job.finished.wait(_QUIET_SECONDS):
            if job.status != shown:
                shown = job.status
                job.post(show)

    def abandon(self) -> None:
        """Stop the job without telling the page, which may be gone."""
        if self._job is not None:
            self._job.cancelled.set()
        self._job = None

    def cancel(self) -> None:
        self.abandon()
        self.status = None

    def wait(self, timeout: float | None = None) -> None:
        """Block until the runner is idle, delivering results meanwhile. Not for a served page."""
        deadline = None if timeout is None else time.monotonic() + timeout
        while self._job is not None:
            if deadline is not None and time.monotonic() > deadline:
                raise TimeoutError(f"still computing after {timeout} s")
            self._job.finished.wait(min(_QUIET_SECONDS, timeout or _QUIET_SECONDS))
            self._dispatcher.deliver()
