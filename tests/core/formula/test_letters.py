from math import cos, exp, sin

import pytest

import waveext_core as wx
from waveext_core._formula import (
    FormulaError,
    formula_source,
    free_letters,
    parse_formula,
    with_values,
)

x, y, k, a = 0.3, 0.7, -3.0, 1e-7


@pytest.mark.parametrize(
    ("text", "letters", "value"),
    [
        ("sin(k x) cos(a y)", "ka", sin(k * x) * cos(a * y)),
        ("sin kx", "k", sin(k * x)),
        ("k^2 + kxy + k(x + 1)", "k", k**2 + k * x * y + k * (x + 1)),
        ("K e^{ωx} + k", "Kωk", 2 * exp(5 * x) + k),
        ("f(x, y, k) = 2k y", "k", 2 * k * y),
        ("k x + b with b = -2", "k", k * x - 2),
        ("X + E", "", x + exp(1)),
    ],
)
def test_letters_are_listed_and_given_values(text, letters, value):
    assert free_letters(text, 2) == tuple(letters)
    values = {name: {"k": k, "a": a, "K": 2, "ω": 5}[name] for name in letters}
    in_a_script = eval(formula_source(text, letters), dict(values))
    for given in (with_values(text, values), in_a_script):
        assert parse_formula(given, 2)(x, y) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "sinn(x)",
        "sni x",
        "co(x)",
        "mx(x, y)",
        "ab",
        "k2",
        "f(x + 1)",
        "u(x, y)",
        "k z",
        "k +",
        "f(t) = t^2",
        "k with k",
        "k with k = x",
        "k with k = 1, k = 2",
        "k with x = 1",
        "k with k = 2j",
    ],
)
def test_other_mistakes_stay_mistakes(text):
    with pytest.raises(FormulaError):
        free_letters(text, 2)


def test_a_letter_without_a_value_is_refused():
    with pytest.raises(wx.InputError, match=r"letter k has no value.*with k = 1"):
        wx.approximate("sin(k x)", wx.Interval(0, 1))
    with pytest.raises(wx.InputError, match="finite"):
        with_values("k x", {"k": float("nan")})


def test_a_condition_takes_values_too():
    assert free_letters("x < r, y < r", 2, is_condition=True) == ("r",)
    assert not wx.Region("x < r, y < r with r = 0.5", [(0, 1)] * 2).contains(x, y)
