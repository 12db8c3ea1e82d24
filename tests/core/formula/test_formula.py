import cmath
import math
import pickle
from math import cos, e, exp, log, pi, sin, sqrt

import numpy as np
import pytest

from waveext_core._formula import FormulaError, parse_condition, parse_formula

pytestmark = pytest.mark.filterwarnings("error")
x, y = 0.3, 0.7

MEANINGS = [
    (exp(x * y), ["exp(x*y)", "e^(xy)", "e^{xy}", "eˣʸ", "np.exp(x * y)", "Exp[X Y]", "exp xy"]),
    (x * y, ["f(x,y) = xy", "z = x·y", "u=x×y", "lambda x, y: x*y", "@(x,y) x.*y", r"x \cdot y"]),
    (x**2, ["x^2", "x**2", "x²", "x.^2", "pow(x, 2)", "𝑥²", "xx", " x ^ 2\n"]),
    (2 * x, ["2x", "2 x", "2(x)", "(2)(x)", "2.x", "２ｘ", "x/.5", "x/½", "+2x", "--2x"]),
    (sin(2 * pi * x), ["sin(2 pi x)", "sin(2πx)", "sin 2pix", "math.sin(2*np.pi*x)", "sin2πx"]),
    (sin(pi * x), [r"$\sin\left(\pi x\right)$", "sinπx"]),
    (sin(x) * cos(y), ["sin x cos y", "sinxcosy", "sin(x)cos(y)"]),
    (sin(x) ** 2, ["sin^2 x", "sin²(x)", "sin(x)^2"]),
    (sin(x**2), ["sin x^2"]),
    (sin(x) + 1, ["sin x + 1"]),
    (x * sin(y), ["xsin(y)", "x sin y"]),
    (math.sinh(x), ["sinhx"]),
    (2 * exp(x), ["2e^x", "2exp(x)"]),
    (2 * e - x, ["2e-x", "2e − x"]),
    (1e-3 * x, ["1e-3x", "1E-3*x", "10^-3 x", "10⁻³x"]),
    (exp(-(x**2)), ["e^-x^2", "exp(−x²)"]),
    (2**9, ["2^3^2"]),
    (x / 2, ["1/2x", "½x"]),
    (1 - x - y, ["1 - x - y"]),
    (log(x), ["ln x", "log(x)", "log10(x) ln(10)", "log2(x)ln2"]),
    (y - x, ["abs(x - y)", "|x - y|", "||x| - |y||", "|(|x| - y)|"]),
    (2 * x * y, ["2|x||y|", "|-2x|y"]),
    (sqrt(x), ["√x", "√(x)", "x^0.5"]),
    (y, ["max(x, y, 0)", "where(x < y, y, x)", "x if x > y else y", "y step(0)", "y(x < y)"]),
    (2, ["(x < 1) + (y < 1)", "-(x < 1) + 3", "2 heaviside(x)", "5 % 3", "gamma(3)"]),
    (math.atan2(y, x), ["atan2(y, x)", "arg(x + iy)", "arctan(y/x)"]),
    (cmath.exp(1j * x), ["e^(ix)", "exp(1j*x)", "cos x + i sin x", "exp(j x)"]),
    (2j, ["2i", "2j", "sqrt(-4 + 0i)", "sqrt(-(4 + 0i))"]),
    (math.inf, ["9^9^9^9", "1/0", "1e999"]),
]


@pytest.mark.parametrize(("value", "texts"), MEANINGS, ids=[texts[0] for _, texts in MEANINGS])
def test_meaning(value, texts):
    for text in texts:
        assert parse_formula(text, 2)(x, y) == pytest.approx(value, rel=1e-14), text


