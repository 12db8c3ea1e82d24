"""The drawer that lists the lessons, and the strip that guides through one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from html import escape

from waveext_core import InputError

from ..model.lesson import OWN, read_lesson, shipped_lessons
from ..model.prose import to_html
from ..work.store import Store
from . import parts
from .base import View
from .course import go_to_step, lesson_of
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
            parts.download("Download a lesson", "lesson.toml", self._source, classes="small"),
            upload_button("Load a lesson…", [".toml", ".txt"], self.receive, self._refuse, "small"),
            self._message,
        )

    def receive(self, content: bytes, name: str) -> None:
        try:
            self.store.library.lesson = read_lesson(content, name)
        except InputError as error:
            self._refuse(str(error))
        else:
            self._message.object = parts.alert(_HELP, "hint")
            self.store.update(
                lesson=""
            )  # so that a corrected file shows, though the state is the same
            self._start(OWN)

    def _start(self, name: str) -> None:
        self._close()
        go_to_step(self.store, name, 1)

    def _source(self) -> bytes:
        lesson = lesson_of(self.store, self.store.state.lesson)
        return (lesson or next(iter(shipped_lessons().values()))).source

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
        self._shown: tuple[str, int] | None = None
        self._is_last = False
        parts.watch(store, self._show)

    def _move(self, steps: int) -> None:
        state = self.store.state
        if steps > 0 and self._is_last:
            self._leave()
        else:
            go_to_step(self.store, state.lesson, max(state.step + steps, 1))

    def _leave(self) -> None:
        self.store.update(lesson="", step=1)

    def _show(self) -> None:
        state = self.store.state
        if self._shown == (state.lesson, state.step):
            return
        self._shown = state.lesson, state.step
        lesson = lesson_of(self.store, state.lesson)
        self.layout.visible = lesson is not None
        if lesson is not None:
            number = min(state.step, len(lesson.steps))
            step, self._is_last = lesson.steps[number - 1], number == len(lesson.steps)
            self._text.object = (
                f'<div class="prose" aria-live="polite"><h2>{escape(step.title)} <small>'
                f"{escape(lesson.title)}, step {number} of {len(lesson.steps)}</small></h2>"
                f"{to_html(step.text)}</div>"
            )
            self._back.disabled = number == 1
            self._next.label = "Finish" if self._is_last else "Next"
