"""Long calls into compiled code, run in a child process so that they can be stopped.

Neither LAPACK nor SuiteSparse reports progress or notices Ctrl-C.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from ..._base.threads import blas_threads

Result = TypeVar("Result")

# Starting a child takes some tenths of a second, so shorter calls stay in this process.
LONG_SECONDS = 2.0
PARALLEL_SECONDS = 0.1
_POLL_SECONDS = 0.1
_PR_SET_PDEATHSIG = 1
_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def stoppable(
    call: Callable[[], Result], seconds: float, progress: Callable[[float], object]
) -> Result:
    """The result of a picklable call, expected to take ``seconds``. Progress goes by the clock."""
    progress(0.0)
    if seconds < LONG_SECONDS or not sys.executable:
        with blas_threads(parallel=seconds > PARALLEL_SECONDS):
            return call()
    command, started = [sys.executable, "-P", "-c", _SERVE, *map(str, sys.path)], time.monotonic()
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    with child, ThreadPoolExecutor(1) as pool:
        try:
            reply = pool.submit(_exchange, child, call)
            while not wait([reply], _POLL_SECONDS).done:
                elapsed = (time.monotonic() - started) / seconds
                progress(elapsed / (1 + elapsed**3) ** (1 / 3))  # nears 1, however late it is
        finally:
            child.kill()
    try:
        result, error = reply.result()
    except (EOFError, OSError, pickle.UnpicklingError):
        raise MemoryError(
            "The solver's process died, most likely for want of memory. Lower n."
        ) from None
    if error is not None:
        raise error
    return result


def serve() -> None:
    """The child's side: read one call, and write its result or its exception."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        try:
            reply: tuple[Any, Exception | None] = pickle.load(sys.stdin.buffer)(), None
        except Exception as error:
            reply = None, error
        pickle.dump(reply, answer, pickle.HIGHEST_PROTOCOL)


def _exchange(child: subprocess.Popen[bytes], call: Callable[[], Any]) -> Any:
    assert child.stdin and child.stdout
    with contextlib.closing(child.stdin):
        pickle.dump(call, child.stdin, pickle.HIGHEST_PROTOCOL)
    return pickle.load(child.stdout)
