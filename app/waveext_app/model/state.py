"""Everything that a visitor can choose, as one immutable value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..engine import Bounds
from .experiments.pictures import Window
from .sketch import Stroke

INEQUALITY = "inequality"  # the domain that is typed
POINTS = "points"  # the domain round points that are placed by hand
# What changes with the dimension. Links leave out what equals these, so they are fixed for good.
_STARTS: dict[int, dict[str, Any]] = {
    1: {
        "domain": "interval",
        "function": "exp(x)",
        "n": 64,
        "points": 10,
        "inequality": "sin(6x) > -0.3 and abs(x) < 1.2",
    },
    2: {},
    3: {
        "domain": "ball",
        "function": "exp(x*y*z)",
        "n": 16,
        "oversampling": 2,
        "inequality": "x^4 + y^4 + z^4 < x^2 + y^2 + z^2 - 0.3",
        "axis": "z",
        "points": 100,
    },
}
FILL_OPTIONS = ("max_gap", "max_distance", "where", "bounds", "angles", "pad")
_PROBLEM = (
    *("dimension", "domain", "inequality", "box", "strokes", "function", "wavelet", "solver"),
    *("n", "oversampling", "weights", "basis", "projection", "dual", "smoothing", "params"),
    *("refine", "tol", "points", "noise", *FILL_OPTIONS),
)
_PAGE = (
    *("tab", "show", "coefficients", "sweep", "tool", "pinned", "lesson", "step", "scheme"),
    *("embed", "present", "enlarged", "samples"),
)


@dataclass(frozen=True)
class State:
    """The names of the fields are the parameters of a link."""

    dimension: int = 2
    domain: str = "disk"
    inequality: str = "x^4 + y^2 < x^2 + 0.2"
    box: tuple[float, float] = (-1.6, 1.6)
    strokes: tuple[Stroke, ...] = ()
    function: str = "exp(x*y)"
    wavelet: str = "cdf33"
    solver: str = "cascade"
    n: int = 64
    oversampling: int = 4
    weights: str | tuple[float, ...] = "none"
    basis: str = "wavelet"
    projection: str = "discrete"
    dual: str = "default"
    smoothing: float | None = None
    params: tuple[tuple[str, float], ...] = ()  # sorted by name; ``param.k=3`` in a link
    refine: str = "uniform"
    tol: float = 1e-4
    points: int = 30  # how many random ones there are before any is placed or moved
    noise: float = 0.0
    max_gap: float | None = None
    max_distance: float | None = None
    where: str = ""  # an inequality
    bounds: tuple[float, ...] = ()
    angles: str | None = None
    pad: tuple[int, ...] = ()  # for all ends, for the low and the high ones, or for each

    tab: str = "fit"
    tool: str = "auto"  # freehand, or none on a touch screen
    operation: str = "new"
    show: str = "values"
    extension: str = "box"
    coefficients: str = "levels"
    sweep: str = "time"
    overlay: tuple[str, ...] = ()
    axis: str = "y"
    slice: float = 0.5
    zoom: tuple[float, ...] = ()
    members: str = "k"
    level: int = 3
    threshold: float = -4.0
    picked: tuple[int, ...] = ()
    pinned: State | None = None
    lesson: str = ""
    step: int = 1
    scheme: str = "auto"
    embed: str = ""
    present: bool = False
    enlarged: str = ""
    samples: bool = False
    point: tuple[float, ...] = ()  # read it with `centre`, and set it with `through`
    ranges: tuple[tuple[str, tuple[float, float]], ...] = ()  # of the sliders; ``range.k=0,10``

    @classmethod
    def start(cls, dimension: int) -> State:
        return cls(dimension=dimension, **_STARTS[dimension])

    def problem(self) -> State:
        """Only what decides the fit."""
        return State.start(self.dimension).with_problem(self)

    def with_problem(self, other: State) -> State:
        return replace(self, **other._values(_PROBLEM))

    def in_dimension(self, dimension: int) -> State:
        """The starting example of another dimension, with the same method and page."""
        kept = ("wavelet", "solver", "refine", "tol", *["domain"] * (self.domain == POINTS), *_PAGE)
        return replace(State.start(dimension), **self._values(kept))

    def cut(self) -> tuple[int, float]:
        return min("xyz".index(self.axis), self.dimension - 1), self.slice

    def centre(self) -> tuple[float, ...]:
        """Where the slices of a solid meet, in fractions of the box. The cut passes through it."""
        point = self.point or (0.5, 0.5, 0.5)
        return tuple(
            self.slice if a == self.axis else at for a, at in zip("xyz", point, strict=True)
        )

    def through(self, point: Sequence[float]) -> State:
        """Move the slices of a solid to a point, given in fractions of the box."""
        inside = tuple(round(min(max(float(at), 0.0), 1.0), 3) for at in point)
        return replace(self, point=inside, slice=inside["xyz".index(self.axis)])

    def window(self, *, zoomed: bool = False) -> Window:
        zoom: Bounds | None = None
        if zoomed and len(self.zoom) == 2 * min(self.dimension, 2):
            zoom = tuple(zip(self.zoom[::2], self.zoom[1::2], strict=True))
        return Window(self.cut() if self.dimension == 3 else None, zoom)

    def _values(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}
