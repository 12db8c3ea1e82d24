"""``waveext reproduce``: the paper's tables and figures, recomputed into one HTML file."""

from __future__ import annotations

import argparse
import math
import shutil
import sys
import time
from pathlib import Path

from ..engine import MAX_BYTES, Cost, atomic_write
from ..model.paper.runner import Runner


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "output",
        nargs="?",
        type=Path,
        default=Path("waveext-report.html"),
        metavar="OUT",
        help="the file to write (default: %(default)s)",
    )
    parser.add_argument(
        "--full",
        action="store_true",
        help="go to the paper's sizes; takes hours, and Ctrl-C writes what there is so far",
    )
    parser.add_argument(
        "--max-seconds",
        type=float,
        default=math.inf,
        metavar="S",
        help="leave out solves estimated to take longer (default: no limit)",
    )
    parser.add_argument(
        "--max-bytes",
        type=float,
        default=MAX_BYTES,
        metavar="B",
        help="leave out solves estimated to need more memory (default: %(default)g)",
    )


def run(arguments: argparse.Namespace) -> int:
    from ..reproduce.report import report

    limit = Cost(arguments.max_seconds, arguments.max_bytes)
    for flag, value in (("--max-seconds", limit.seconds), ("--max-bytes", limit.bytes)):
        if not value > 0:
            raise ValueError(f"{flag} must be a positive number, not {value!r}.")
    status = _Status()
    runner = Runner(arguments.full, limit, status.show)
    with atomic_write(arguments.output) as temporary:
        temporary.touch()  # a folder that cannot be written fails now, not after the run
        try:
            temporary.write_text(report(runner), "utf-8")
        finally:
            status.clear()
    omitted = f"; it lists {len(runner.omitted)} solves left out" if runner.omitted else ""
    print(f"Wrote {arguments.output}{omitted}.")
    return 130 if runner.interrupted else 0


class _Status:
    """One line that is rewritten in a terminal; elsewhere a new line every ten seconds."""

    def __init__(self) -> None:
        self._started, self._next_line = time.monotonic(), 0.0

    def show(self, text: str) -> None:
        elapsed = time.monotonic() - self._started
        line = f"{elapsed:4.0f} s  {text}"
        if sys.stderr.isatty():
            self._rewrite(line)
        elif elapsed >= self._next_line:
            self._next_line = elapsed + 10
            print(line, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if sys.stderr.isatty():
            self._rewrite("")

    def _rewrite(self, line: str) -> None:
        width = shutil.get_terminal_size().columns - 1
        print(line[:width].ljust(width), end="\r", file=sys.stderr, flush=True)
