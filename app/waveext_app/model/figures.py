"""The numbers that stand under the plots, each with its name and explanation."""

from __future__ import annotations

from typing import NamedTuple

from .experiments.experiment import Outcome
from .numerals import duration, number


class Figure(NamedTuple):
    """``value`` is HTML."""

    name: str
    value: str
    explanation: str


_COMMON = {
    "Residual": (
        lambda outcome: number(outcome.fit.residual),
        "‖Ax − b‖: how far the fit is from the samples, all together.",
    ),
    "Maximum error": (
        lambda outcome: number(outcome.error),
        "The largest absolute error found between the samples and on the boundary.",
    ),
    "Norm ‖x‖": (
        lambda outcome: number(outcome.norm),
        "The size of the coefficients. A large one means a wild extension.",
    ),
    "Roughness": (
        lambda outcome: number(outcome.roughness),
        "The root mean square of the Laplacian over the box. Smaller is smoother.",
    ),
    "Unknowns": (lambda outcome: f"{outcome.unknowns:,}", "N, the number of wavelets on the box."),
    "Samples": (
        lambda outcome: f"{outcome.fit.samples:,}",
        "The number of grid points in the domain.",
    ),
    "Solve time": (
        lambda outcome: duration(outcome.fit.seconds),
        "From the function to the coefficients, on the server.",
    ),
}


def common_figures(outcome: Outcome | None, *names: str) -> list[Figure]:
    """Figures that every outcome has; by default all of them. Without an outcome, dashes."""
    return [
        Figure(name, _COMMON[name][0](outcome) if outcome else "–", _COMMON[name][1])
        for name in names or _COMMON
    ]
