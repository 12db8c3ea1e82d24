"""Moving through a lesson."""

from __future__ import annotations

from dataclasses import replace

from .library import Library
from .state import State


def at_step(state: State, library: Library, name: str, step: int) -> State:
    """The state of a lesson's step, counted from 1, in the manner in which ``state`` is shown."""
    lesson = library.lesson(name)
    assert lesson is not None
    step = min(max(step, 1), len(lesson.steps))
    there = replace(lesson.steps[step - 1].state, lesson=name, step=step)
    return there.taking(state, ("scheme", "present", "embed"))
