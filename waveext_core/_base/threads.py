"""Sharing the BLAS threads between solves that run at the same time."""

from __future__ import annotations

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_ACCELERATE = "/System/Library/Frameworks/Accelerate.framework/Accelerate"
_SINGLE_THREADED = 1  # Accelerate's BLAS_THREADING_SINGLE_THREADED

_lock = threading.Lock()
_running: dict[int, list[bool]] = {}
_allowed: list[int] = []
_accelerate_allowed: dict[int, int] = {}


@cache
def _libraries() -> list[Any]:
    return ThreadpoolController().select(user_api="blas").lib_controllers


@cache
def _accelerate() -> Any:
    """Apple's BLAS, which threadpoolctl does not know, if it has the switch of macOS 15."""
    library = ctypes.CDLL(_ACCELERATE) if sys.platform == "darwin" else None
    return library if hasattr(library, "BLASSetThreading") else None


@contextmanager
def blas_threads(*, parallel: bool) -> Iterator[None]:
    """Run a block with one BLAS thread or, if ``parallel``, with a fair share of them.

    Small products lose by threading. The count is global to the process, so it is divided
    by the number of threads in such a block, and restored when the last one leaves. Blocks
    nest: the innermost decides.
    """
    me = threading.get_ident()
    with _lock:
        if not _running:
            _allowed[:] = [library.num_threads for library in _libraries()]
        _running.setdefault(me, []).append(parallel)
        _rebalance()
    try:
        yield
    finally:
        with _lock:
            _running[me].pop()
            if not _running[me]:
                del _running[me]
            _rebalance()


def _rebalance() -> None:
    wanted = not _running or any(blocks[-1] for blocks in _running.values())
    for library, allowed in zip(_libraries(), _allowed, strict=True):
        share = max(1, allowed // max(1, len(_running))) if wanted else 1
        if share != library.num_threads:
            library.set_num_threads(share)
            # From threadpoolctl 3.8 on, the first thread to set OpenBLAS's count owns it until it
            # lets go, and other threads are silently ignored.
            if hasattr(library, "clear_controlling_thread"):
                library.clear_controlling_thread()
    if accelerate := _accelerate():  # its setting belongs to the calling thread: one or all
        me = threading.get_ident()
        allowed = _accelerate_allowed.pop(me, accelerate.BLASGetThreading())
        if blocks := _running.get(me):
            _accelerate_allowed[me] = allowed
        accelerate.BLASSetThreading(_SINGLE_THREADED if blocks and not blocks[-1] else allowed)
