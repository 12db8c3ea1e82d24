"""Keeping a solution, and the pictures that come with it, in step with a changing state."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from ..model.experiments.experiment import Outcome
from ..model.kinds import kind_of
from ..model.kinds.base import Kind
from ..model.library import Library
from ..model.sketch import EmptyDomainError
from ..model.state import State
from .jobs import Job, JobRunner
from .outputs import QuickOutput
from .placement import follow, solve

Updates = list[Callable[[], None]]


class Phase(Enum):
    """What the one running job is for."""

    IDLE = auto()
    SOLVING = auto()  # the problem in full; a new problem cancels it
    FOLLOWING = auto()  # a problem for a moving hand; it runs to its end, or none would be seen
    DRAWING = auto()  # other pictures of the solution that is there


class Solved(NamedTuple):
    problem: State
    outcome: Outcome
    preview: int | None = None  # the outcome's n, if it is coarser than the problem's


class Refusal(NamedTuple):
    """The error of a job, and the phase and the state that the job was for."""

    error: Exception
    phase: Phase
    state: State

    def holds_for(self, state: State, moving: bool) -> bool:
        if self.phase is Phase.DRAWING:
            return state == self.state
        is_final = moving or self.phase is Phase.SOLVING  # else the full problem gets its try
        return is_final and state.problem() == self.state.problem()


class Solving:
    """``solved`` is the last good solution, and ``refusal`` why the state has none."""

    def __init__(self, runner: JobRunner, library: Library) -> None:
        self.runner, self._library = runner, library
        self.outputs: list[QuickOutput[Any, Any]] = []
        self.solved: Solved | None = None
        self.refusal: Refusal | None = None
        self.phase = Phase.IDLE
        self._subject: State | None = None  # of the running job

    def advance(self, state: State, moving: bool) -> None:
        """Start whatever the state needs and the page lacks."""
        problem = state.problem()
        if self.refusal and not self.refusal.holds_for(state, moving):
            self.refusal = None
        if self._is_worth_waiting(problem, moving):
            return
        if self.refusal is None and not self.has_solved(problem, or_preview=moving):
            self._solve(state, moving)
        elif self.phase is not Phase.DRAWING:
            self.cancel()
            self._draw(state, moving)

    def has_solved(self, problem: State, *, or_preview: bool = False) -> bool:
        solved = self.solved
        return bool(solved and solved.problem == problem and (or_preview or not solved.preview))

    def cancel(self) -> None:
        self.runner.cancel()
        self.phase, self._subject = Phase.IDLE, None

    def shown(self, state: State, solved: Solved) -> tuple[Outcome, Kind[Any]]:
        """The outcome that a state shows of a solution, and the state as that outcome has it."""
        kind = kind_of(state.with_problem(solved.problem), self._library)
        if solved.preview:
            kind = kind_of(kind.at_size_of(solved.outcome), self._library)
        sequence = solved.outcome.sequence
        return sequence[min(kind.index(len(sequence)), len(sequence) - 1)], kind

    def _is_worth_waiting(self, problem: State, moving: bool) -> bool:
        if self.phase is Phase.FOLLOWING:
            return moving or problem == self._subject
        return self.phase is Phase.SOLVING and problem == self._subject and not moving

    def _solve(self, state: State, moving: bool) -> None:
        problem, library = state.problem(), self._library

        def obtain(job: Job) -> Solved:
            experiment = kind_of(problem, library).experiment()
            if moving:
                return Solved(problem, *follow(experiment, job))
            return Solved(problem, solve(experiment, job))

        self.phase, self._subject = Phase.FOLLOWING if moving else Phase.SOLVING, problem
        self._start(obtain, state, moving)

    def _draw(self, state: State, moving: bool) -> None:
        solved = self.solved
        if solved is None or (self.refusal and self.refusal.phase is Phase.DRAWING):
            return
        if any(output.missing(*self.shown(state, solved)) for output in self.outputs):
            self.phase, self._subject = Phase.DRAWING, state
            self._start(lambda job: solved, state, moving)

    def _start(self, obtain: Callable[[Job], Solved], state: State, moving: bool) -> None:
        outputs: Sequence[QuickOutput[Any, Any]] = tuple(self.outputs)

        def work(job: Job) -> tuple[Solved, Updates]:
            solved = obtain(job)
            shown = self.shown(state, solved)

            def draw(_: object) -> Updates:
                sources = [(output, output.missing(*shown)) for output in outputs]
                return [output.prepare(source) for output, source in sources if source]

            return solved, job.run(draw, "drag" if moving else "thread")

        self.runner.start(work, self._finish, self._fail)

    def _finish(self, result: tuple[Solved, Updates]) -> None:
        self.phase, self._subject = Phase.IDLE, None
        self.solved, updates = result
        for update in updates:
            update()

    def _fail(self, error: Exception) -> None:
        assert self._subject is not None
        self.refusal = Refusal(error, self.phase, self._subject)
        self.phase, self._subject = Phase.IDLE, None
        if isinstance(error, EmptyDomainError):  # there is nothing that an old picture could mean
            self.solved = None
