"""Lessons: TOML files of steps, each a text and a link to the state that it talks about."""

from __future__ import annotations

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from waveext_core import InputError

from ..engine import parse_condition, parse_formula
from . import link
from .letters import completed
from .state import State

VERSION = 1
OWN = "own"
_FOLDER = Path(__file__).with_name("lessons")
_MAX_BYTES = 200_000
_MAX_STEPS = 40
_MAX_TITLE, _MAX_TEXT = 120, 4000
_WIDE_MARKS = (b"\xff\xfe", b"\xfe\xff")
_LATEX_HINT = "put text with LaTeX between ''' and '''"


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    state: State


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[Step, ...]
    source: bytes


@cache
def shipped_lessons() -> dict[str, Lesson]:
    """By the name that links use: the file's, less the number that orders it."""
    return {
        path.stem.partition("-")[2]: read_lesson(path.read_bytes(), path.name)
        for path in sorted(
            _FOLDER.glob("*.toml"), key=lambda path: int(path.name.partition("-")[0])
        )
    }


def read_lesson(content: bytes, name: str) -> Lesson:
    try:
        return _parsed(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not a lesson: {error}.", "lesson") from None


def _parsed(content: bytes) -> Lesson:
    if len(content) > _MAX_BYTES:
        raise ValueError(f"it is larger than {_MAX_BYTES // 1000} kB")
    try:
        table = tomllib.loads(_decoded(content))
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"{error}; {_LATEX_HINT}" if "\\" in str(error) else error) from None
    if table.get("version") != VERSION:
        raise ValueError(f"it must begin with `version = {VERSION}`, the only version known here")
    steps = table.get("step")
    if not isinstance(steps, list) or not 1 <= len(steps) <= _MAX_STEPS:
        raise ValueError(f"it needs from 1 to {_MAX_STEPS} [[step]] tables")
    title = _text(table, "title", _MAX_TITLE, "the lesson")
    return Lesson(title, tuple(_step(s, f"step {i}") for i, s in enumerate(steps, 1)), content)


def _decoded(content: bytes) -> str:
    try:
        return content.decode("utf-16" if content[:2] in _WIDE_MARKS else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252")


def _step(table: Any, where: str) -> Step:
    query = _text(table, "link", link.MAX_LENGTH, where).split("?", 1)[-1].partition("#")[0]
    state, complaints = link.decode(query)
    complaints += [f"unknown parameter {name[:40]!r}" for name in link.unknown_names(query)[:3]]
    complaints += _mistakes(state) + (_mistakes(state.pinned) if state.pinned else [])
    if complaints:
        raise ValueError(f"the link of {where} is broken ({'; '.join(complaints)})")
    return Step(
        _text(table, "title", _MAX_TITLE, where), _text(table, "text", _MAX_TEXT, where), state
    )


def _mistakes(state: State) -> list[str]:
    """What can be seen to be wrong without solving, so that it shows before the lecture."""
    if state.domain.startswith(f"{OWN}-"):
        return ["Links do not carry files"]
    try:
        parse_formula(completed(state, state.function), state.dimension)
        parse_condition(completed(state, state.inequality, True), state.dimension)
    except InputError as error:
        return [str(error)]
    return []


def _text(table: Any, key: str, longest: int, where: str) -> str:
    text = table.get(key) if isinstance(table, dict) else None
    if not isinstance(text, str) or len(text) > longest:
        raise ValueError(f"{where} needs a `{key}` in quotes, of at most {longest} characters")
    if re.search(r"[\b\f]|\$[^$]*[\t\r][a-z][^$]*\$", text):  # as TOML reads "\frac" and "\times"
        raise ValueError(f"the {key} of {where} has lost a backslash; {_LATEX_HINT}")
    return text.strip()
