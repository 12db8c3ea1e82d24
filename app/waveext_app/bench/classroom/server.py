"""A dashboard server in a process of its own, and what it and its workers use."""

from __future__ import annotations

import asyncio
import contextlib
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator

import psutil

from .visitor import PATIENCE_SECONDS


class Server:
    def __init__(self, url: str, pid: int) -> None:
        self.url, self._process = url, psutil.Process(pid)

    def workers(self) -> list[psutil.Process]:
        """The child processes, apart from the resource trackers, which stay for good."""
        found = []
        for child in self._process.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                command = " ".join(child.cmdline())
                if "popen_loky" in command:
                    found.append(child)
        return found

    def megabytes(self) -> float:
        return self._total(lambda process: process.memory_info().rss) / 1e6

    async def cores(self, seconds: float = 0.25) -> float:
        """How many cores are in use."""
        before = self._total(lambda process: sum(process.cpu_times()[:4]))
        await asyncio.sleep(seconds)
        return (self._total(lambda process: sum(process.cpu_times()[:4])) - before) / seconds

    async def tidied(self) -> None:
        """Wait until the workers have left, which they do after the last visitor."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self.workers() or await self.cores(1) > 0.05:
            if time.monotonic() > deadline:
                raise TimeoutError("The server is still busy.")
            await asyncio.sleep(0.2)

    def _total(self, measure: Callable[[psutil.Process], float]) -> float:
        total = 0.0
        for process in (self._process, *self._process.children(recursive=True)):
            with contextlib.suppress(psutil.Error):
                total += measure(process)
        return total


@contextlib.contextmanager
def started_server(module: str = "waveext_core") -> Iterator[Server]:
    command = [sys.executable, "-m", module, "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            address = re.search(r"http://\S+", process.stdout.readline())
            if address is None:
                raise OSError("The server did not start.")
            yield Server(address[0], process.pid)
        finally:
            process.terminate()
