import ctypes
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from waveext_core._base import threads
from waveext_core._base.threads import blas_threads


class Accelerate(threading.local):
    """Stands in for Apple's library: 0 is all threads, 1 is one, for each calling thread."""

    mode = 0

    def BLASGetThreading(self):
        return self.mode

    def BLASSetThreading(self, mode):
        self.mode = mode


@pytest.fixture
def on_macos(monkeypatch):
    def load(library):
        threads._libraries()
        with monkeypatch.context() as patch:
            patch.setattr(sys, "platform", "darwin")
            patch.setattr(ctypes, "CDLL", lambda _: library)
            threads._accelerate.cache_clear()
            threads._accelerate()
        return library

    yield load
    threads._accelerate.cache_clear()


@pytest.mark.parametrize("users_choice", [0, 1])
def test_accelerate_is_limited_and_restored(on_macos, users_choice):
    library = on_macos(Accelerate())
    library.mode = users_choice
    with blas_threads(parallel=False), ThreadPoolExecutor(1) as pool:
        assert library.mode == 1
        assert pool.submit(library.BLASGetThreading).result() == 0
        with blas_threads(parallel=True):
            assert library.mode == users_choice
        assert library.mode == 1
    assert library.mode == users_choice


def test_an_accelerate_without_the_switch_is_left_alone(on_macos):
    on_macos(object())
    with blas_threads(parallel=False):
        assert threads._accelerate() is None