@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("x + ▸z", "no z on a 2-D domain"),
        ("xy▸z", "no z on a 2-D domain"),
        ("π² + ▸sinn(x)", "did you mean sin"),
        ("▸sine(x)", "Unknown name"),
        ("▸expi(x)", "Unknown name"),
        ("▸sinpi(x)", "Unknown name"),
        ("▸sin2(x)", "Unknown name"),
        ("▸t^2", "variables are x and y"),
        ("▸log2x", "ambiguous"),
        ("sin▸^-1 x", "asin"),
        ("2 * ▸(x + 1", "never closed"),
        ("▸|x", "never closed"),
        ("x + 1▸)", "no matching"),
        ("(x▸]", "no matching"),
        ("x +▸", "missing at the end"),
        ("x * ▸* y", "missing before"),
        ("sin(▸)", "missing before"),
        ("x▸2", "operator"),
        ("1.2▸.3", "operator"),
        ("0▸,5x", "decimals take a point"),
        ("x ▸= 1", "compare with"),
        ("x▸!", "gamma"),
        ("▸atan2(x)", "two arguments"),
        ("ix ▸< 1", "real values"),
        ("▸floor(i)", "real values"),
        ("x ▸and y", "comparisons"),
        ("▸__import__('os')", "Unknown name"),
        ("x▸.real", "no meaning"),
        ("x ▸; y", "no meaning"),
        ("▸", "empty"),
    ],
)
def test_a_mistake_is_pointed_at(marked, message):
    with pytest.raises(FormulaError, match=message) as caught:
        parse_formula(marked.replace("▸", ""), 2)
    assert caught.value.position == marked.index("▸")
    assert caught.value.argument == "f"
    assert marked in str(caught.value) or marked == "▸"


@pytest.mark.parametrize(
    "text",
    [
        "(" * 10_000 + "x" + ")" * 10_000,
        "(" * 900 + "x" + ")" * 900,
        "|" * 2000,
        "x^" * 900 + "x",
        "sin " * 400 + "x",
        "sin^" * 400 + "x",
        "not " * 400 + "x<1",
        "1 if x else " * 150 + "1",
        "0<(" * 30 + "x" + ")<1" * 30,
    ],
    ids=lambda text: text[:8],
)
def test_limits(text):
    with pytest.raises(FormulaError, match=r"limit|Nested|too many steps") as caught:
        parse_formula(text, 1)
    assert len(str(caught.value)) < 200


def test_long_flat_formulas_are_fine():
    assert parse_formula("+".join("x" * 1000), 1)(2) == 2000
    assert parse_formula("-" * 1999 + "x", 1)(2) == -2


@pytest.mark.parametrize("text", ["1", "x", "real(x)", "y < 1", "sqrt(-y) + log(0)"])
def test_the_result_is_a_new_full_array_of_floats(text):
    for first in (np.zeros((2, 1)), np.zeros((2, 3))):
        result = parse_formula(text, 2)(first, np.arange(3))
        assert (result.shape, result.dtype, result.flags.writeable) == ((2, 3), float, True)
        assert not np.shares_memory(result, first)


def test_conditions():
    x, y = np.random.default_rng(0).uniform(-1, 1, (2, 500))
    meanings = [
        ((x > 0) & (x < y), ["0 < x < y", "x > 0 and y > x", "(x>0) & (x<y)", "x > 0, x < y"]),
        ((x < 0) | (y < 0), ["x<0 or y<0", "(x<0)|(y<0)", "x<0 || y<0", "not (x ≥ 0 && y ≥ 0)"]),
        ((x < 0) | (abs(y) < 0.5), ["x < 0 or |y| < .5", "x < 0 or 2|y| < 1"]),
        ((x < 0) | ((y < 0) & (x > 0.5)), ["x < 0 or y < 0 and not x <= .5"]),
        (abs(x) + abs(y) <= 1, ["|x| + |y| ≤ 1", "~(1 < |x| + |y|)"]),
    ]
    for expected, texts in meanings:
        for text in texts:
            result = parse_condition(text, 2)(x, y)
            assert result.dtype == bool
            assert np.array_equal(result, expected), text


@pytest.mark.parametrize("text", ["x^2 + y^2", "x^2 + y^2 = 1", "y = x", "x^2 + y^2 == 1"])
def test_a_condition_needs_an_inequality(text):
    with pytest.raises(FormulaError, match="<=") as caught:
        parse_condition(text, 2)
    assert caught.value.argument == "domain"


def test_formulas_and_their_errors_cross_processes():
    assert pickle.loads(pickle.dumps(parse_formula("sec x", 1)))(0) == 1
    assert pickle.loads(pickle.dumps(FormulaError("wrong", "f", 3))).position == 3
