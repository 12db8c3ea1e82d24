"""Running calls in another process. Unlike a thread, it can crash, or be stopped inside LAPACK.

loky starts the process, without running the user's script again. Its executors are not used:
they carry no progress reports, and make Python wait for a running call when it exits.
"""

from __future__ import annotations

import contextlib
import ctypes
import functools
import math
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

T = TypeVar("T")
Progress = Callable[[float, str], None]

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.75  # to reach the next progress report before being killed
_CHUNK_BYTES = 1 << 20
_PR_SET_PDEATHSIG = 1
_starting = threading.Lock()


class WorkerError(Exception):
    """The process gave no answer. Unless a subclass says otherwise, it died."""


class WorkerStartError(WorkerError):
    """No process could be started."""


class WorkerTimeoutError(WorkerError, TimeoutError):
    """The call ran past its time limit, and was stopped."""


class Worker:
    """A process that runs one call at a time, and never outlives its parent.

    A ``lasting`` one may outlive the thread that made it, and survives a stopped call if it can.
    """

    def __init__(
        self, *, lasting: bool = False, niceness: int = 0, env: Mapping[str, str] | None = None
    ) -> None:
        from loky.backend import get_context

        context = get_context("loky")
        self._lasting = lasting
        self._pipe, far_pipe = context.Pipe()
        far_lifeline, self._lifeline = context.Pipe(duplex=False)
        # Python starts up with our modules, not with those of the current folder.
        paths = {"PYTHONSAFEPATH": "1", "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        self._process = context.Process(
            target=_serve,
            args=(far_pipe, far_lifeline, lasting, niceness),
            env={**paths, **(env or {})},
            daemon=True,
        )
        try:
            with far_pipe, far_lifeline, _as_parent(), _without_ctrl_c():
                self._process.start()
        except (OSError, RuntimeError) as error:
            raise WorkerStartError(f"No process could be started: {error}") from error

    @property
    def alive(self) -> bool:
        return not self._pipe.closed and self._process.is_alive()

    def call(
        self,
        task: Callable[[Progress], T],
        progress: Progress = lambda *_: None,
        seconds: float = math.inf,
    ) -> T:
        """Return ``task(progress)``; the task must pickle. Raising from ``progress`` stops it."""
        deadline, report = time.monotonic() + seconds, (0.0, "")
        kind, value = self._exchange(task)
        while kind == "progress":
            report = value or report
            try:
                progress(*report)
                if time.monotonic() > deadline:
                    raise WorkerTimeoutError(f"Stopped after {seconds:.0f} s.")
            except BaseException:
                self._interrupt()
                raise
            kind, value = self._exchange()
        if kind == "error":
            raise value
        return value

    def close(self) -> None:
        """Kill the process and those that it started."""
        if self._process.is_alive():
            if sys.platform == "win32":
                self._process.terminate()
            else:
                for kill in (os.kill, os.killpg):  # only a lasting worker leads a group
                    with contextlib.suppress(OSError):
                        kill(self._process.pid, signal.SIGKILL)
        self._process.join()
        self._pipe.close()
        self._lifeline.close()

    def _exchange(self, *messages: object) -> tuple[str, Any]:
        """Send the messages and wait briefly for a reply. Silence is an empty progress report."""
        try:
            for message in messages:
                _send(self._pipe, message)
            return _receive(self._pipe) if self._pipe.poll(_POLL_SECONDS) else ("progress", None)
        except BaseException as error:
            self.close()  # half a message may be left in the pipe
            if isinstance(error, EOFError | OSError):
                raise WorkerError("The process died.") from None
            raise

    def _interrupt(self) -> None:
        if self._lasting:
            deadline = time.monotonic() + _GRACE_SECONDS
            with contextlib.suppress(WorkerError):
                kind, _ = self._exchange(None)
                while kind == "progress" and time.monotonic() < deadline:
                    kind, _ = self._exchange()
                if kind != "progress":
                    return
        self.close()


@contextlib.contextmanager
def _as_parent() -> Iterator[None]:
    """multiprocessing denies a daemon children, lest they be orphaned. Ours cannot be."""
    from multiprocessing import current_process

    with _starting:
        process = current_process()
        daemon, process.daemon = process.daemon, False
        try:
            yield
        finally:
            process.daemon = daemon


@contextlib.contextmanager
def _without_ctrl_c() -> Iterator[None]:
    """A child inherits the blocked signal, and so prints no traceback while it starts."""
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            from multiprocessing import resource_tracker

            from loky.backend import resource_tracker as loky_tracker

            for tracker in (resource_tracker, loky_tracker):  # starting one would unblock it
                tracker.ensure_running()
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _send(pipe: Any, message: object) -> None:
    """Arrays travel in chunks beside the pickle, so that neither side holds them twice."""
    buffers: list[pickle.PickleBuffer] = []
    pickled = pickle.dumps(message, protocol=5, buffer_callback=buffers.append)
    views = [buffer.raw() for buffer in buffers]
    pipe.send((pickled, [len(view) for view in views]))
    for view in views:
        for start in range(0, len(view), _CHUNK_BYTES):
            pipe.send_bytes(view[start : start + _CHUNK_BYTES])


def _receive(pipe: Any) -> Any:
    pickled, sizes = pipe.recv()
    buffers = [bytearray(size) for size in sizes]
    for buffer in buffers:
        for start in range(0, len(buffer), _CHUNK_BYTES):
            pipe.recv_bytes_into(buffer, start)
    return pickle.loads(pickled, buffers=buffers)


class _Interrupted(BaseException):
    pass


def _serve(pipe: Any, lifeline: Any, lasting: bool, niceness: int) -> None:
    """The worker's program. It gets tasks, and None to interrupt the one that is running."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if sys.platform != "win32":
        os.nice(niceness)
        if lasting:
            os.setpgid(0, 0)
    if sys.platform == "linux" and not lasting:  # works even while compiled code holds the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    threading.Thread(target=_exit_with_parent, args=(lifeline,), daemon=True).start()
    reporting, last_report = threading.Lock(), 0.0

    def progress(fraction: float, text: str) -> None:
        nonlocal last_report
        with reporting:
            if pipe.poll():
                raise _Interrupted
            if time.monotonic() - last_report > _POLL_SECONDS:
                last_report = time.monotonic()
                _send(pipe, ("progress", (fraction, text)))

    with contextlib.suppress(OSError):  # the parent is gone
        while True:
            try:
                if (task := _receive(pipe)) is not None:
                    _send(pipe, ("result", task(progress)))
            except _Interrupted:
                _send(pipe, ("interrupted", None))
            except Exception as error:
                _send(pipe, ("error", error))
            task = None  # it may hold large arrays


def _exit_with_parent(lifeline: Any) -> None:
    with contextlib.suppress(EOFError, OSError):
        lifeline.recv_bytes()  # nothing is ever sent
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)


def call_once(
    call: Callable[[], T], progress: Progress = lambda *_: None, seconds: float = math.inf
) -> T:
    """Return ``call()`` from a process of its own. ``progress`` is called while it runs."""
    with contextlib.closing(Worker()) as worker:
        return worker.call(functools.partial(_without_progress, call), progress, seconds)


def _without_progress(call: Callable[[], T], progress: Progress) -> T:
    return call()
