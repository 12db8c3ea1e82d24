"""A recursive-descent parser that turns tokens into a postfix program.

From loosest to tightest: ``if``/``else``, ``or``, ``and``, ``not``, comparisons, ``+ -``,
``* / %`` and products without a sign, unary minus, ``^``.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from .tokens import Mistake, Token, value_of, variables_in_words
from .vocabulary import (
    AS_NUMBER,
    COMPARISONS,
    FUNCTIONS,
    NEGATE,
    OPERATORS,
    VARIABLES,
    VARIADIC,
    Kind,
    Operation,
)

MAX_NESTING = 32
# The middle term of a < b < c is computed twice, so nested chains could double at each level.
_MAX_STEPS = 10_000

_ROOTS = ("sqrt", "cbrt")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_OPERAND_STARTS = ("number", "variable", "constant", "letter", "function", *_CLOSING)

# A step pushes a coordinate (by axis) or a number, or applies an operation.
Step = int | np.float64 | np.complex128 | Operation


class Term(NamedTuple):
    steps: tuple[Step, ...]
    kind: Kind


def as_number(term: Term) -> Term:
    """A condition counts as 1 where it holds and 0 elsewhere."""
    return Term((*term.steps, AS_NUMBER), "real") if term.kind == "condition" else term


def _apply(operation: Operation, token: Token, *terms: Term) -> Term:
    is_complex = any(term.kind == "complex" for term in terms)
    if is_complex and operation.real_only:
        raise Mistake(
            f"{token.text!r} needs real values; use real(…), imag(…) or abs(…)", token.position
        )
    steps = (*itertools.chain.from_iterable(as_number(term).steps for term in terms), operation)
    if len(steps) > _MAX_STEPS:
        raise Mistake("the formula takes too many steps to compute", token.position)
    return Term(steps, operation.gives or ("complex" if is_complex else "real"))


def _logical(name: str, token: Token, *terms: Term) -> Term:
    if any(term.kind != "condition" for term in terms):
        raise Mistake(f"{token.text!r} works on comparisons, such as x < 1", token.position)
    steps = itertools.chain.from_iterable(term.steps for term in terms)
    return Term((*steps, OPERATORS[name]), "condition")


def _literal(value: complex) -> Term:
    if isinstance(value, complex):
        return Term((np.complex128(value),), "complex")
    return Term((np.float64(value),), "real")


def _varies(term: Term) -> bool:
    return any(isinstance(step, int) for step in term.steps)


def _unclear_argument(name: Token, at: Token) -> Mistake:
    return Mistake(
        f"it is ambiguous where the argument of {name.text} ends; put it in brackets", at.position
    )


class Parser:
    def __init__(
        self, tokens: list[Token], ndim: int, values: Mapping[str, float], strict: bool
    ) -> None:
        self._tokens, self._ndim, self._values = tokens, ndim, values
        self._strict, self._at = strict, 0
        self._open: list[str] = []  # what encloses the current token, innermost last

    def parse(self, comma_means_and: bool) -> Term:
        term = self._expression()
        while comma_means_and and term.kind == "condition" and (comma := self._take(",")):
            term = _logical("and", comma, term, self._expression())
        if self._next.kind != "end":
            raise self._unexpected()
        return term

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self, *kinds: str) -> Token | None:
        token = self._next
        if token.kind not in kinds:
            return None
        self._at += 1
        return token

    @contextlib.contextmanager
    def _nested(self, opening: str = "") -> Iterator[None]:
        if len(self._open) >= MAX_NESTING:
            raise Mistake(f"nested more than {MAX_NESTING} levels deep", self._next.position)
        self._open.append(opening)
        yield
        self._open.pop()

    def _unexpected(self) -> Mistake:
        token = self._next
        reason = {
            ",": "unexpected ','; decimals take a point, as in 0.5",
            "=": "unexpected '='; compare with <=, >= or ==",
            "not": f"unexpected {token.text!r}"
            + "; for x! write gamma(x + 1)" * (token.text == "!"),
            **{end: f"{end!r} has no matching {start!r}" for start, end in _CLOSING.items()},
        }.get(token.kind, f"unexpected {token.text!r}")
        return Mistake(reason, token.position)

    def _expression(self) -> Term:
        term = self._disjunction()
        if token := self._take("if"):
            condition = self._disjunction()
            if not self._take("else"):
                raise Mistake("'if' needs an 'else', as in 1 if x < 0 else 2", token.position)
            with self._nested():
                term = _apply(FUNCTIONS["where"], token, condition, term, self._expression())
        return term

    def _disjunction(self) -> Term:
        term = self._conjunction()
        while self._next.kind == "or" or self._bar_means_or():
            token = self._next
            self._at += 1
            if token.kind == "|" and self._next.position == token.position + 1:
                self._take("|")
            term = _logical("or", token, term, self._conjunction())
        return term

    def _conjunction(self) -> Term:
        term = self._comparison()
        while token := self._take("and"):
            term = _logical("and", token, term, self._comparison())
        return term

    def _comparison(self) -> Term:
        if token := self._take("not"):
            with self._nested():
                return _logical("not", token, self._comparison())
        left = self._sum()
        chain = None
        while token := self._take(*COMPARISONS):
            right = self._sum()
            link = _apply(COMPARISONS[token.kind], token, left, right)
            chain, left = _logical("and", token, chain, link) if chain else link, right
        return chain or left

    def _sum(self) -> Term:
        term = self._product()
        while token := self._take("+", "-"):
            term = _apply(OPERATORS[token.kind], token, term, self._product())
        return term

    def _product(self) -> Term:
        term = self._signed(self._power)
        while True:
            if token := self._take("*", "/", "%"):
                term = _apply(OPERATORS[token.kind], token, term, self._signed(self._power))
            elif self._factor_follows():
                term = _apply(OPERATORS["*"], self._next, term, self._power())
            else:
                return term

    def _factor_follows(self) -> bool:
        token = self._next
        if token.kind == "number":
            raise Mistake(
                f"an operator such as * or ^ is missing before {token.text}", token.position
            )
        if token.kind == "|":
            return not self._between_bars() and not self._bar_means_or()
        return token.kind in _OPERAND_STARTS

    def _between_bars(self) -> bool:
        return "".join(self._open).endswith("|")

    def _bar_means_or(self) -> bool:
        """After an operand, a bar that is followed by a comparison before any other bar."""
        if self._next.kind != "|" or self._between_bars():
            return False
        ahead = itertools.dropwhile(lambda token: token.kind == "|", self._tokens[self._at :])
        stretch = itertools.takewhile(lambda token: token.kind != "|", ahead)
        return any(token.kind in COMPARISONS for token in stretch)

    def _signed(self, operand: Callable[[], Term]) -> Term:
        first, negative = self._next, False
        while token := self._take("+", "-"):
            negative ^= token.kind == "-"
        return _apply(NEGATE, first, operand()) if negative else operand()

    def _power(self) -> Term:
        term = self._operand()
        if token := self._take("^"):
            with self._nested():
                return _apply(OPERATORS["^"], token, term, self._signed(self._power))
        return term

    def _operand(self) -> Term:
        token = self._take(*_OPERAND_STARTS, "|")
        if token is None:
            place = "at the end" if self._next.kind == "end" else f"before {self._next.text!r}"
            raise Mistake(f"a number, variable or function is missing {place}", self._next.position)
        if token.kind in ("number", "constant"):
            return _literal(value_of(token))
        if token.kind == "letter":
            if token.text not in self._values:
                raise Mistake(
                    f"the letter {token.text} has no value; {variables_in_words(self._ndim)}. "
                    f"To give it one, end the formula in 'with {token.text} = 1'",
                    token.position,
                )
            return _literal(self._values[token.text])
        if token.kind == "variable":
            axis = VARIABLES.index(token.text)
            if axis >= self._ndim:
                raise Mistake(
                    f"there is no {token.text} on a {self._ndim}-D domain; "
                    + variables_in_words(self._ndim),
                    token.position,
                )
            return Term((axis,), "real")
        if token.kind == "function":
            return self._call(token)
        with self._nested(token.kind):
            term = self._expression()
        self._close(token)
        return _apply(FUNCTIONS["abs"], token, term) if token.kind == "|" else term

    def _close(self, opening: Token) -> None:
        if not self._take(_CLOSING.get(opening.kind, "|")):
            if self._next.kind == "end":
                raise Mistake(f"this {opening.text!r} is never closed", opening.position)
            raise self._unexpected()

    def _call(self, name: Token) -> Term:
        operation, exponent = FUNCTIONS[name.text], None
        if caret := self._take("^"):  # sin^2 x
            with self._nested():
                exponent = self._signed(self._operand)
            if exponent.steps[-1] is NEGATE:
                raise Mistake(
                    f"a negative power of {name.text} is ambiguous; "
                    f"write 1/{name.text}(x) or name the inverse, as in asin(x)",
                    caret.position,
                )
        arguments = self._arguments(name)
        if name.text in VARIADIC:
            while len(arguments) > 2:
                arguments[:2] = [_apply(operation, name, *arguments[:2])]
        if name.text == "heaviside" and len(arguments) == 1:
            arguments.append(_literal(0.5))
        if len(arguments) != operation.arity:
            wanted = ("one argument", "two arguments", "three arguments")[operation.arity - 1]
            raise Mistake(f"{name.text!r} takes {wanted}, not {len(arguments)}", name.position)
        term = _apply(operation, name, *arguments)
        return _apply(OPERATORS["^"], name, term, exponent) if exponent else term

    def _arguments(self, name: Token) -> list[Term]:
        if opening := self._take(*_CLOSING):
            with self._nested(opening.kind):
                arguments = [self._expression()]
                while self._take(","):
                    arguments.append(self._expression())
            self._close(opening)
            return arguments
        # Without brackets the argument runs to the next operator or function: sin 2x cos y.
        with self._nested():
            term = self._signed(self._power)
            while self._next.kind != "function" and self._factor_follows():
                if self._strict and self._may_end_argument(name, term):
                    raise _unclear_argument(name, self._next)
                term = _apply(OPERATORS["*"], self._next, term, self._power())
        if self._strict and self._may_continue_argument(name, term):
            raise _unclear_argument(name, self._next)
        return [term]

    def _may_end_argument(self, name: Token, argument: Term) -> bool:
        """Whether the next factor could as well be outside: √2 x, sin x e^y, sin x (1 - x)."""
        token = self._next
        if not _varies(argument):
            return name.text in _ROOTS
        return token.text == "e" or (token.spaced and token.kind in (*_CLOSING, "|"))

    def _may_continue_argument(self, name: Token, argument: Term) -> bool:
        """Whether the next operator could as well be inside: sin 2*x, cos x/2."""
        if self._next.kind not in ("*", "/") or name.text in _ROOTS:
            return False
        after = self._tokens[self._at + 1]
        set_apart = self._next.spaced and after.spaced and _varies(argument)
        return after.kind != "function" and not set_apart
