"""Every name and operator that a formula may use."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

Kind = Literal["real", "complex", "condition"]


class Operation(NamedTuple):
    apply: Callable[..., Any]
    arity: int = 1
    real_only: bool = False
    gives: Kind | None = None  # by default complex if any argument is, else real


def _special(name: str, values: Any) -> Any:
    import scipy.special  # slow to import and seldom needed

    return getattr(scipy.special, name)(values)


def _reciprocal(function: Callable[[Any], Any]) -> Operation:
    return Operation(lambda values: 1 / function(values))


def _power(base: Any, exponent: Any) -> Any:
    # Squaring exactly as Ball does keeps sqrt(1 - x^2 - y^2) real up to the rim.
    return base * base if np.ndim(exponent) == 0 and exponent == 2 else np.power(base, exponent)


VARIABLES = ("x", "y", "z")
CONSTANTS = {"pi": np.pi, "tau": 2 * np.pi, "e": np.e, "i": 1j, "j": 1j}
KEYWORDS = ("and", "or", "not", "if", "else", "with")

_ANY = "sin cos tan sinh cosh tanh arcsin arccos arctan arcsinh arccosh arctanh sinc"
_ANY += " exp expm1 log log2 log10 log1p sqrt square conj sign round"

FUNCTIONS: dict[str, Operation] = {
    **{name: Operation(getattr(np, name)) for name in _ANY.split()},
    **{
        name: Operation(getattr(np, name), gives="real")
        for name in ("abs", "real", "imag", "angle")
    },
    **{name: Operation(getattr(np, name), real_only=True) for name in ("floor", "ceil", "cbrt")},
    **{name: Operation(getattr(np, name), 2, True) for name in ("arctan2", "hypot", "mod")},
    **{name: Operation(functools.partial(_special, name)) for name in ("erf", "erfc", "gamma")},
    **{name: Operation(functools.partial(_special, name), 1, True) for name in ("j0", "j1")},
    "sec": _reciprocal(np.cos),
    "csc": _reciprocal(np.sin),
    "cot": _reciprocal(np.tan),
    "sech": _reciprocal(np.cosh),
    "coth": _reciprocal(np.tanh),
    "step": Operation(lambda values: np.heaviside(values, 1.0), real_only=True),
    "heaviside": Operation(np.heaviside, 2, True),
    "pow": Operation(_power, 2),
    "min": Operation(np.minimum, 2, True),
    "max": Operation(np.maximum, 2, True),
    "clip": Operation(np.clip, 3, True),
    "where": Operation(np.where, 3),
}
_ALIASES = {
    **{"a" + name[3:]: name for name in FUNCTIONS if name.startswith("arc")},
    "ln": "log",
    "fabs": "abs",
    "absolute": "abs",
    "sgn": "sign",
    "re": "real",
    "im": "imag",
    "arg": "angle",
    "power": "pow",
    "minimum": "min",
    "maximum": "max",
}
FUNCTIONS |= {alias: FUNCTIONS[name] for alias, name in _ALIASES.items()}
# These take two or more arguments, folded from the left.
VARIADIC = ("min", "max", "minimum", "maximum", "hypot")
# These are constant on whole areas, so an equation that uses one can describe a domain.
STEPWISE = ("floor", "ceil", "round", "sign", "sgn", "step", "heaviside", "where", "if")

COMPARISONS = {
    "<": Operation(np.less, 2, True, "condition"),
    "<=": Operation(np.less_equal, 2, True, "condition"),
    ">": Operation(np.greater, 2, True, "condition"),
    ">=": Operation(np.greater_equal, 2, True, "condition"),
    "==": Operation(np.equal, 2, False, "condition"),
    "!=": Operation(np.not_equal, 2, False, "condition"),
}
OPERATORS = {
    **COMPARISONS,
    "+": Operation(np.add, 2),
    "-": Operation(np.subtract, 2),
    "*": Operation(np.multiply, 2),
    "/": Operation(np.divide, 2),
    "%": FUNCTIONS["mod"],
    "^": FUNCTIONS["pow"],
    "and": Operation(np.logical_and, 2, gives="condition"),
    "or": Operation(np.logical_or, 2, gives="condition"),
    "not": Operation(np.logical_not, gives="condition"),
}
# Subtracting from zero gives -1 a positive zero imaginary part, so sqrt(-(1+0i)) is i, not -i.
NEGATE = Operation(lambda values: 0.0 - values)
AS_NUMBER = Operation(lambda values: np.asarray(values, dtype=float))

# With these in their place, a condition gives a number whose sign tells whether it holds.
MARGINS: dict[Operation, Callable[..., Any]] = {
    **{OPERATORS[name]: lambda a, b: b - a for name in ("<", "<=")},
    **{OPERATORS[name]: np.subtract for name in (">", ">=")},
    OPERATORS["=="]: lambda a, b: (a == b) - 0.5,
    OPERATORS["!="]: lambda a, b: (a != b) - 0.5,
    OPERATORS["and"]: np.minimum,
    OPERATORS["or"]: np.fmax,
    OPERATORS["not"]: np.negative,
    AS_NUMBER: lambda margin: np.asarray(margin > 0, dtype=float),
}
