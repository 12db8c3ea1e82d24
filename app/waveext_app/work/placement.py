"""Where a solve runs, so that quick ones never queue behind long ones."""

from __future__ import annotations

from waveext_core import InputError

from ..model.experiments.experiment import Experiment, Outcome
from .jobs import Job, Place

_THREAD_SECONDS = 0.4  # longer solves go to a worker process, which can be stopped at any moment
_LONG_SECONDS = 5.0
_FOLLOW_SECONDS = 0.1  # a slower solve no longer seems to follow the hand


def solve(experiment: Experiment, job: Job) -> Outcome:
    return job.run(experiment.run, place_for(experiment))


def follow(experiment: Experiment, job: Job) -> tuple[Outcome, int | None]:
    """Solve in time for a moving hand. If that takes a coarser n, it comes with the outcome."""
    asked, seconds = experiment, _seconds(experiment)
    if seconds > _FOLLOW_SECONDS:
        for coarser in experiment.coarser():
            try:
                experiment, seconds = coarser, _seconds(coarser)
            except InputError:  # too coarse for this wavelet
                break
            if seconds <= _FOLLOW_SECONDS:
                break
    place = _place(experiment, seconds)
    outcome = job.run(experiment.run, "drag" if place == "thread" else place)
    return outcome, None if experiment is asked else outcome.finest_n


def place_for(experiment: Experiment) -> Place:
    """Raises for bad input and for a problem past the limits."""
    return _place(experiment, _seconds(experiment))


def _place(experiment: Experiment, seconds: float) -> Place:
    if seconds < _THREAD_SECONDS or not experiment.portable:
        return "thread"
    return "worker" if seconds < _LONG_SECONDS else "long"


def _seconds(experiment: Experiment) -> float:
    return experiment.seconds() + experiment.sampling_seconds()
