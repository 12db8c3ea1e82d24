"""Bookkeeping that the paper's solvers share: progress in parts, and real right-hand sides."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from .._base.types import Array
from .base import Progress


@dataclass(frozen=True)
class Stage:
    """A progress callback for the part of a solve from ``start`` to ``stop``."""

    progress: Progress
    start: float = 0.0
    stop: float = 1.0
    _latest: list[tuple[float, str]] = field(default_factory=lambda: [(0.0, "")])

    def __call__(self, fraction: float, text: str) -> None:
        self._latest[0] = max(self._latest[0][0], self._at(fraction)), text
        self.again()

    def again(self) -> None:
        """Repeat the latest report, which gives the caller a chance to stop the solve."""
        self.progress(*self._latest[0])

    def part(self, start: float, stop: float) -> Stage:
        return replace(self, start=self._at(start), stop=self._at(stop))

    def saying(self, text: str) -> Callable[[float], None]:
        return lambda fraction: self(fraction, text)

    def _at(self, fraction: float) -> float:
        return min(self.stop, self.start + fraction * (self.stop - self.start))


class RightHandSide:
    """The vector b, scaled to size 1, as a real block: one column, or two if b is complex."""

    def __init__(self, b: Array) -> None:
        parts = np.column_stack([b.real, b.imag] if np.iscomplexobj(b) else [b])
        self.scale = float(np.abs(parts).max()) or 1.0
        self.block = parts / self.scale

    def restored(self, block: Array) -> Array:
        """From a solution for ``block`` to the solution for b."""
        return self.scale * (block[:, 0] if block.shape[1] == 1 else block[:, 0] + 1j * block[:, 1])

    def residual(self, fitted: Array) -> float:
        return self.scale * float(np.linalg.norm(fitted - self.block))
