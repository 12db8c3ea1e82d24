"""Errors are told by controls and their labels."""

import pytest

from waveext_app.model.mistakes import Mistake, worded
from waveext_app.model.state import SETTINGS
from waveext_core import InputError


@pytest.mark.parametrize(
    ("message", "told"),
    [
        (
            "The error is above tol = 1e-06. Raise tol.",
            "The error is above the tolerance 1e-06. Raise the tolerance.",
        ),
        ("It is too coarse. Raise n, or leave it out.", "It is too coarse. Raise n."),
        ("Stopped at 30 s; in Python, max_seconds raises the limit.", "Stopped at 30 s."),
        ('Leave solver out, or use refine="uniform".', "Use Problem: Fit."),
        (
            "Not for codes. If these are amounts, pass classes=False.",
            "Not for codes. If these are amounts, set Class codes to No.",
        ),
        ("It is a stack. Name its axes: axes=(-2, -1).", "It is a stack."),
        ("A column was left out (--blank gaps keeps it).", "A column was left out."),
        ("max_gap must be positive.", "Largest gap must be positive."),
        ("Line 3 has '--x', which is no date.", "Line 3 has '--x', which is no date."),
        ("It is largest at x = 0.5, y = 1.", "It is largest at x = 0.5, y = 1."),
    ],
)
def test_arguments_and_flags_are_not_named(message, told):
    assert worded(message) == told


def test_a_formula_is_quoted_as_it_was_typed():
    assert Mistake.of(InputError("No tol=3 here", "f")) == (("function",), "No tol=3 here")


@pytest.mark.parametrize("name", [name for name, each in SETTINGS.items() if each.solves])
def test_an_error_about_a_setting_is_placed_there(name):
    assert name in Mistake.of(InputError("Wrong.", name)).settings
