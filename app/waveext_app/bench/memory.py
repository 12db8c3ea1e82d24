"""Peak memory of one call, measured in a process of its own."""

from __future__ import annotations

import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple


class Measured(NamedTuple):
    """``peak_bytes`` is the largest resident size, less what the process held before the call."""

    result: Any
    seconds: float
    peak_bytes: int


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Measured:
    """The function must be importable; it, its arguments and its result must pickle."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, function, arguments).result()


def _measure(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Measured:
    import psutil

    before, started = psutil.Process().memory_info().rss, time.perf_counter()
    result = function(*arguments)
    return Measured(result, time.perf_counter() - started, _peak_resident() - before)


def _peak_resident() -> int:
    if sys.platform == "linux":  # there, getrusage includes the peak of the parent process
        status = Path("/proc/self/status").read_text()
        return 1024 * int(status.partition("VmHWM:")[2].split()[0])
    elif sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
