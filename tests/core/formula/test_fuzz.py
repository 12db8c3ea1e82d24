import random

import numpy as np
import pytest

from waveext_core._formula import FormulaError, parse_condition, parse_formula
from waveext_core._formula.vocabulary import FUNCTIONS

pytestmark = pytest.mark.filterwarnings("error")
POINTS = np.array([[-2, 0, 0.3, 1e300], [1.5, 0, -0.7, 2]])


def outcome(parse, text):
    """Whether the text is accepted. Anything but a result or a FormulaError fails the test."""
    try:
        formula = parse(text, 2)
    except FormulaError as error:
        assert 0 <= error.position <= len(text), text
        return False
    result = formula(*POINTS)
    assert result.shape == (4,), text
    assert result.dtype in ((bool,) if parse is parse_condition else (float, complex)), text
    return True


def test_token_soup():
    rng = random.Random(0)
    words = [*"xxxyyzie12 ()()||+-*/^<>=,.%&~!π²⁻√½[]{}\\'\"", "**", "1e", "1j", " and ", " or "]
    words += [" not ", " if ", " else ", "np.", "f(x)=", "<script>"]
    accepted = 0
    for _ in range(10_000):
        parts = rng.choices(words, k=rng.randint(1, 8))
        parts.insert(
            rng.randrange(len(parts)), rng.choice(["", "", f" {rng.choice([*FUNCTIONS])} "])
        )
        accepted += outcome(parse_formula, "".join(parts)) + outcome(
            parse_condition, "".join(parts)
        )
    assert accepted > 300


def test_arbitrary_characters():
    rng = random.Random(1)
    codes = [*range(0x300), *range(0x2000, 0x2300), *rng.sample(range(0x110000), 2000), 0xD800]
    assert 20 < sum(outcome(parse_formula, f"x{chr(code)}y") for code in codes) < 200


@pytest.mark.parametrize("argument", ["x", "ix", "2", "i", "(x < y)"])
def test_every_function_takes_or_refuses_every_kind_of_argument(argument):
    for name, operation in FUNCTIONS.items():
        accepted = outcome(parse_formula, f"{name}({', '.join([argument] * operation.arity)})")
        assert accepted == (not (operation.real_only and "i" in argument)), name


def expression(rng, depth):
    if depth == 0:
        return rng.choice(["x", "y", "two", "half"])
    form = rng.choice(
        ["{} + {}", "{} - {}", "{} * {}", "{} / {}", "{} ** {}", "-{}", "({})", "cos({})"]
    )
    return form.format(expression(rng, depth - 1), expression(rng, rng.randrange(depth)))


def test_precedence_is_pythons():
    rng = random.Random(2)
    x, y = np.array([[0.3, 1.7], [0.9, 1.2]])
    names = {"x": x, "y": y, "two": np.float64(2), "half": np.float64(0.5), "cos": np.cos}
    for _ in range(1000):
        text = expression(rng, 4)
        with np.errstate(all="ignore"):
            expected = eval(text, names)
        formula = parse_formula(text.replace("two", "2").replace("half", ".5"), 2)
        np.testing.assert_allclose(formula(x, y), expected, rtol=1e-9, err_msg=text)
