"""Worker processes. Unlike a thread, one can be stopped in the middle of a LAPACK call."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeVar, cast

from waveext_core import LimitError

from .result_cache import ResultCache
from .slots import WAITING, Progress, Slots

__all__ = ["WAITING", "Pool"]

T = TypeVar("T")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.75  # to reach the next progress report before being killed
_IDLE_SECONDS = 60.0  # an unused worker then leaves, and its memory with it
_DEADLINE_SECONDS = 120.0  # a backstop for a cost estimate that was far too low
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Worker:
    def __init__(self, niceness: int) -> None:
        program = Path(__file__).with_name("worker_main.py")
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(program), str(niceness)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)},
            # Out of reach of Ctrl-C, which would print a traceback from a worker that is starting.
            process_group=0 if os.name == "posix" else None,
        )
        self._calls = cast(IO[bytes], self.process.stdin)
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._killing = threading.Lock()
        self.idle_since = 0.0
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with cast(IO[bytes], self.process.stdout) as replies, contextlib.suppress(Exception):
            while True:
                self._replies.put(pickle.load(replies))
        self.kill()
        self._replies.put(("died", None))

    def _send(self, message: bytes | None) -> None:
        with contextlib.suppress(OSError, ValueError):  # its death arrives as a reply
            pickle.dump(message, self._calls)
            self._calls.flush()

    def call(self, task: bytes, progress: Progress) -> tuple[str, Any]:
        self._send(task)
        deadline = time.monotonic() + _DEADLINE_SECONDS
        report = (0.0, "")
        try:
            while time.monotonic() < deadline:
                with contextlib.suppress(queue.Empty):
                    kind, value = self._replies.get(timeout=_POLL_SECONDS)
                    if kind != "progress":
                        return kind, value
                    report = value
                progress(*report)
            raise LimitError(f"Stopped after {_DEADLINE_SECONDS:.0f} s. Choose a smaller n.")
        except BaseException:
            self._interrupt()
            raise

    def _interrupt(self) -> None:
        self._send(None)
        deadline = time.monotonic() + _GRACE_SECONDS
        try:
            while self._replies.get(timeout=max(0, deadline - time.monotonic()))[0] == "progress":
                pass
        except queue.Empty:
            self.kill()

    def kill(self) -> None:
        with self._killing:
            if self.process.poll() is None and sys.platform != "win32":
                with contextlib.suppress(OSError):  # a solver may have a child of its own
                    os.killpg(self.process.pid, signal.SIGKILL)
            self.process.kill()
            self.process.wait()
        with contextlib.suppress(OSError):
            self._calls.close()


class Pool:
    """Workers that start on demand, one for each turn, shared by all sessions."""

    def __init__(self, slots: Slots, niceness: int) -> None:
        self._niceness = niceness
        self._slots = slots
        self._results = ResultCache()
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()
        self._reaper: threading.Timer | None = None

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
        self._reap(idle_seconds=0)

    def _compute(self, message: bytes, progress: Progress) -> bytes:
        worker = self._borrow()
        try:
            kind, value = worker.call(message, progress)
        finally:
            self._give_back(worker)
        if kind == "died":
            raise LimitError("The computation ran out of memory or crashed. Choose a smaller n.")
        if kind == "error":
            raise value
        return cast(bytes, value)

    def _borrow(self) -> _Worker:
        with self._lock:
            while self._idle:
                worker = self._idle.pop()
                if worker.process.poll() is None:
                    return worker
        return _Worker(self._niceness)

    def _give_back(self, worker: _Worker) -> None:
        with self._lock:
            worker.idle_since = time.monotonic()
            self._idle.append(worker)
            if self._reaper is None:
                self._schedule_reaping()

    def _schedule_reaping(self) -> None:
        self._reaper = threading.Timer(_IDLE_SECONDS / 2, self._reap_again)
        self._reaper.daemon = True
        self._reaper.start()

    def _reap_again(self) -> None:
        self._reap(_IDLE_SECONDS)
        with self._lock:
            self._reaper = None
            if self._idle:
                self._schedule_reaping()

    def _reap(self, idle_seconds: float) -> None:
        with self._lock:  # the longest idle come first
            while self._idle and time.monotonic() - self._idle[0].idle_since >= idle_seconds:
                self._idle.pop(0).kill()
