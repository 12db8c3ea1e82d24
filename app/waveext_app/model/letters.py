"""The free letters of a state's formulas: their values, and the ranges of their sliders."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache

from waveext_core import InputError

from ..engine import free_letters, with_values
from .state import INEQUALITY, MAX_LETTERS, POINTS, State

_FIRST_VALUE = 1.0
_FIRST_RANGE = (-10.0, 10.0)
_NARROWEST, _FURTHEST = 1e-6, 1e12  # of a range that a link can hold


@lru_cache(maxsize=256)
def _letters_in(text: str, ndim: int, is_condition: bool) -> tuple[str, ...]:
    return free_letters(text, ndim, is_condition)


def letters_of(state: State) -> tuple[str, ...]:
    """In order of appearance. A formula with a mistake has none; solving will say why."""
    found: list[str] = []
    equation = "none" if state.domain == POINTS else state.equation  # points solve none
    formulas = {"none": [state.function], "poisson": [state.function, state.boundary]}
    texts = [(text, False) for text in formulas.get(equation, [])]
    for text, is_condition in [*texts, (state.inequality, True)]:
        if not is_condition or state.domain == INEQUALITY:
            try:
                found += _letters_in(text, state.dimension, is_condition)
            except InputError:
                continue
    return tuple(dict.fromkeys(found))[:MAX_LETTERS]


def values_in(state: State, text: str, is_condition: bool = False) -> dict[str, float]:
    """The values of the letters in one of the state's formulas."""
    offered = letters_of(state)
    letters = _letters_in(text, state.dimension, is_condition)
    return {letter: value_of(state, letter) for letter in letters if letter in offered}


def completed(state: State, text: str, is_condition: bool = False) -> str:
    """One of the state's formulas, with the values of its letters written after it."""
    return with_values(text, values_in(state, text, is_condition))


def value_of(state: State, letter: str) -> float:
    return dict(state.params).get(letter, _FIRST_VALUE)


def range_of(state: State, letter: str) -> tuple[float, float]:
    """It always holds the value."""
    low, high = dict(state.ranges).get(letter, _FIRST_RANGE)
    value = value_of(state, letter)
    return min(low, value), max(high, value)


def step_of(low: float, high: float) -> float:
    """A power of ten that divides a range into 100 to 1000 parts."""
    return float(f"1e{math.floor(math.log10(high - low) + 1e-9) - 2}")


def with_letter(
    state: State, letter: str, value: float, span: tuple[float, float] | None = None
) -> State:
    """Set a value and perhaps a range. Letters that have left the formulas are forgotten."""
    letters = sorted(letters_of(state))
    span = span or range_of(state, letter)  # so that it does not shrink under a moving slider
    values = {name: value_of(state, name) for name in letters} | {letter: value}
    spans = dict(state.ranges) | {letter: (min(span[0], value), max(span[1], value))}
    return replace(
        state,
        params=tuple((name, values[name]) for name in letters),
        ranges=tuple((n, spans[n]) for n in letters if spans.get(n, _FIRST_RANGE) != _FIRST_RANGE),
    )


def with_end(state: State, letter: str, side: int, end: float) -> State:
    """Move the low (0) or the high (1) end of a range. One that passes the other takes it along."""
    low, high = range_of(state, letter)
    width = max(high - low, abs(end) / 1000)
    if side == 0:
        low, high = end, high if high - end >= _NARROWEST else end + width
    else:
        low, high = low if end - low >= _NARROWEST else end - width, end
    low, high = max(low, -_FURTHEST), min(high, _FURTHEST)
    if high - low < _NARROWEST:
        raise ValueError(f"expected a number below {_FURTHEST:g} in size")
    return with_letter(state, letter, min(max(value_of(state, letter), low), high), (low, high))
