"""Controls as descriptions: what each says, offers and does. `views` makes widgets of them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from .library import Library
from .state import SETTINGS, State

Choices = Callable[[State, Library], Mapping[Any, str]]


@dataclass(frozen=True, eq=False)
class Control:
    """A list if it has ``choices``, and else a box to type in.

    ``setting`` is the one whose errors mark it. A box's ``write`` gets text, and raises
    ValueError if that makes no sense.
    """

    setting: str
    label: str
    explanation: str
    width: str
    read: Callable[[State, Library], Any]
    write: Callable[[State, Library, Any], State]
    choices: Choices | None = None
    placeholder: str = ""


def listing(name: str, choices: Choices, **own: Any) -> Control:
    """A list for a setting. ``own`` has the parts that do not follow from its declaration."""
    declared = SETTINGS[name]
    made = Control(
        name,
        declared.label,
        declared.explanation,
        declared.width,
        lambda state, _: getattr(state, name),
        lambda state, _, value: state.choose(name, value),
        choices,
    )
    return replace(made, **own)


@cache
def control(name: str) -> Control:
    """The control that follows from a setting's declaration alone."""
    declared = SETTINGS[name]
    codec, choices = declared.codec, declared.choices or declared.codec.labels
    if choices:
        return listing(name, lambda state, _: choices(state) if callable(choices) else choices)

    def read(state: State, _: Library) -> str:
        value = getattr(state, name)
        return codec.write(value).replace(",", ", " if isinstance(value, tuple) else ",")

    return Control(
        name,
        declared.label,
        declared.explanation,
        declared.width,
        read,
        lambda state, _, text: state.choose(name, codec.read(text)),
        placeholder=declared.placeholder,
    )
