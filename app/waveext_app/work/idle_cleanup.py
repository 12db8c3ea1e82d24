"""Giving memory back to the system when the last visitor has left."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import sys
import threading

from ..engine import cache
from .jobs import release_workers

_SETTLE_SECONDS = 2.0  # for cancelled work to unwind, and for a reload to arrive
_lock = threading.Lock()
_visitors = 0


def visitor_came() -> None:
    global _visitors
    with _lock:
        _visitors += 1


def visitor_left() -> None:
    global _visitors
    with _lock:
        _visitors -= 1
        if _visitors == 0:
            timer = threading.Timer(_SETTLE_SECONDS, _tidy)
            timer.daemon = True
            timer.start()


def _tidy() -> None:
    if _visitors:
        return
    release_workers()
    cache.clear()
    gc.collect()
    if sys.platform == "linux":  # glibc keeps freed memory for itself unless it is asked
        with contextlib.suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)
