"""Where a solve runs, so that quick ones never queue behind long ones."""

from __future__ import annotations

import time

import numpy as np

from waveext_core import InputError, Region

from ..engine import Combination, parse_formula
from ..model.experiments.experiment import Experiment, Outcome
from ..model.experiments.function import FunctionExperiment
from .jobs import Job, Place

_THREAD_SECONDS = 0.4  # longer solves go to a worker process, which can be stopped at any moment
_LONG_SECONDS = 5.0
_FOLLOW_SECONDS = 0.1  # a slower solve no longer seems to follow the hand
_TRIAL_POINTS = 1024
_FEWEST_POINTS = {1: 2**10, 2: 2**16, 3: 2**17}  # what measuring the error takes, whatever n is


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
    seconds = experiment.seconds()
    if isinstance(experiment, FunctionExperiment) and experiment.portable:
        seconds += _sampling_seconds(experiment)
    return seconds


def _sampling_seconds(experiment: FunctionExperiment) -> float:
    """A solver's estimate leaves out the formula and the inequality, which may cost far more."""
    ndim = experiment.ndim
    formula = parse_formula(str(experiment.f), ndim)
    low, high = np.transpose(experiment.box)
    points = np.random.default_rng(0).uniform(low, high, (_TRIAL_POINTS, ndim)).T

    def trial() -> float:
        started = time.thread_time()
        formula(*points)
        if _is_typed(experiment):
            experiment.domain.contains(*points)
        return time.thread_time() - started

    count = max((experiment.n * experiment.oversampling) ** ndim, _FEWEST_POINTS[ndim])
    return 2 * count * min(trial(), trial()) / _TRIAL_POINTS  # the first may import SciPy


def _is_typed(experiment: Experiment) -> bool:
    """Other shapes are cheap on a grid, however slow they are on scattered points."""
    domain = experiment.domain
    pieces = domain.steps() if isinstance(domain, Combination) else [domain]
    return any(isinstance(piece, Region) for piece in pieces)
