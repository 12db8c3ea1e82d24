"""Moving through a lesson."""

from __future__ import annotations

from dataclasses import replace

from ..model.lesson import OWN, Lesson, shipped_lessons
from ..model.state import State
from ..work.store import Store


def lesson_of(store: Store, name: str) -> Lesson | None:
    return store.library.lesson if name == OWN else shipped_lessons().get(name)


def at_step(lesson: Lesson, name: str, step: int, page: State) -> State:
    """The state of a step, counted from 1, in the manner in which ``page`` is shown."""
    step = min(step, len(lesson.steps))
    state = replace(lesson.steps[step - 1].state, lesson=name, step=step)
    return replace(state, scheme=page.scheme, present=page.present, embed=page.embed)


def go_to_step(store: Store, name: str, step: int) -> None:
    lesson = lesson_of(store, name)
    assert lesson is not None
    store.go(at_step(lesson, name, step, store.state))
