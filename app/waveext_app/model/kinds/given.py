"""A fit from Python, shown as it is until a control changes the problem."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ..experiments.function import FunctionExperiment, FunctionOutcome
from ..experiments.given import GivenExperiment
from ..experiments.pair import Display
from .function import FunctionKind
from .local import LocalKind


class GivenFitKind(FunctionKind):
    """The function that was fitted is not known, and so neither is the error."""

    first_plot: ClassVar[Mapping[str, Display]] = {"values": FunctionKind.first_plot["values"]}
    second_plot: ClassVar[Mapping[str, Display]] = {
        name: display for name, display in FunctionKind.second_plot.items() if name != "error"
    }

    def applies(self) -> bool:
        return self.state.problem() in self.library.fits

    def experiment(self) -> FunctionExperiment:
        return GivenExperiment(**vars(FunctionKind.experiment(self)))

    def describe(self) -> str:
        return repr(self.library.fits[self.state.problem()]).strip("<>")

    def about(self) -> str:
        sizes = " × ".join(map(str, self.library.fits[self.state.problem()].n))
        return f"Your fit as it is, with n = {sizes}. Change anything to approximate it anew."

    def advice(self, outcome: FunctionOutcome) -> str:
        return ""


class GivenLocalFitKind(GivenFitKind, LocalKind):
    def applies(self) -> bool:
        return self.state.refine == "local" and super().applies()
