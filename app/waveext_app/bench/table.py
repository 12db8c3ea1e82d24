"""The tables that benchmarks print, and the timing they share."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Table:
    """Floats print with three significant digits, None as a dash.

    The columns named in ``plotted`` hold seconds, and can be drawn against the first column.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    plotted: Sequence[str] = ()

    def markdown(self) -> str:
        cells = [list(self.columns), *([_text(cell) for cell in row] for row in self.rows)]
        widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = (" | ".join(map(str.ljust, row, widths)) for row in cells)
        return "\n".join([f"### {self.title}", "", *(f"| {line} |" for line in lines), ""])


def best_time(
    call: Callable[[], Result], repeats: int = 3, before: Callable[[], object] = lambda: None
) -> tuple[float, Result]:
    """The shortest of several runs in seconds, and the last result. ``before`` is not timed."""
    times = []
    for _ in range(repeats):
        before()
        started = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - started)
    return min(times), result


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if 100 <= abs(cell) < 1e6 else f"{cell:.3g}"
    return "–" if cell is None else str(cell)
