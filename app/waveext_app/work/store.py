"""The one object behind a visitor's page: the state, its solution, and keeping the two in step."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import param

from waveext_core import InputError

from ..model.experiments.experiment import Outcome
from ..model.experiments.sweep import Series
from ..model.library import Library
from ..model.sketch import EmptyDomainError
from ..model.state import FILL_OPTIONS, State
from .dispatcher import Dispatcher
from .jobs import Job, JobRunner, Place
from .outputs import Output, QuickOutput
from .placement import follow, solve

_CONTROLLED = (
    *("f", "domain", "box", "wavelet", "n", "oversampling", "solver", "smoothing"),
    *("weights", "basis", "projection", "dual", *FILL_OPTIONS),
)
_FIELDS_OF_ARGUMENT = {"f": ("function",), "domain": ("domain", "inequality", "box", "strokes")}


class Solved(NamedTuple):
    problem: State
    outcome: Outcome
    preview: int | None = None  # the outcome's n, if it is coarser than the problem's


class Mistake(NamedTuple):
    """Why the state has no solution. ``argument`` is the engine's name for what is at fault."""

    argument: str
    message: str

    @classmethod
    def of(cls, error: Exception) -> Mistake:
        if isinstance(error, InputError):
            argument = (
                "domain" if error.argument in ("values", "known", "points") else error.argument
            )
            return cls(argument if argument in _CONTROLLED else "solver", str(error))
        return cls("solver", f"The computation failed: {type(error).__name__}: {error}")


