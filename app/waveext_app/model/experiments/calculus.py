"""A fit as a function: its roots, extremes, derivatives and integrals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from waveext_core import InputError

from ...engine import Array, Progress
from .experiment import Outcome
from .pictures import Features, Picture, Window, on_domain, values_on


class Study(NamedTuple):
    """A picture that cannot be made is replaced by the reason.

    The first shows where the fit takes the value ``level``: 0, or its mean if it is never 0.
    """

    pictures: list[Picture | str]
    level: float
    figures: dict[str, complex]


def study(outcome: Outcome, window: Window, progress: Progress) -> Study:
    fit, level = outcome.fit, 0.0
    figures = {"Integral": fit.integral(), "Mean": fit.mean(), "Norm": fit.norm()}
    shown = on_domain(outcome, window, lambda axes: values_on(fit, axes))
    progress(0.3, "extremes")
    if not np.iscomplexobj(figures["Mean"]):
        places = [np.atleast_1d(place) for place in (fit.argmin(), fit.argmax())]
        low, high = (float(fit(*place)) for place in places)
        figures |= {"Minimum": low, "Maximum": high}
        level = 0.0 if low <= 0 <= high else float(figures["Mean"])
        progress(0.6, "roots")
        if fit.ndim == 1:
            extremes = np.column_stack([np.ravel(places), [low, high]])
            roots = [np.array([[x, level]]) for x in _roots(outcome, level)]
            shown = replace(shown, features=Features(roots, extremes))
        elif fit.ndim == 2:
            shown = replace(shown, features=Features(_roots(outcome, level), np.array(places)))

    def slope(axes: list[Array]) -> Array:
        parts = [values_on(part, axes) for part in fit.gradient()]
        return parts[0] if fit.ndim == 1 else np.linalg.norm(parts, axis=0)

    def attempt(values: Callable[[list[Array]], Array]) -> Picture | str:
        progress(0.9, "derivatives")
        try:
            return on_domain(outcome, window, values)
        except InputError as error:
            return str(error)

    derivatives = attempt(slope), attempt(lambda axes: values_on(fit.laplacian(), axes))
    return Study([shown, *derivatives], level, figures)


def _roots(outcome: Outcome, level: float) -> list[Array]:
    try:
        return list((outcome.fit - level if level else outcome.fit).roots())
    except InputError:  # a constant has that value everywhere
        return []
