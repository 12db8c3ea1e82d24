"""The engine's errors and warnings as the page tells them: by its controls and their labels."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from waveext_core import InputError

from .state import SETTINGS

_QUOTED = re.compile(r"""(?<!\w)(?:'[^']*'|"[^"]*")""")
# Advice that only a program can follow: a flag, an argument, a call, or leaving an argument out.
_FOR_PROGRAMS = re.compile(
    r"(?<![\w-])--[a-z]|\b[a-z_]+=\S|\b(?:max|return)_[a-z]+|\bin Python\b"
    r"|\b[Ll]eave (?:it|\w+) out\b|\bgive n\b"
)
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z])")
_CLAUSE_START = re.compile(r"(?=[;,] or |; (?!or ))")
# After "pass", a flag's value may be any word. Elsewhere it is one that the engine's texts use.
_FLAG = re.compile(
    r"(?P<verb>\b[Pp]ass )?(?<![\w-])--(?P<no>no-)?(?P<name>[a-z]+)(?![\w-])"
    r"(?:[ =](?P<value>(?(verb)\S*\w|(?:row|series|matrix|skip|gaps)\b)))?"
)
_OF_FLAGS = {
    "bounds": "Bounds",
    "periodic": "Wrap",
    "classes": "Class codes, under Options,",
    "nodata": "No-data value",
}
_BRACKETS = re.compile(r" \([^()]*\)")


class Mistake(NamedTuple):
    """Why there is no solution. The last of its ``settings`` that has a control is marked."""

    settings: tuple[str, ...]
    message: str

    @classmethod
    def of(cls, error: Exception) -> Mistake:
        if not isinstance(error, InputError):
            return cls((), f"The computation failed: {type(error).__name__}: {error}")
        blamed = [name for name, s in SETTINGS.items() if error.argument in (name, *s.arguments)]
        # A formula's errors quote it, and speak of nothing else.
        is_about_text = error.argument in ("f", "where") or hasattr(error, "position")
        return cls(tuple(blamed), str(error) if is_about_text else worded(str(error)))


def worded(message: str, labels: Mapping[str, str] | None = None) -> str:
    """Put labels in place of arguments, and leave out the advice that no control can follow.

    ``labels`` has those of further controls, by the flags for which they stand.
    """
    message = _FLAG.sub(partial(_control, _OF_FLAGS | dict(labels or {})), message)
    message = re.sub(
        r"""(\b[Pp]ass )?\b([a-z_]+)=("[\w-]+"|'[\w-]+'|[\w.+-]*\w)""", _choice, message
    )
    message = re.sub(r"\btol( = )?", lambda found: "the tolerance" + " " * bool(found[1]), message)
    message = re.sub(r"\b[a-z]+_[a-z]+\b", lambda found: _label(found[0]) or found[0], message)
    message = _BRACKETS.sub(lambda found: "" if _is_for_programs(found[0]) else found[0], message)
    sentences = map(_followable, _SENTENCE_END.split(message))
    return " ".join(filter(None, sentences)) or message


def _control(labels: Mapping[str, str], found: re.Match[str]) -> str:
    """``pass --bounds 0,inf`` becomes ``set Bounds to 0,inf``."""
    verb, negation, name, value = found.group("verb", "no", "name", "value")
    if name not in labels:
        return found[0]
    label, value = labels[name], "No" if negation else value
    if verb and value:
        return f"{'S' if verb[0].isupper() else 's'}et {label} to {value}"
    return f"{verb or ''}{label}" + f": {value}" * bool(value)


def _label(name: str) -> str:
    return SETTINGS[name].label if name in SETTINGS else ""


def _choice(found: re.Match[str]) -> str:
    """``refine="uniform"`` becomes ``Problem: Fit``, if the control offers that value."""
    verb, name, text = found.groups()
    if not (label := _label(name)):
        return found[0]
    setting = SETTINGS[name]
    try:
        value = setting.codec.read(text.strip("'\""))
    except ValueError:
        return found[0]
    labels = setting.choices if isinstance(setting.choices, Mapping) else setting.codec.labels
    text = (labels or {}).get(value, setting.codec.write(value))
    return f"{'S' if verb[0] == 'P' else 's'}et {label} to {text}" if verb else f"{label}: {text}"


def _is_for_programs(text: str) -> bool:
    return bool(_FOR_PROGRAMS.search(_QUOTED.sub("''", text)))


def _followable(sentence: str) -> str:
    """The sentence without those of its clauses that are for programs."""
    clauses = _CLAUSE_START.split(sentence)
    kept = [clause for clause in clauses if not _is_for_programs(clause)]
    if kept == clauses or not kept:
        return "".join(kept)
    text = re.sub(r"^[;,] (?:or )?", "", "".join(kept)).removesuffix(".")
    return f"{text[0].upper()}{text[1:]}."
