"""The drawer that lists the lessons, and the strip that guides through one."""

from __future__ import annotations

import io
from collections.abc import Callable
from functools import partial
from html import escape

import panel as pn

from waveext_core import InputError

from ..model.course import at_step
from ..model.lesson import OWN, read_lesson, shipped_lessons
from ..model.prose import to_html
from ..work.store import Store
from . import parts
from .base import View
from .upload_button import upload_button

_HELP = "A lesson is a plain text file. Download one, change it, and load your own."


class LessonList(View):
    def __init__(self, store: Store, close: Callable[[], object]) -> None:
        super().__init__(store)
        self._close = close
        self._message = parts.markup(parts.alert(_HELP, "hint"), "grow")
        buttons = [
            parts.button(f"{number}. {lesson.title}", partial(self._start, name), "small")
            for number, (name, lesson) in enumerate(shipped_lessons().items(), 1)
        ]
        self.layout = parts.box(
            "drawer line",
            parts.box("line whole", *buttons),
            parts.widget(
                pn.widgets.FileDownload,
                "small",
                label="Download a lesson",
                filename="lesson.toml",
                callback=self._source,
            ),
            upload_button("Load a lesson…", [".toml", ".txt"], self.receive, self._refuse, "small"),
            self._message,
        )

    def receive(self, content: bytes, name: str) -> None:
        try:
            self.store.library.own_lesson = read_lesson(content, name)
        except InputError as error:
            self._refuse(str(error))
        else:
            self._message.object = parts.alert(_HELP, "hint")
            self._start(OWN)

    def _start(self, name: str) -> None:
        with self.store.changing():
            self._close()
            self.store.go(at_step(self.store.state, self.store.library, name, 1))

    def _source(self) -> io.BytesIO:
        lesson = self.store.library.lesson(self.store.state.lesson)
        return io.BytesIO((lesson or next(iter(shipped_lessons().values()))).source)

    def _refuse(self, message: str) -> None:
        self._message.object = parts.alert(message)


class LessonStrip(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._text = parts.markup(classes="grow")
        self._back = parts.button("Back", partial(self._move, -1))
        self._next = parts.button("Next", partial(self._move, 1), "primary")
        leave = parts.button("Leave", self._leave, "quiet")
        self.layout = parts.box("drawer line lesson", self._text, self._back, self._next, leave)
        store.watch(self._render)

    def _move(self, steps: int) -> None:
        state, library = self.store.state, self.store.library
        lesson = library.lesson(state.lesson)
        if lesson is None or (steps > 0 and state.step >= len(lesson.steps)):
            self._leave()
        else:
            self.store.go(at_step(state, library, state.lesson, state.step + steps))

    def _leave(self) -> None:
        self.store.update(lesson="", step=1)

    def _render(self) -> None:
        state = self.store.state
        if (lesson := self.store.library.lesson(state.lesson)) is None:
            return
        number, count = min(state.step, len(lesson.steps)), len(lesson.steps)
        step = lesson.steps[number - 1]
        self._text.object = (
            f'<div class="prose" aria-live="polite"><h2>{escape(step.title)} <small>'
            f"{escape(lesson.title)}, step {number} of {count}</small></h2>"
            f"{to_html(step.text)}</div>"
        )
        self._back.disabled = number == 1
        self._next.label = "Finish" if number == count else "Next"
