"""What is declared about a setting. The settings themselves are the fields of `state.State`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from .codecs import Codec


@dataclass(frozen=True)
class Setting:
    """Everything that the link, the controls, the history and the solver know of a setting.

    Attributes
    ----------
    codec
        Reads and writes it in a link, and in a box to type in.
    solves
        Whether it is part of the problem, so that a change starts a solve.
    scope
        How long a value lasts: on the whole ``"page"``, in one ``"dimension"``, or until
        another ``"domain"`` is chosen.
    starts
        Its first value in the dimensions where that is not the default. Links leave out what
        equals the first value, so neither can ever change.
    is_step
        Whether a change is a step in the history, or only amends the present one.
    always_written
        Whether a link has it even at its first value.
    prefix
        If it holds a value for each letter of the formula, their names in a link begin with this.
    label, explanation, width, placeholder
        Its control's name, tooltip and width, and what an empty box means.
    choices
        The label of each value that its list offers, or a function of the state that gives them.
        By default they are the codec's. Without any, the control is a box to type in.
    arguments
        The engine's names for it besides its own. An error about any of them is shown under its
        control, and resets it in a link.
    change
        ``change(state, value)`` sets it, if other settings must follow.
    """

    codec: Codec
    solves: bool = False
    scope: Literal["page", "dimension", "domain"] = "page"
    starts: Mapping[int, Any] = field(default_factory=dict)
    is_step: bool = True
    always_written: bool = False
    prefix: str = ""
    label: str = ""
    explanation: str = ""
    width: str = "fixed"
    placeholder: str = ""
    choices: Mapping[Any, str] | Callable[[Any], Mapping[Any, str]] | None = None
    arguments: tuple[str, ...] = ()
    change: Callable[[Any, Any], Any] | None = None


def setting(default: Any, codec: Codec, **facts: Any) -> Any:
    """A field of the state that changes only how the result is shown."""
    return field(default=default, metadata={"setting": Setting(codec, **facts)})


def problem_setting(default: Any, codec: Codec, **facts: Any) -> Any:
    """A field of the state that is part of the problem, and by default of one dimension."""
    return setting(default, codec, **{"solves": True, "scope": "dimension"} | facts)
