"""One history for Undo and Back."""

import random
from dataclasses import replace

from waveext_app.model.history import History
from waveext_app.model.state import SETTINGS, State


def walked(*changes):
    history = History(State())
    for change in changes:
        history.record(replace(history.present, **change))
    return history


def test_tools_and_zoom_amend_a_step():
    history = walked({"n": 8}, {"tool": "box"}, {"operation": "cut"}, {"zoom": (0, 0.5, 0, 0.5)})
    assert history.position == 1 and history.present.tool == "box"


def test_undo_passes_over_views_and_keeps_them():
    history = walked({"n": 8}, {"show": "error"}, {"enlarged": "approximation"})
    history.undo()
    assert history.position == 0 and not history.can_undo
    assert history.present == State(show="error", enlarged="approximation")


def test_undo_takes_back_a_whole_step_of_a_lesson():
    history = walked({"lesson": "cost", "n": 8}, {"step": 2, "n": 16, "tab": "az"})
    history.undo()
    assert history.present == State(lesson="cost", n=8)


def test_a_new_step_forgets_those_that_were_taken_back():
    history = walked({"n": 8}, {"n": 16}, {"n": 32})
    history.move_to(1, State(n=8))
    history.record(State(n=4))
    history.undo()
    assert history.present.n == 8


def test_after_a_reload_undo_goes_only_where_the_browser_has_been_again():
    history = History(State(n=32))
    assert not history.can_undo
    history.move_to(-1, State(n=16))
    history.move_to(0, State(n=32))
    history.undo()
    assert (history.position, history.present.n, history.can_undo) == (-1, 16, False)


def test_undoing_everything_passes_every_problem_in_reverse():
    generator, history, problems = random.Random(0), History(State()), [State().problem()]
    values = {"n": [8, 16], "wavelet": ["db2", "cdf33"], "tab": ["az", "fit"], "tool": ["box"]}
    for _ in range(100):
        name = generator.choice(list(values))
        history.record(replace(history.present, **{name: generator.choice(values[name])}))
        if SETTINGS[name].solves and history.present.problem() != problems[-1]:
            problems.append(history.present.problem())
    undone = [history.present.problem()]
    while history.can_undo:
        history.undo()
        undone.append(history.present.problem())
    assert undone == problems[::-1] and len(undone) > 15
