"""The line of figures under the plots."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape

from ..model.experiments.experiment import Outcome
from ..model.experiments.field import FieldOutcome
from ..model.experiments.local import LocalOutcome
from ..model.experiments.points import PointsOutcome
from ..model.numerals import duration, number
from ..work.store import Store
from . import parts
from .base import View

EXPLANATIONS = {
    "Residual": "‖Ax − b‖: how far the fit is from the samples, all together.",
    "Maximum error": "The largest error found between the samples and on the boundary.",
    "Norm ‖x‖": "The size of the coefficients. A large one means a wild extension.",
    "Roughness": "The root mean square of the Laplacian over the box. Smaller is smoother.",
    "Unknowns": "N, the number of wavelets on the box.",
    "Samples": "The number of grid points in the domain.",
    "Solve time": "From the function to the coefficients, on the server.",
}
_OTHER_EXPLANATIONS = {
    "Coefficients kept": "On all levels together.",
    "Levels": "The uniform level 0, and the finer ones that exist only where the error was.",
    "Finest n": "The n that a uniform grid would need for cells as small as the smallest here.",
    "Noise": "The standard deviation of a value's error, as estimated from the data.",
    "Points": "The number of measurements.",
    "RMS error in holes": "The typical difference from the true values, in the holes you drew.",
    "Worst error in holes": "The largest difference from the true values, in the holes you drew.",
}


def figures(outcome: Outcome | None) -> dict[str, str]:
    if outcome is None:
        return dict.fromkeys(EXPLANATIONS, "–")
    values = (
        number(outcome.fit.residual),
        number(outcome.error),
        number(outcome.norm),
        number(outcome.roughness),
        f"{outcome.unknowns:,}",
        f"{outcome.fit.samples:,}",
        duration(outcome.fit.seconds),
    )
    shown = dict(zip(EXPLANATIONS, values, strict=True))
    if isinstance(outcome, FieldOutcome):
        own = {"RMS error in holes": number(outcome.rms_error)}
        own["Worst error in holes"] = number(outcome.error)
        shared = ["Residual", "Norm ‖x‖", "Unknowns", "Samples", "Solve time"]
    elif isinstance(outcome, PointsOutcome):
        own = {"Points": f"{outcome.size:,}", "Noise": number(outcome.fit.noise)}
        shared = ["Residual", "Maximum error", "Unknowns", "Solve time"]
    elif isinstance(outcome, LocalOutcome):
        own = {"Maximum error": shown["Maximum error"], "Coefficients kept": shown["Unknowns"]}
        own |= {"Levels": f"{outcome.depth + 1}", "Finest n": f"{outcome.finest_n:,}"}
        shared = ["Solve time"]
    else:
        return shown
    return own | {name: shown[name] for name in shared}


def figures_html(outcome: Outcome | None) -> str:
    return _line(outcome) + _warnings(outcome)


def _warnings(outcome: Outcome | None) -> str:
    return "".join(parts.alert(note, "warning") for note in outcome.fit.notes) if outcome else ""


def _line(outcome: Outcome | None, doubt: str = "") -> str:
    return line_of(figures(outcome), EXPLANATIONS | _OTHER_EXPLANATIONS, doubt)


def doubt_about(store: Store, *, stale: bool = False) -> str:
    """Why figures are not final, if they are not. They may be ``stale`` while the fit is not."""
    return "Out of date" if stale or store.stale else "Preview" if store.preview else ""


def line_of(values: Mapping[str, str], explanations: Mapping[str, str], doubt: str = "") -> str:
    """With a ``doubt``, the figures are pale, and it is said why."""
    cells = "".join(
        f'<div title="{escape(explanations[name])}"><dt>{name}</dt><dd>{value}</dd></div>'
        for name, value in values.items()
    )
    if doubt:
        label = f'<div style="opacity: 1"><dt>{doubt}</dt></div>'
        return f'<dl class="figures" style="--figures-opacity: 0.4">{cells}{label}</dl>'
    return f'<dl class="figures">{cells}</dl>'


class Figures(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._figures = parts.LiveText("whole")
        self.layout = self._figures.layout
        self._warnings = ""
        parts.watch(store, self._show, "solved", "stale", "preview", "moving")

    def _show(self) -> None:
        store = self.store
        outcome = store.solved.outcome if store.solved else None
        if not store.moving:  # a line that comes or goes would resize the plots under the hand
            self._warnings = _warnings(outcome)
        self._figures.text = _line(outcome, doubt_about(store)) + self._warnings
