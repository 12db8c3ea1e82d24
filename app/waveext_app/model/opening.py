"""The state that a link opens."""

from __future__ import annotations

from dataclasses import replace

from . import link
from .course import at_step
from .lesson import shipped_lessons
from .library import Library
from .state import SETTINGS, State

WAS_RESET = "Part of this link could not be used, and was reset"
VIEWS = (
    *("controls", "figures", "approximation", "extension", "coefficients", "timing"),
    *(SETTINGS["tab"].codec.labels or ()),
)


def opened(query: str, library: Library) -> tuple[State, str]:
    """The state, and a notice about what had to be left out."""
    state, complaints = link.decode(query)
    if state.lesson and library.lesson(state.lesson) is None:
        state = replace(state, lesson="", step=1)
        complaints.append(f"lesson: links carry only {', '.join(shipped_lessons())}")
    elif state.lesson and "function" not in link.parameters(query):  # only the lesson
        state = at_step(state, library, state.lesson, state.step)
    if state.embed and state.embed not in VIEWS:
        state = replace(state, embed="")
        complaints.append(f"embed: choose from {', '.join(VIEWS)}")
    if (state.embed or state.tab) == "compare" and state.pinned is None:
        state = replace(state, pinned=state.problem())
    return state, f"{WAS_RESET} ({'; '.join(complaints)})." if complaints else ""
