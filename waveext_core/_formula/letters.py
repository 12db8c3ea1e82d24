"""Values for a formula's letters, written after it: ``sin(k x) + a with k = 3, a = -1``."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from .._base.errors import InputError
from .tokens import Mistake, Token, value_of


def with_values(text: str, values: Mapping[str, float]) -> str:
    """The formula with values for its letters.

    Examples
    --------
    >>> with_values("sin(k x)", {"k": 3})
    'sin(k x) with k = 3.0'
    """
    for letter, value in values.items():
        if not math.isfinite(value):
            raise InputError(f"The letter {letter} needs a finite value, not {value}.", "f")
    return text + _clause([f"{letter} = {float(value)!r}" for letter, value in values.items()])


def formula_source(text: str, letters: Iterable[str]) -> str:
    """A Python string literal of the formula, which takes ``letters`` from variables so named.

    Examples
    --------
    >>> print(formula_source("e^{kx}", ["k"]))
    f'e^{{kx}} with k = {k}'
    """
    clause = _clause([f"{letter} = {{{letter}}}" for letter in letters])
    if not clause:
        return repr(text)
    return "f" + repr(text.replace("{", "{{").replace("}", "}}") + clause)


def split_values(tokens: list[Token]) -> tuple[list[Token], dict[str, float]]:
    """The tokens before the first ``with``, and the values given after it."""
    start = next(at for at, token in enumerate(tokens) if token.kind in ("with", "end"))
    values: dict[str, float] = {}
    rest = iter(tokens[start:])

    def take(*kinds: str) -> Token:
        token = next(rest)
        if token.kind not in kinds or (token.kind == "number" and token.text[-1] == "j"):
            raise Mistake("'with' gives letters real numbers: with k = 3, a = -1", token.position)
        return token

    while take("with", ",", "end").kind != "end":
        letter = take("letter")
        if letter.text in values:
            raise Mistake(f"{letter.text} is given two values", letter.position)
        take("=")
        first = take("number", "-")
        negative = first.kind == "-"
        values[letter.text] = (-value_of(take("number")) if negative else value_of(first)).real
    return [*tokens[:start], Token("end", "", tokens[start].position)], values


def _clause(assignments: list[str]) -> str:
    return " with " + ", ".join(assignments) if assignments else ""
