"""Time and error against the number of unknowns."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import NamedTuple

from waveext_core import LimitError

from ...engine import Progress
from .experiment import Experiment

RUNG_SECONDS = 1.5
_REPEAT_BELOW_SECONDS = 0.05


class Point(NamedTuple):
    unknowns: int
    seconds: float
    error: float
    spent: float = 0.0  # seconds, with the search for the error
    scale: float = 1.0  # the size of the function


class Series(NamedTuple):
    experiment: Experiment
    points: tuple[Point, ...]


def rungs(experiment: Experiment) -> list[Experiment]:
    """The sizes to measure: all that are quick, or no slower than the experiment itself."""
    try:
        allowed = max(RUNG_SECONDS, experiment.seconds())
    except LimitError:
        allowed = RUNG_SECONDS
    chosen = []
    for rung in experiment.ladder():
        try:
            if rung.seconds() > allowed:
                break
        except LimitError:
            break
        chosen.append(rung)
    return chosen


def is_long_enough(points: Sequence[Point], unknowns: int) -> bool:
    """Whether a series should end early, since estimates cannot know how slow the function is."""
    return bool(points) and points[-1].unknowns >= unknowns and points[-1].spent > RUNG_SECONDS


def measure(experiment: Experiment, progress: Progress) -> Point:
    """Solve from nothing and time it; a short solve counts as the better of two."""
    point = _timed(experiment, progress)
    if point.seconds < _REPEAT_BELOW_SECONDS:
        point = min(point, _timed(experiment, progress))
    return point


def _timed(experiment: Experiment, progress: Progress) -> Point:
    started, started_cpu = time.perf_counter(), time.process_time()
    outcome = experiment.run(progress, reuse=False)
    # On a busy server the process waits for a core, which is no cost of the method.
    elapsed = time.perf_counter() - started
    share = min((time.process_time() - started_cpu) / elapsed or 1.0, 1.0)
    seconds = outcome.fit.seconds * share
    return Point(outcome.size, seconds, outcome.error, elapsed * share, outcome.scale)
