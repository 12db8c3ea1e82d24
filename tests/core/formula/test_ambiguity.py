"""Notation with two readings is read as meant, or refused with the cause."""

from math import cos, exp, log, log2, sin, sqrt

import pytest

from waveext_core._formula import FormulaError, parse_condition, parse_formula

x, y = 0.3, 0.7

REFUSED = {
    "argument of": "sin pi*x; sin 2*x; sin pi * x; cos x/2; exp -x*x; √2 x; sin x e^y; ln x (1-x)",
    "no index": r"\sqrt[3]{x}; \sqrt[4] x; sqrt[3](x); √[3]x",
    "no indices": "x[0] + 1; x[-1]; x [1]; x(1) + x(2); sin(x)[0]; x[i]",
    "mixed number": "1 ½ x; 1.5½",
    "renamed or reordered": "lambda y, x: y; f(y, x) = y; @(y,x) y; f(e, x) = e; f(x,y,i) = i",
    "exponent ends": "e^ix; e^-xy; 2^πx",
    "divisor ends": "1/xy; x/2π; y/2x",
    "no meaning": "log₃x; 2₁; x₁; Ⅱ x",
    "ambiguous": "log3 x",
    "needs brackets": r"\gamma x",
    "percentage": "50% x; 5%+x",
    "compare with": "xy = 1",
    "Unknown name": "Ei(x)",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refused(cause):
    for text in REFUSED[cause].split("; "):
        with pytest.raises(FormulaError, match=cause):
            parse_formula(text, 2)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1½ x", 1.5 * x),
        ("x^2¼", x**2.25),
        ("sin ½x", sin(x / 2)),
        ("x½", x / 2),
        ("sin x*cos y", sin(x) * cos(y)),
        ("sin x / x", sin(x) / x),
        ("ln x/ln 2", log2(x)),
        ("log₂(x)", log2(x)),
        ("sin 2(x + 1)", sin(2 * (x + 1))),
        ("√2/2", sqrt(2) / 2),
        ("Sqrt[2] x + Log[2]", sqrt(2) * x + log(2)),
        ("x[1 - x]", x * (1 - x)),
        ("x^2y + e^x y", x**2 * y + exp(x) * y),
        ("f(y) = y", y),
    ],
)
def test_read_as_meant(text, value):
    assert parse_formula(text, 2)(x, y) == pytest.approx(value, rel=1e-14)


def test_bounds_shared_by_two_variables_are_refused():
    with pytest.raises(FormulaError, match="shared"):
        parse_condition("-1 <= x, y <= 1", 2)
    assert parse_condition("0 < x, x < y, y < 1", 2)(x, y)
