"""Running the report's solves within limits, and noting those that were left out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from waveext_core import Approximation, LimitError

from ...engine import Cost, suitesparse
from .problems import Experiment


class Omitted(NamedTuple):
    label: str
    reason: str


@dataclass
class Runner:
    """``limit`` holds for each solve. After Ctrl-C in a solve, all later ones are left out."""

    full: bool
    limit: Cost
    say: Callable[[str], object] = lambda text: None
    omitted: list[Omitted] = field(default_factory=list)
    interrupted: bool = False

    def fit(
        self, experiment: Experiment, solver: str, wavelet: str, n: int, **options: Any
    ) -> Approximation | None:
        label = f"{solver}, {wavelet}, n = {n} in {experiment.domain.ndim}-D"
        reason = "Interrupted"
        if solver == "sparse-qr" and not suitesparse.is_installed():
            reason = "Needs SuiteSparseQR (pip install pyspqr)"
        elif not self.interrupted:
            options |= {"max_seconds": self.limit.seconds, "max_bytes": self.limit.bytes}
            try:
                self.say(label)
                return experiment.fit(solver, wavelet=wavelet, n=n, **options)
            except (LimitError, MemoryError):
                reason = f"Past the limit of {self._limits()} for one solve"
            except KeyboardInterrupt:
                self.interrupted = True
        self.omitted.append(Omitted(label, reason))
        return None

    def _limits(self) -> str:
        memory = f"{self.limit.bytes / 1e9:.3g} GB"
        is_timed = self.limit.seconds < float("inf")
        return f"{self.limit.seconds:g} s and {memory}" if is_timed else memory
