"""Long calls into compiled code, run in a child process so that they can be stopped.

Neither LAPACK nor SuiteSparse reports progress or notices Ctrl-C.
"""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable
from typing import TypeVar

from ..._base.processes import WorkerError, WorkerStartError, call_once
from ..._base.threads import blas_threads

Result = TypeVar("Result")

# Starting a child takes some tenths of a second, so shorter calls stay in this process.
LONG_SECONDS = 2.0
PARALLEL_SECONDS = 0.1


def stoppable(
    call: Callable[[], Result], seconds: float, progress: Callable[[float], object]
) -> Result:
    """The result of a picklable call, expected to take ``seconds``. Progress goes by the clock."""
    progress(0.0)
    started = time.monotonic()

    def report(*_: object) -> None:
        elapsed = (time.monotonic() - started) / seconds
        progress(elapsed / (1 + elapsed**3) ** (1 / 3))  # nears 1, however late it is

    if seconds >= LONG_SECONDS and sys.executable:
        try:
            with contextlib.suppress(WorkerStartError):
                return call_once(call, report)
        except WorkerError:
            raise MemoryError(
                "The solver's process died, most likely for want of memory. Lower n."
            ) from None
    with blas_threads(parallel=seconds > PARALLEL_SECONDS):
        return call()
