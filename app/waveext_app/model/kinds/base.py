"""What a kind of problem brings to the dashboard."""

from __future__ import annotations

import io
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from ...engine import Array, Bounds
from ..controls import Control
from ..drawing import Shapes
from ..experiments import level_panels
from ..experiments.experiment import Experiment, Method, Outcome
from ..experiments.level_panels import PanelRequest
from ..experiments.pair import Display, Request
from ..figures import Figure
from ..letters import letters_of, value_of
from ..library import Library
from ..sketch import Stroke
from ..state import SETTINGS, State

OutcomeType = TypeVar("OutcomeType", bound=Outcome)
MAX_EXPORTED_POINTS = {1: 2**16, 2: 512, 3: 64}  # along an axis
_DATA_VERSION = 1


class Download(NamedTuple):
    """A file among the controls. ``content`` makes it from the outcome, if there can be one."""

    file_name: str
    content: Callable[[Any], bytes] | None


UNCERTAINTY = Display(
    "Uncertainty",
    "Std. error",
    "The standard error. The truth should mostly lie within twice this.",
    "uncertainty",
)


class Kind(ABC, Generic[OutcomeType]):
    """A state, read as a problem of one kind.

    Attributes
    ----------
    controls
        By group. "function" and "method" stand beside the domain, as do "problem" and, in place
        of the method, "scattered" or "brief"; "options" is in the drawer.
    first_plot, second_plot
        What each can show, by the values of the settings ``show`` and ``extension``. The first
        entry stands in for a value that is not among them.
    drawing
        What a hand does on the first plot.
    has_sample_grid
        Whether the samples can be shown on request.
    has_wavelets
        Whether the coefficients are those of wavelets, which can be picked and dropped.
    sequence_control
        How one of several fits is chosen: by "pictures", or by "time".
    """

    controls: ClassVar[Mapping[str, Sequence[Control]]]
    first_plot: ClassVar[Mapping[str, Display]]
    second_plot: ClassVar[Mapping[str, Display]]
    drawing: ClassVar[Shapes] = Shapes()
    has_sample_grid: ClassVar[bool] = False
    has_wavelets: ClassVar[bool] = True
    sequence_control: ClassVar[str] = ""

    def __init__(self, state: State, library: Library) -> None:
        self.state, self.library = state, library

    # The problem.

    @abstractmethod
    def applies(self) -> bool:
        """Whether the state is of this kind, given that it is of none earlier in `KINDS`."""

    @abstractmethod
    def experiment(self) -> Experiment:
        """Raises for bad input."""

    @abstractmethod
    def describe(self) -> str:
        """The problem in one line of plain text."""

    def box(self) -> Bounds:
        return self.library.box(self.state)

    def base_pieces(self) -> tuple[Stroke, ...]:
        """What lies under the strokes, as strokes of its own if it can be edited as such."""
        return ()

    def index(self, count: int) -> int:
        """Which of the so many fits in the outcome's `sequence` is shown."""
        return 0

    def at_size_of(self, outcome: OutcomeType) -> State:
        """The state that gives this outcome, which is a preview, if there is such a state."""
        return self.state

    # The controls.

    def offers(self, setting: str) -> bool:
        """Whether it has a control for this setting."""
        return any(each.setting == setting for group in self.controls.values() for each in group)

    def letters(self) -> tuple[str, ...]:
        """Those that get a slider."""
        return letters_of(self.state) if self.offers("function") or self.offers("equation") else ()

    def tapped(self, place: Sequence[float]) -> State:
        """The state after a tap on the first plot."""
        return self.state

    def about(self) -> str:
        """What the visitor should know of the data, beside the controls."""
        return ""

    def downloads(self) -> dict[str, Download]:
        """By the label of their buttons."""
        return {}

    # The plots and figures.

    def choices(self) -> tuple[Mapping[str, Display], Mapping[str, Display]]:
        """What the two plots offer. Only a plane has a profile."""
        lacking = "profile" if self.state.dimension != 2 else None
        return self.first_plot, {k: each for k, each in self.second_plot.items() if k != lacking}

    def chosen(self) -> tuple[str, str]:
        """The keys of what the two plots show."""
        first, second = map(list, self.choices())
        show, extension = self.state.show, self.state.extension
        return show if show in first else first[0], extension if extension in second else second[0]

    def displays(self) -> tuple[Display, Display]:
        first, second = self.chosen()
        return self.first_plot[first], self.second_plot[second]

    def request(self) -> Request:
        """What to compute for the two plots."""
        state, (first, second) = self.state, self.displays()
        is_enlarged = state.enlarged in ("approximation", "extension")
        return Request(
            replace(state.window(zoomed=True), fine=is_enlarged),
            first,
            second,
            samples=state.samples and self.has_sample_grid,
            band=second is UNCERTAINTY,
            profile=state.cut() if self.chosen()[1] == "profile" else None,
            centre=state.centre() if state.dimension == 3 else None,
        )

    def rivals(self) -> tuple[Method, ...]:
        """The other solvers in the timing plot."""
        return tuple(self.library.solvers.get(name, name) for name in self.state.overlay)

    def level_panels(self) -> dict[str, PanelRequest]:
        """What to compute for the Levels tab."""
        return {
            "partial": PanelRequest(level_panels.partial_sum, self.state.level),
            "compressed": PanelRequest(level_panels.compression, self.state.threshold),
            "wavelet": PanelRequest(level_panels.one_wavelet, self.state.picked),
        }

    @abstractmethod
    def figures(self, outcome: OutcomeType) -> list[Figure]:
        """The line under the plots."""

    def advice(self, outcome: OutcomeType) -> str:
        """What explains figures that would surprise."""
        return ""

    # The exports.

    @abstractmethod
    def script(self, outcome: OutcomeType) -> str:
        """Python source that computes the outcome again; see `model.script`."""

    @abstractmethod
    def exported(self, outcome: OutcomeType) -> tuple[list[Array], dict[str, Any]]:
        """The axes of the grid in the data file, and the members that only this kind has."""

    def data_file(self, outcome: OutcomeType) -> bytes:
        """An .npz file with the result on a grid, indexed [x, y, z], and the coefficients."""
        axes, own = self.exported(outcome)
        arrays: dict[str, Any] = dict(zip("xyz", axes, strict=False))
        arrays |= outcome.sample(axes)._asdict()
        arrays |= {"coefficients": outcome.fit.coefficients} if self.has_wavelets else {}
        buffer = io.BytesIO()
        np.savez(buffer, version=_DATA_VERSION, **arrays | own)
        return buffer.getvalue()

    # For descriptions.

    def _letter_values(self) -> list[str]:
        return [f"{letter} = {value_of(self.state, letter):g}" for letter in self.letters()]

    def _unusual(self, *names: str) -> list[str]:
        """The label and value of each of these settings that is not at its default."""
        values = {name: getattr(self.state, name) for name in names}
        return [
            f"{SETTINGS[name].label.lower()} {SETTINGS[name].codec.write(value)}"
            for name, value in values.items()
            if value != getattr(State, name)
        ]
