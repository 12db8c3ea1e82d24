"""A function on a domain, with finer levels only where the error is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from ...engine import Array
from ..controls import Control, control
from ..experiments import level_panels
from ..experiments.function import FunctionExperiment, FunctionOutcome
from ..experiments.level_panels import PanelRequest
from ..experiments.local import LocalExperiment, LocalOutcome
from ..figures import Figure, common_figures
from ..numerals import number
from ..state import State
from .function import FORMULA, PROBLEM, WAVELET, FunctionKind


class LocalKind(FunctionKind):
    controls: ClassVar[Mapping[str, Sequence[Control]]] = {
        "problem": (PROBLEM,),
        "function": FORMULA,
        "method": (*WAVELET, *map(control, ("tol", "n", "oversampling"))),
        "options": (control("outside"), control("basis")),
    }
    has_wavelets = False

    def applies(self) -> bool:
        return self.state.refine == "local"

    def experiment(self) -> FunctionExperiment:
        return LocalExperiment(**vars(super().experiment()), tol=self.state.tol)

    def _method(self) -> str:
        return f"local to {self.state.tol:g}"

    def at_size_of(self, outcome: FunctionOutcome) -> State:
        return self.state

    def level_panels(self) -> dict[str, PanelRequest]:
        return {
            "partial": PanelRequest(level_panels.partial_sum, self.state.level),
            "compressed": PanelRequest(level_panels.remainder, self.state.level),
            "wavelet": PanelRequest(level_panels.one_level, self.state.level),
        }

    def figures(self, outcome: FunctionOutcome) -> list[Figure]:
        assert isinstance(outcome, LocalOutcome)
        error, seconds = common_figures(outcome, "Maximum error", "Solve time")
        return [
            Figure(
                "Relative error",
                number(outcome.error / (outcome.scale or 1.0)),
                "The absolute error, divided by the largest value of the function. This is what "
                "the tolerance bounds.",
            ),
            error._replace(name="Absolute error"),
            Figure("Coefficients kept", f"{outcome.unknowns:,}", "On all levels together."),
            Figure(
                "Levels",
                f"{outcome.depth + 1}",
                "The uniform level 0, and the finer ones that exist only where the error was.",
            ),
            Figure(
                "Finest n",
                f"{outcome.finest_n:,}",
                "The n that a uniform grid would need for cells as small as the smallest here.",
            ),
            seconds,
        ]

    def _arguments(self, experiment: FunctionExperiment) -> dict[str, Any]:
        return super()._arguments(experiment) | {"refine": "local", "tol": self.state.tol}

    def exported(self, outcome: FunctionOutcome) -> tuple[list[Array], dict[str, Any]]:
        axes, members = super().exported(outcome)
        return axes, members | levels_of(outcome.fit)


def levels_of(fit: Any) -> dict[str, Any]:
    """The members of the data file that hold a locally refined fit."""
    return {
        "levels": np.repeat(range(len(fit.levels)), [len(each.values) for each in fit.levels]),
        "centres": np.vstack([each.centres for each in fit.levels]),
        "coefficients": np.hstack([each.values for each in fit.levels]),
    }
