"""The one object behind a visitor's page: the state, its history and its solution."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import Enum, auto
from typing import Any

from ..model.experiments.experiment import Outcome
from ..model.experiments.sweep import Series
from ..model.history import History
from ..model.kinds import kind_of
from ..model.kinds.base import Kind
from ..model.library import Library
from ..model.mistakes import Mistake
from ..model.opening import WAS_RESET
from ..model.sketch import EmptyDomainError
from ..model.state import State
from .dispatcher import Dispatcher
from .jobs import Job, JobRunner
from .outputs import Output, QuickOutput, SlowOutput
from .placement import solve
from .solving import Phase, Solved, Solving


class Recording(Enum):
    """What a change of the state is to the history."""

    STEP = auto()
    AMENDMENT = auto()
    NOT_YET = auto()  # a hand is still moving


class Store:
    """Views change the state with `go`, and draw themselves in the callback that they `watch`.

    Whatever happens, be it a choice or a result, ends in `refresh`, which calls every view.

    Attributes
    ----------
    state, kind
        What the controls say, and that state as a problem of its kind.
    outcome, shown
        What the plots show: the last good outcome, and the kind and state that it belongs to.
    mistake
        Why the controls have no solution.
    stale
        Whether the plots lag behind the controls, or were refused.
    notice
        A message that belongs to no control. It lasts until the next step.
    touch
        Whether the visitor has a touch screen.
    """

    def __init__(self, state: State, library: Library | None = None, notice: str = "") -> None:
        self.state, self.library, self.history = state, library or Library(), History(state)
        self._kind = self.shown = kind_of(state, self.library)
        self.outcome: Outcome | None = None
        self.mistake: Mistake | None = None
        self.notice, self.stale, self.touch = notice, False, False
        self.series: list[Series] = []  # the latest timings, for a snapshot
        self.dispatcher = Dispatcher()
        self._runners: list[JobRunner] = []
        self.runner = self.new_runner()
        self._solving = Solving(self.runner, self.library)
        self._slow: list[SlowOutput[Any, Any]] = []
        self._watchers: list[Callable[[], object]] = []
        self._last_watchers: list[Callable[[], object]] = []
        self._waiting: list[Callable[[], object]] = []
        self._hands: dict[object, bool] = {}  # those that are moving, and whether each is quiet
        self._typo: Mistake | None = None
        self._link: State | None = None  # a link's problem, until it is solved
        self._recording: Recording | None = None  # of the changes in this `changing` block
        self._depth = 0  # of nested `changing` blocks
        self.library.last_states[state.dimension] = state

    # What views read.

    @property
    def kind(self) -> Kind[Any]:
        if self._kind.state is not self.state:
            self._kind = kind_of(self.state, self.library)
        return self._kind

    @property
    def solved(self) -> Solved | None:
        """The last good solution."""
        return self._solving.solved

    @property
    def preview(self) -> int | None:
        """The n of the plots, if it is coarser than was asked."""
        return self.solved.preview if self.solved else None

    @property
    def error(self) -> Exception | None:
        return self._solving.refusal.error if self._solving.refusal else None

    @property
    def moving(self) -> bool:
        """Whether a hand is dragging something."""
        return bool(self._hands)

    def is_moving(self, hand: object) -> bool:
        return hand in self._hands

    @property
    def tool(self) -> str:
        return self.kind.drawing.tool(self.state, self.touch)

    @property
    def has_typo(self) -> bool:
        return self._typo is not None

    def watch(self, render: Callable[[], object], *, last: bool = False) -> None:
        """Call now and after every change. It must set all that it shows, from the store alone."""
        (self._last_watchers if last else self._watchers).append(render)
        render()

    def add(self, output: Output[Any, Any]) -> None:
        if isinstance(output, QuickOutput):
            self._solving.outputs.append(output)
        elif isinstance(output, SlowOutput):
            self._slow.append(output)

    def new_runner(self) -> JobRunner:
        self._runners.append(JobRunner(self.dispatcher, self.refresh))
        return self._runners[-1]

    def result_for(self, state: State) -> tuple[Outcome, Kind[Any]]:
        """The full solution of a state, which is solved here if need be. Not on the page's loop."""
        solved, problem = self.solved, state.problem()
        if solved is None or solved.problem != problem or solved.preview:
            experiment = kind_of(problem, self.library).experiment()
            solved = Solved(problem, solve(experiment, Job(self.dispatcher)))
        return self._solving.shown(state, solved)

    # What views do.

    def go(self, state: State) -> None:
        with self.changing():
            self.state, self._typo = state, None
            self._recording = self._recording or Recording.STEP

    def update(self, **changes: Any) -> None:
        self.go(replace(self.state, **changes))

    def choose(self, name: str, value: Any) -> None:
        self.go(self.state.choose(name, value))

    def complain(self, setting: str, message: str) -> None:
        """Say that a control holds text which is no value. The next change puts it right."""
        with self.changing():
            self._typo = Mistake((setting,), message)

    def tell(self, notice: str) -> None:
        with self.changing():
            self.notice = notice

    @contextlib.contextmanager
    def gesture(
        self, hand: object, *, moving: bool, quiet: bool = False, amends: bool = False
    ) -> Iterator[None]:
        """Changes in this block come from a hand that is still moving, or has just let go.

        All that it did is then one step in the history, or ``amends`` the last. A ``quiet`` hand
        hears of no mistake until it lets go: half a stroke is often no domain.
        """
        with self.changing():
            if moving:
                self._hands[hand], self._recording = quiet, Recording.NOT_YET
            else:
                self._hands.pop(hand, None)
                self._recording = Recording.AMENDMENT if amends else Recording.STEP
            yield

    def release(self, hand: object = None, *, amends: bool = False) -> None:
        """Let go, by default with all hands."""
        for each in [each for each in self._hands if hand is None or hand is each]:
            with self.gesture(each, moving=False, amends=amends):
                pass

    def undo(self) -> None:
        self.history.undo()
        self.return_to(self.history.position, self.history.present)

    def return_to(self, position: int, state: State) -> None:
        """Go to another place in the history. Whatever was moving stops."""
        with self.changing():
            self.history.move_to(position, state)
            self.state, self._recording = state, Recording.AMENDMENT
            self._typo, self.notice = None, ""
            self._hands.clear()

    def open_link(self) -> None:
        """Solve a state that came from a link: what fails is reset, so the page is never blank."""
        with self.changing():
            self._link = self.state.problem()

    def stop(self) -> None:
        """Give up the running solve, and return the controls to what the plots show."""
        solving, state = self._solving, self.shown.state
        solving.cancel()
        if solving.solved is None:
            state = state.with_problem(State())
        elif state.problem() != solving.solved.problem:  # keep the preview, at its n
            solving.solved = Solved(state.problem(), solving.solved.outcome)
        self.go(state)

    def when_shown(self, callback: Callable[[], object]) -> None:
        """Call back once the plots have caught up with the state, or it has been refused."""
        with self.changing():
            self._waiting.append(callback)

    def wait(self, timeout: float | None = None, *, everything: bool = False) -> None:
        runners = self._runners if everything else [self.runner]
        while any(runner.running for runner in runners):
            for runner in runners:
                runner.wait(timeout)

    def close(self) -> None:
        for runner in self._runners:
            runner.abandon()
        self.dispatcher.detach()

    # What follows from a change.

    def refresh(self) -> None:
        with self.changing():
            pass

    @contextlib.contextmanager
    def changing(self) -> Iterator[None]:
        """Change things in this block. The page is refreshed once, after the outermost."""
        with self.dispatcher.batch():
            self._depth += 1
            try:
                yield
            finally:
                try:
                    if self._depth == 1:
                        self._refresh()
                finally:
                    self._depth -= 1

    def _record(self) -> None:
        history, position, recording = self.history, self.history.position, self._recording
        self._recording = None
        if recording in (Recording.STEP, Recording.AMENDMENT):
            (history.record if recording is Recording.STEP else history.amend)(self.state)
            self.library.last_states[self.state.dimension] = self.state
        if history.position != position:
            self.notice = ""

    def _refresh(self) -> None:
        self._mend_link()
        self._record()
        views = None
        while views != len(self._watchers):  # a view that was just built has outputs to compute
            views = len(self._watchers)
            self._solving.advance(self.state, self.moving)
            self._derive()
            self._update_slow_outputs()
            for render in (*self._watchers, *self._last_watchers):
                render()
        if not (self.runner.running or any(o.follows and o.runner.running for o in self._slow)):
            while self._waiting:
                self._waiting.pop(0)()

    def _mend_link(self) -> None:
        """Reset the settings of a link that were refused, or else its whole problem."""
        state, error = self.state, self.error
        if self._link != state.problem() or self.solved or isinstance(error, EmptyDomainError):
            self._link = None
        elif error is not None:
            mistake, start = Mistake.of(error), State.start(state.dimension)
            mended = state.taking(start, mistake.settings)
            mended = state.with_problem(start) if mended == state else mended
            if mended != state:
                self.notice = f"{self.notice or f'{WAS_RESET}.'} {mistake.message}"
                self.state, self._link = mended, mended.problem()
                self._recording = Recording.AMENDMENT

    def _derive(self) -> None:
        """Work out what the views read."""
        state, solved, error = self.state, self.solved, self.error
        if solved is not None:
            self.outcome, self.shown = self._solving.shown(state, solved)
        else:
            if self.outcome is not None:
                for output in (*self._solving.outputs, *self._slow):
                    output.clear()
            self.outcome, self.shown = None, self.kind
        # A line that comes and goes would move the plots under the hand.
        if not (any(self._hands.values()) or self._solving.phase is Phase.FOLLOWING):
            self.mistake = self._typo or (Mistake.of(error) if error else None)
        # A quick solve never counts as stale, or the plots would flicker.
        is_behind = solved is not None and (solved.problem != state.problem() or error is not None)
        is_held_up = error is not None or self.runner.status is not None
        self.stale = is_behind and (is_held_up or (self.stale and not self.moving))

    def _update_slow_outputs(self) -> None:
        may_start = self._solving.phase in (Phase.IDLE, Phase.DRAWING)
        for output in self._slow:
            outcome = self.solved.outcome if self.solved and output.of_sequence else self.outcome
            source = output.source(outcome, self.shown) if outcome else None
            output.update(source, may_start=may_start, moving=self.moving)
