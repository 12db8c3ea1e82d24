"""Parsed formulas, and how they are evaluated."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array
from .ambiguity import refuse_ambiguity
from .letters import split_values
from .parser import Parser, Term, as_number
from .tokens import MAX_LENGTH, FormulaError, Mistake, tokenize, variables_in_words
from .vocabulary import MARGINS, STEPWISE, Operation


class Formula:
    """A vectorised function of x[, y[, z]], made by `parse_formula` or `parse_condition`.

    It returns a new array of the broadcast shape. Where it is undefined or overflows, the value
    is NaN or infinite, without a warning. A letter without a value is refused, unless there is a
    ``default`` for it; ``letters`` lists those that took it. Notation with two readings is
    refused if ``strict``.
    """

    def __init__(
        self,
        text: str,
        ndim: int,
        is_condition: bool,
        default: float | None = None,
        strict: bool = True,
    ) -> None:
        self.text, self.ndim, self._is_condition, self._default = text, ndim, is_condition, default
        self._strict = strict
        self.letters: tuple[str, ...] = ()
        argument = "domain" if is_condition else "f"
        if ndim not in (1, 2, 3):
            raise InputError(f"A formula has 1 to 3 variables, not {ndim!r}.", argument)
        if not isinstance(text, str):
            raise FormulaError(f"A formula must be text, not {reprlib.repr(text)}.", argument)
        if len(text) > MAX_LENGTH:
            raise FormulaError(
                f"The formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}.",
                argument,
                MAX_LENGTH,
            )
        if not text.strip():
            example = "x^2 <= 0.5" if is_condition else "exp(x)"
            raise FormulaError(f"The formula is empty. Try {example}.", argument)
        try:
            self._steps = self._parse().steps
        except Mistake as mistake:
            raise FormulaError(_describe(mistake, text), argument, mistake.position) from None

    def _parse(self) -> Term:
        tokens = tokenize(self.text, self.ndim, heading=not self._is_condition)
        tokens, values = split_values(tokens)
        if self._default is not None:
            letters = (token.text for token in tokens if token.kind == "letter")
            self.letters = tuple(dict.fromkeys(name for name in letters if name not in values))
            values |= dict.fromkeys(self.letters, self._default)
        if self._strict:
            refuse_ambiguity(tokens, self.text)
        term = Parser(tokens, self.ndim, values, self._strict).parse(
            comma_means_and=self._is_condition
        )
        if not self._is_condition:
            return as_number(term)
        if term.kind != "condition":
            raise Mistake("a domain needs an inequality; add a bound such as <= 1", len(self.text))
        if not any(token.text in STEPWISE for token in tokens):
            for token in tokens:
                if token.kind == "==":
                    raise Mistake("an equation encloses nothing; use <= or >=", token.position)
        return term

    def __call__(self, *coords: ArrayLike) -> Array:
        return self._run(coords, {})

    def margin(self, *coords: ArrayLike) -> Array:
        """By how much a condition holds: positive where it does, negative where it does not."""
        return self._run(coords, MARGINS)

    def _run(self, coords: Sequence[ArrayLike], replaced: Mapping[Operation, Any]) -> Array:
        if len(coords) != self.ndim:
            raise InputError(
                f"The formula got {len(coords)} coordinates, but {variables_in_words(self.ndim)}.",
                "f",
            )
        arrays = [np.asarray(axis, dtype=float) for axis in coords]
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self._steps:
                if isinstance(step, Operation):
                    stack[-step.arity :] = [replaced.get(step, step.apply)(*stack[-step.arity :])]
                else:
                    stack.append(arrays[step] if isinstance(step, int) else step)
        result = np.asarray(stack[0])
        shape = np.broadcast_shapes(*(axis.shape for axis in arrays))
        shared = not result.flags.writeable or any(np.may_share_memory(result, a) for a in arrays)
        return np.broadcast_to(result, shape).copy() if shared or result.shape != shape else result

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.text, self.ndim, self._is_condition, self._default, self._strict)

    def __repr__(self) -> str:
        return f"<Formula {self.text!r}>"


def parse_formula(text: str, ndim: int) -> Formula:
    """Read a real or complex function of ``ndim`` variables.

    Examples
    --------
    >>> float(parse_formula("f(x, y) = 2x + y²", 2)(1, 3))
    11.0
    """
    is_plain = type(text) is str and type(ndim) is int  # anything else may not be hashable
    return (_parsed if is_plain else Formula)(text, ndim, False)


_parsed = lru_cache(maxsize=32)(Formula)  # one solve asks for its formula several times


def parse_condition(text: str, ndim: int) -> Formula:
    """Read inequalities joined by ``and``, ``or`` and ``not``. The result gives booleans.

    Examples
    --------
    >>> parse_condition("0 <= x < 1", 1)([0, 1]).tolist()
    [True, False]
    """
    return Formula(text, ndim, is_condition=True)


def free_letters(text: str, ndim: int, is_condition: bool = False) -> tuple[str, ...]:
    """The letters that need a value, in order of appearance. Any other mistake is raised.

    Examples
    --------
    >>> free_letters("A sin(kx) cos(ω y)", 2)
    ('A', 'k', 'ω')
    """
    return Formula(text, ndim, is_condition, default=1.0).letters


def _describe(mistake: Mistake, text: str) -> str:
    """One line that marks the place, so it reads the same in a terminal and on a page."""
    at = mistake.position
    before = "…" * (at > 30) + text[max(0, at - 30) : at]
    after = text[at : at + 20] + "…" * (len(text) > at + 20)
    marked = "".join(c if c.isprintable() else " " for c in f"{before}▸{after}")
    reason = mistake.reason[0].upper() + mistake.reason[1:]
    return f"{reason}{'' if reason.endswith('?') else '.'} At character {at + 1}: {marked}"
