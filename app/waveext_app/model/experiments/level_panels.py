"""The three pictures of the Levels tab, for a fit in wavelets and for one with local levels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ...engine import LocalApproximation
from ..numerals import plain
from . import levels
from .coefficients import wavelet_coefficients
from .experiment import Outcome
from .pictures import Picture, Window, about_zero, deviation, picture


class Panel(NamedTuple):
    picture: Picture
    title: str
    caption: str
    is_signed: bool = False


class PanelRequest(NamedTuple):
    """A function below, with the value of the one setting that it depends on."""

    draw: Callable[[Outcome, Any, Window], Panel]
    value: Any


def partial_sum(outcome: Outcome, level: int, window: Window) -> Panel:
    level = min(level, levels.finest_level(outcome.fit))
    coarse, count = levels.up_to_level(outcome.fit, level)
    shown = picture(outcome, coarse, window)
    if shown.values.ndim == 2:
        shown = replace(shown, limits=picture(outcome, outcome.fit, window).limits)
    caption = (
        f"{count:,} of {outcome.unknowns:,} coefficients. Each level adds detail half the size."
    )
    return Panel(shown, f"Levels 0 to {level}", caption)


def compression(outcome: Outcome, power: float, window: Window) -> Panel:
    threshold = 10.0**power
    compressed, count = levels.thresholded(outcome.fit, threshold)
    caption = (
        f"The change in the fit from keeping the {count:,} coefficients above {plain(threshold)} "
        "of the largest."
    )
    title = f"Compressed to {100 * count / outcome.unknowns:.3g} %"
    return Panel(deviation(outcome, compressed, window), title, caption)


def one_wavelet(outcome: Outcome, picked: tuple[int, ...], window: Window) -> Panel:
    index = levels.valid_index(outcome.fit, picked)
    shown = about_zero(picture(outcome, levels.basis_function(outcome.fit, index), window))
    size = abs(wavelet_coefficients(outcome.fit)[index])
    caption = f"It is of level {max(index).bit_length()}. Its coefficient has size {plain(size)}."
    return Panel(shown, f"Wavelet {', '.join(map(str, index))}", caption, is_signed=True)


def remainder(outcome: Outcome, level: int, window: Window) -> Panel:
    level = min(level, levels.finest_level(outcome.fit))
    coarse = levels.up_to_level(outcome.fit, level)[0]
    caption = "What the finer levels have yet to add."
    return Panel(deviation(outcome, coarse, window), f"Left after level {level}", caption)


def one_level(outcome: Outcome, level: int, window: Window) -> Panel:
    level = min(level, levels.finest_level(outcome.fit))
    if not isinstance(outcome.fit, LocalApproximation):
        added = levels.up_to_level(outcome.fit, level)[0]
        added = added - levels.up_to_level(outcome.fit, level - 1)[0]
        shown = about_zero(picture(outcome, added, window))
        return Panel(shown, f"Level {level} alone", "The sum of its wavelets.", is_signed=True)
    shown, times = levels.local_level(outcome, level, window)
    count = len(outcome.fit.levels[level].values)
    magnified = f", magnified {times:,.0f} times" if times >= 2 else ""
    caption = f"Its {count:,} coefficients (dots) and their sum{magnified}."
    return Panel(shown, f"Level {level} alone", caption, is_signed=True)
