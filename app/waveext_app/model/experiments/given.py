"""A fit that was made elsewhere, in the place of an experiment's own."""

from __future__ import annotations

import math
from dataclasses import dataclass

from waveext_core import Approximation

from ...engine import LocalApproximation, Progress
from .experiment import Outcome
from .function import FunctionExperiment, FunctionOutcome
from .local import LocalOutcome


@dataclass(frozen=True)
class GivenExperiment(FunctionExperiment):
    """``f`` is a fit, and is the result. Its outcome's experiment approximates it anew."""

    def seconds(self) -> float:
        return 0.0

    def run(self, progress: Progress, *, reuse: bool = True) -> Outcome:
        fit, anew = self.f, FunctionExperiment(**vars(self))
        assert isinstance(fit, Approximation)
        if isinstance(fit, LocalApproximation):
            return LocalOutcome(anew, fit, math.nan)
        return FunctionOutcome(anew, fit, math.nan)
