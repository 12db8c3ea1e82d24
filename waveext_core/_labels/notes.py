"""What is said to the user about their data.

A note or an error names an option as ``waveext extend`` spells it, such as ``--along row``. Python
and the dashboard put their own names in its place.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._base.errors import InputError

_MOST_CHOICES = 20


class Doubt(str):
    """A note which says that the result may be wrong. In Python, only these become warnings."""


class ChoiceError(InputError):
    """The data can be read in several ways. Set ``option`` to one of ``choices`` and try again."""

    def __init__(self, message: str, option: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message, "file")
        self.option, self.choices = option, tuple(choices)


def ambiguity(reason: str, option: str, choices: Sequence[str]) -> ChoiceError:
    shown = listing([choice[:40] for choice in choices], _MOST_CHOICES)
    return ChoiceError(f"{reason} Choose with --{option}: {shown}.", option, choices)


def listing(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