class Store(param.Parameterized):
    """Views change the state with `update`, and watch the parameters below."""

    state: State = param.Parameter()  # type: ignore[assignment]
    solved: Solved | None = param.Parameter(doc="The last good solution.")  # type: ignore[assignment]
    mistake: Mistake | None = param.Parameter()  # type: ignore[assignment]
    notice: str = param.String(doc="A message that belongs to no control.")  # type: ignore[assignment]
    moving: bool = param.Boolean(doc="Whether a hand is dragging something.")  # type: ignore[assignment]
    stale: bool = param.Boolean(doc="Whether the plots lag behind the controls, or were refused.")  # type: ignore[assignment]
    preview: int | None = param.Parameter(doc="The n of the plots, if coarser than was asked.")  # type: ignore[assignment]
    touch: bool = param.Boolean(doc="Whether the visitor has a touch screen.")  # type: ignore[assignment]

    def __init__(self, state: State, library: Library | None = None, notice: str = "") -> None:
        super().__init__(state=state, notice=notice)
        self.library = library or Library()
        self.dispatcher = Dispatcher()
        self.runner = JobRunner(self.dispatcher, self._tell_waiting)
        self.error: Exception | None = None
        self.series: list[Series] = []  # the latest timings, for a snapshot
        self._outputs: list[Output[Any, Any]] = []
        self._runners = [self.runner]
        self._solving: State | None = None
        self._refused: State | None = None
        self._forgiving = False
        self._hands: dict[object, bool] = {}  # those that are moving, and whether each is quiet
        self._in_gesture = False
        self._following = False  # whether the running job was started for a moving hand
        self._waiting: list[Callable[[], object]] = []
        self.runner.param.watch(lambda _: self._judge(), "status")

    @property
    def shown(self) -> State:
        """The state as the plots have it: with the last problem that could be solved."""
        if self.solved is None:
            return self.state
        shown = self.state.with_problem(self.solved.problem)
        is_uniform = self.library.field(shown) is None and shown.refine == "uniform"
        is_coarser = self.solved.preview and is_uniform
        return replace(shown, n=self.solved.outcome.fit.n[0]) if is_coarser else shown

    @property
    def tool(self) -> str:
        """The drawing tool. Until one is chosen, a finger on a plot scrolls the page."""
        default = "none" if self.touch else "freehand"
        return default if self.state.tool == "auto" else self.state.tool

    @property
    def is_opening(self) -> bool:
        """Whether a link has yet to be solved, and may still be corrected."""
        return self._forgiving

    def update(self, **changes: Any) -> None:
        self.go(replace(self.state, **changes))

    def go(self, state: State) -> None:
        if state != self.state:
            with self.dispatcher.batch():
                self.state = state
                if not self._in_gesture:
                    self.refresh()

    @contextlib.contextmanager
    def gesture(self, hand: object, *, moving: bool, quiet: bool = False) -> Iterator[None]:
        """Changes in this block come from a hand that is still moving, or has just let go.

        A ``quiet`` hand hears of no mistake until it lets go: half a stroke is often no domain.
        """
        with self.dispatcher.batch():
            if moving:
                self._hands[hand], self.moving = quiet, True
            self._in_gesture = True
            try:
                yield
            finally:
                self._in_gesture = False
                if not moving and self._hands.pop(hand, None) is not None:
                    self._refused = None  # it may have been the preview that failed
                self.moving = bool(self._hands)
                self.refresh()

    def release(self, hand: object = None) -> None:
        """Let go, by default with all hands."""
        for each in [each for each in self._hands if hand is None or hand is each]:
            with self.gesture(each, moving=False):
                pass

    def when_shown(self, callback: Callable[[], object]) -> None:
        """Call back once the plots have caught up with the state, or it has been refused."""
        self._waiting.append(callback)
        self._tell_waiting()

    def _tell_waiting(self) -> None:
        if not (self.runner.running or any(o.follows and o.running for o in self._outputs)):
            while self._waiting:
                self._waiting.pop(0)()

    def open_link(self) -> None:
        """Solve a state that came from a link: what fails is reset, so the page is never blank."""
        self._forgiving = True
        self.refresh()

    def add(self, output: Output[Any, Any]) -> None:
        self._outputs.append(output)

    def new_runner(self) -> JobRunner:
        self._runners.append(JobRunner(self.dispatcher, self._tell_waiting))
        return self._runners[-1]

    def stop(self) -> None:
        """Give up the running solve, and return the controls to what the plots show."""
        self.runner.cancel()
        shown = self.shown if self.solved else self.state.with_problem(State())
        if self.solved and shown.problem() != self.solved.problem:  # keep the preview, at its n
            self.param.update(solved=Solved(shown.problem(), self.solved.outcome), preview=None)
        self.go(shown)

    def wait(self, timeout: float | None = None, *, everything: bool = False) -> None:
        runners = self._runners if everything else [self.runner]
        while any(runner.running for runner in runners):
            for runner in runners:
                runner.wait(timeout)

    def close(self) -> None:
        for runner in self._runners:
            runner.abandon()
        self.dispatcher.detach()

    def refresh(self) -> None:
        """Start whatever the state needs and the page lacks."""
        problem = self.state.problem()
        solved, library, moving = self.solved, self.library, self.moving
        is_solved = solved is not None and solved.problem == problem
        is_solved = is_solved and (moving or self.preview is None)
        if self._following and self.runner.running and (moving or problem == self._solving):
            pass  # cancelling each job for the next would show none; `_finish` comes back here
        elif is_solved or problem == self._refused:
            if self._solving is not None:
                self.runner.cancel()
                self._solving = None
            if is_solved:
                self._refused = None
                if not self._is_quiet():
                    self.error = self.mistake = None
            self._refresh_outputs()
        elif problem != self._solving or moving or not self.runner.running:
            self._solving, self._refused = problem, None
            for output in self._outputs:
                output.pause()

            def obtain(job: Job) -> Solved:
                experiment = library.experiment(problem)
                if not moving:
                    return Solved(problem, solve(experiment, job))
                return Solved(problem, *follow(experiment, job))

            self._start(self.state, obtain)

        self._judge()

    def _is_quiet(self) -> bool:
        return any(self._hands.values())

    def _judge(self) -> None:
        """A quick solve never counts as stale, or the plots would flicker."""
        is_behind = self.solved is not None and self.solved.problem != self.state.problem()
        is_held_up = self._refused is not None or self.runner.status is not None
        self.stale = is_behind and (is_held_up or (self.stale and not self.moving))

    def _refresh_outputs(self) -> None:
        solved, state = self.solved, self.shown
        if solved is None:
            return
        # While a slider is dragged, cancelling every picture for the next would show none.
        if not self.runner.running and any(o.stale(solved.outcome, state) for o in self._quick()):
            self._start(state, lambda job: solved)
        for output in self._outputs:
            if output.follows or not self.moving:
                output.resume(solved.outcome, state)
            else:
                output.pause()

    def _quick(self) -> list[QuickOutput[Any, Any]]:
        return [output for output in self._outputs if isinstance(output, QuickOutput)]

    def _start(self, state: State, obtain: Callable[[Job], Solved]) -> None:
        quick, self._following = self._quick(), self.moving
        place: Place = "drag" if self.moving else "thread"

        def work(job: Job) -> tuple[Solved, list[Callable[[], None]]]:
            solved = obtain(job)
            stale = [output for output in quick if output.stale(solved.outcome, state)]
            return solved, job.run(
                lambda _: [o.prepare(solved.outcome, state) for o in stale], place
            )

        self.runner.start(work, self._finish, self._fail)

    def _finish(self, result: tuple[Solved, list[Callable[[], None]]]) -> None:
        self._solving, self._forgiving = None, False
        solved, updates = result
        if solved is not self.solved:
            self.param.update(solved=solved, preview=solved.preview)
        for update in updates:
            update()
        self.refresh()

    def _fail(self, error: Exception) -> None:
        mistake, problem, self._solving = Mistake.of(error), self._solving, None
        if self._following and problem is not None and not self.moving:
            return self.refresh()  # the hand has let go since, and the full fit may succeed
        is_empty = isinstance(error, EmptyDomainError)
        if self._forgiving and not is_empty and self._fall_back(mistake):
            return
        self._forgiving = False
        if is_empty:
            self.param.update(solved=None, preview=None)
            for output in self._outputs:
                output.clear()
        self._refused = problem
        if not self._is_quiet():
            self.error, self.mistake = error, mistake
        self._judge()
        if problem is not None:
            self.refresh()

    def _fall_back(self, mistake: Mistake) -> bool:
        start = State.start(self.state.dimension)
        names = _FIELDS_OF_ARGUMENT.get(mistake.argument, (mistake.argument,))
        state = replace(self.state, **{n: getattr(start, n) for n in names if hasattr(start, n)})
        if state == self.state:
            state = self.state.with_problem(start)
        if state == self.state:
            return False
        lead = self.notice or "Part of this link could not be used, and was reset."
        self.notice = f"{lead} {mistake.message}"
        self.go(state)
        return True
