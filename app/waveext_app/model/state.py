"""Everything that a visitor can choose, as one immutable value. Each setting is declared here."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from typing import Any

import waveext_core as wx

from ..engine import MAX_LENGTH, SOLVERS, Bounds
from . import codecs
from .codecs import any_text, choice, number, several, whole, words_or
from .experiments.equations import MODES
from .experiments.function import SIZES, SOLVER_OPTIONS, ZERO_PADDING, solver_options
from .experiments.local import TOLERANCES
from .experiments.pictures import Window
from .numerals import plain
from .settings import Setting, problem_setting, setting
from .sketch import MAX_POINTS, Stroke

INEQUALITY = "inequality"  # the domain that is typed
POINTS = "points"  # the domain round points that are placed by hand
MAX_LETTERS = 12
MAX_TAPS = 8  # bumps, or insulated rims
_SOLVER = choice(*wx.solvers(), ZERO_PADDING)
_PREFERRED_SOLVERS = ("cascade", "reduced-az")
_LARGEST_LOCAL_START = 16


def _with_solver(state: State, solver: str) -> State:
    """The options that a solver lacks are dropped, and only the cascade refines locally."""
    lacking = {name: getattr(State, name) for name in SOLVER_OPTIONS - solver_options(solver)}
    refine = state.refine if solver == State.solver else "uniform"
    return replace(state, solver=solver, refine=refine, **lacking)


def _with_option(name: str) -> Callable[[State, Any], State]:
    """An option moves to a solver that has it, if the present one does not."""

    def change(state: State, value: Any) -> State:
        if value != getattr(State, name) and name not in solver_options(state.solver):
            able = next(each for each in _PREFERRED_SOLVERS if name in solver_options(each))
            state = _with_solver(state, able)
        return replace(state, **{name: value})

    return change


def _with_refinement(state: State, refine: str) -> State:
    """Local refinement continues the cascade, and starts best from a coarse grid."""
    if refine == "local":
        state = replace(_with_solver(state, State.solver), n=min(state.n, _LARGEST_LOCAL_START))
    return replace(state, refine=refine)


def _with_equation(state: State, equation: str) -> State:
    """An equation needs splines. Order 4 and a mild tolerance answer soon, on a drawing too."""
    if equation != "none" and state.equation == "none":
        wavelet = wx.Wavelet(state.wavelet)
        is_good = wavelet.family == "cdf" and wavelet.order >= 4
        state = replace(
            state, wavelet=state.wavelet if is_good else "cdf44", tol=max(state.tol, 1e-3)
        )
    if equation in ("heat", "wave") and state.dimension == 2:  # so that a tap is answered soon
        state = replace(state, n=32)
    return replace(state, equation=equation)


def _with_axis(state: State, axis: str) -> State:
    """The slices of a solid keep their common point."""
    turned = replace(state, axis=axis, zoom=())
    return turned.through(state.centre()) if state.dimension == 3 else turned


def _orders(state: State) -> dict[str, str]:
    family = "db" if state.wavelet.startswith("db") else "cdf"
    names = [name for name in wx.wavelets() if name.startswith(family)]
    return {name: name[2:] if family == "db" else f"{name[3]}, {name[4]}" for name in names}


@dataclass(frozen=True)
class State:
    """The names of the fields are the parameters of a link."""

    # The domain and the function.
    dimension: int = problem_setting(
        2,
        whole(1, 3),
        label="Space",
        explanation="Curves on intervals, images on flat shapes, or slices through solids.",
        width="narrow",
        choices={1: "1-D", 2: "2-D", 3: "3-D"},
    )
    domain: str = problem_setting(
        "disk",
        codecs.DOMAIN,
        starts={1: "interval", 3: "ball"},
        always_written=True,
        label="Domain",
        explanation="The region where the function is known. Pick one here, or draw on the first "
        "plot.",
        width="wide",
        arguments=("values", "known", "points"),
    )
    box: tuple[float, float] = problem_setting(
        (-1.6, 1.6),
        several(number(-1e9, 1e9), [2], rising_pairs=True),
        label="Box",
        explanation="The lower and upper end of every axis, as in: -1.5, 1.5. The wavelets live "
        "on this box.",
        width="medium",
        arguments=("domain",),
        change=lambda state, box: replace(state, box=box, zoom=()),
    )
    inequality: str = problem_setting(
        "x^4 + y^2 < x^2 + 0.2",
        any_text(MAX_LENGTH),
        starts={1: "sin(6x) > -0.3 and abs(x) < 1.2", 3: "x^4 + y^4 + z^4 < x^2 + y^2 + z^2 - 0.3"},
        label="Inequality",
        explanation="The domain is where this holds, as in: x^2 + y^2 < 1 and y > -0.5",
        width="formula",
        arguments=("domain",),
    )
    function: str = problem_setting(
        "exp(x*y)",
        any_text(MAX_LENGTH),
        starts={1: "exp(x)", 3: "exp(x*y*z)"},
        always_written=True,
        label="Formula",
        explanation="Type a formula such as sin(k x) + y^2 and press Enter. A letter such as k "
        "becomes a slider. The function is used only in the domain.",
        width="formula",
        arguments=("f",),
    )

    # Equations.
    equation: str = problem_setting(
        "none",
        choice(none="Fit", poisson="Poisson", modes="Modes", heat="Heat", wave="Waves"),
        scope="page",
        label="Problem",
        explanation="Fit approximates the function, and Local fit adds finer levels only where its "
        "error is: for corners, cusps and peaks. Poisson solves −Δu = f. Modes are the ways in "
        "which the domain vibrates as a drum. Heat and Waves spread from a bump.",
        width="short",
        arguments=("refine",),
        change=_with_equation,
    )
    boundary: str = problem_setting(
        "0",
        any_text(MAX_LENGTH),
        label="On the edge",
        explanation="The solution's value on the boundary, as a formula. A letter such as k "
        "becomes a slider.",
        width="wide",
    )
    # Places in fractions of the box. The rim nearest to each of the first is insulated.
    insulated: tuple[float, ...] = problem_setting(
        (), several(number(0, 1), range(2 * MAX_TAPS + 1)), scope="domain"
    )
    bumps: tuple[float, ...] = problem_setting(
        (), several(number(0, 1), range(2 * MAX_TAPS + 1)), scope="domain"
    )
    mode: int = setting(1, whole(1, MODES))
    time: float = setting(0.0, number(0, 1), is_step=False)  # as a share of the whole run

    # The method.
    wavelet: str = problem_setting(
        "cdf33",
        codecs.WAVELET,
        scope="page",
        always_written=True,
        label="Order",
        explanation="With order p, doubling n divides the error by about 2^p. A CDF wavelet has a "
        "second order, of its dual, which changes the coefficients but not what can be fitted.",
        width="narrow",
        choices=_orders,
    )
    solver: str = problem_setting(
        "cascade",
        _SOLVER,
        scope="page",
        always_written=True,
        label="Solver",
        explanation="How the coefficients are found.\n"
        + "".join(f"• {name}: {solver.summary}\n" for name, solver in SOLVERS.items())
        + "• zero-padding: No extension; the function is set to zero outside.",
        width="wide",
        change=_with_solver,
    )
    n: int = problem_setting(
        64,
        whole(2, 2**30),
        starts={3: 16},
        always_written=True,
        label="n",
        explanation="Wavelets along each axis. More give a smaller error, and take longer.",
        width="narrow",
        choices=lambda state: {n: str(n) for n in SIZES[state.dimension]},
    )
    oversampling: int = problem_setting(
        4,
        whole(2, 8),
        starts={3: 2},
        label="Oversampling",
        explanation="Samples for each wavelet along an axis. More pin the fit down better at the "
        "boundary.",
        width="medium",
        choices={q: str(q) for q in (2, 3, 4, 6, 8)},
    )
    outside: str = problem_setting(
        "smooth",
        choice(smooth="Smooth", compact="Falls to zero"),
        label="Outside",
        explanation="The extension is as smooth as the wavelet. It is periodic on the box, or it "
        "falls to exactly 0 before the box's edge, as a convolution or a free-space solver needs.",
        change=_with_option("outside"),
    )
    weights: str | tuple[float, ...] = problem_setting(
        "none",
        words_or(
            {"none": "none", "adaptive": "adaptive"}, several(number(1e-16, 1e16), range(1, 18))
        ),
        label="Weights",
        explanation="For the AZ solvers. Weights that fall with the level make the extension "
        "smoother. Adaptive ones come from coarser solves; your own are set with the sliders on "
        "the Levels tab.",
        change=_with_option("weights"),
    )
    basis: str = problem_setting(
        "wavelet",
        choice(wavelet="Wavelets", scaling="Scaling functions"),
        label="Basis",
        explanation="Solve for wavelet coefficients, or for those of the scaling functions "
        "(spline extension).",
    )
    projection: str = problem_setting(
        "discrete",
        choice(discrete="Discrete", continuous="Continuous"),
        label="Projection",
        explanation="Fit samples of the function, or its inner products with the duals over the "
        "domain.",
        change=_with_option("projection"),
    )
    dual: str = problem_setting(
        "default",
        choice(default="Default", shortest="Shortest", long="Long"),
        label="Discrete dual",
        explanation="The discrete dual that the AZ solvers use. The shortest is the paper's; the "
        "long one has a much smaller norm for wavelets of high order.",
        change=_with_option("dual"),
    )
    refine: str = problem_setting(
        "uniform",
        choice(uniform="Fit", local="Local fit"),
        scope="page",
        label="Problem",  # one list chooses this and the equation
        change=_with_refinement,
    )
    tol: float = problem_setting(
        1e-4,
        number(1e-13, 1),
        scope="page",
        label="Relative tolerance",
        explanation="The largest error allowed, divided by the largest value of the function.",
        width="wider",
        choices={tol: plain(tol) for tol in TOLERANCES},
    )

    # Scattered points.
    points: int = problem_setting(
        30,
        whole(0, MAX_POINTS),
        starts={1: 10, 3: 100},
        label="Points",
        explanation="Start again from so many random points. Place more, or move them, on the "
        "first plot.",
        width="medium",
        change=lambda state, count: replace(state, points=count, strokes=()),
    )
    noise: float = problem_setting(
        0.0,
        number(0, 1e12),
        label="Noise",
        explanation="The standard deviation of a random error in each value. The fit is not told "
        "of it.",
        width="short",
        choices={0.0: "None"} | {size: f"{size:g}" for size in (0.001, 0.01, 0.03, 0.1, 0.3)},
    )

    # Measured data.
    variable: str = problem_setting(
        "",
        any_text(400),
        scope="domain",
        label="Variable",
        explanation="The column or band to show. The download has them all filled.",
        width="medium",
    )
    smoothing: float | None = problem_setting(
        None,
        words_or({"auto": None}, number(0, 1e6)),
        label="Smoothing",
        explanation="Detail smaller than this counts as noise, and is not continued into the gaps.",
        width="medium",
        choices={None: "Automatic", 0.0: "None", 1.0: "1 cell"}
        | {float(cells): f"{cells} cells" for cells in (2, 4, 8, 16)},
    )
    max_gap: float | None = problem_setting(
        None,
        words_or({"": None}, number(0, 1e12)),
        scope="domain",
        label="Largest gap",
        explanation="Connected gaps of more cells than this stay empty.",
        width="short",
        placeholder="any",
    )
    max_distance: float | None = problem_setting(
        None,
        words_or({"": None}, number(0, 1e12)),
        scope="domain",
        label="Distance",
        explanation="Cells further than this many cells from a known one stay empty.",
        width="short",
        placeholder="any",
    )
    where: str = problem_setting(
        "",
        any_text(MAX_LENGTH),
        scope="domain",
        label="Only where",
        explanation="Fill only where this holds, in the coordinates of the plot, as in: "
        "x < 20 and y > 5, or x > 2024-03-01",
        width="short",
        placeholder="all",
    )
    bounds: tuple[float, ...] = problem_setting(
        (),
        several(number(-math.inf, math.inf), [0, 2], rising_pairs=True),
        scope="domain",
        label="Bounds",
        explanation="The lowest and the highest value to fill in, as in: 0, inf",
        width="short",
        placeholder="none",
    )
    angles: str | None = problem_setting(
        None,
        words_or({"": None}, choice("degrees", "radians")),
        scope="domain",
        label="Angles",
        explanation="For directions, which wrap round: halfway between 350° and 10° is 0°.",
        width="short",
        choices={None: "No", "degrees": "Degrees", "radians": "Radians"},
    )
    classes: bool | None = problem_setting(
        None,
        words_or({"": None}, codecs.FLAG),
        scope="domain",
        label="Class codes",
        explanation="Gaps among codes, such as kinds of land cover, take the nearest code and no "
        "average. By default the file's labels decide.",
        choices={None: "Automatic", True: "Yes", False: "No"},
    )
    wrap: str = problem_setting(
        "",
        words_or({"": ""}, choice("x", "y", "z", "xy", "xz", "yz", "xyz")),
        scope="domain",
        label="Wrap",
        explanation="The axes whose two ends meet, as longitude does round the globe.",
        width="narrow",
        arguments=("periodic",),
    )
    spacing: float | None = setting(
        None,
        words_or({"": None}, number(1e-12, 1e12)),
        scope="domain",
        label="Cell size",
        explanation="The width of a cell in the grid that you download, in the points' units.",
        width="short",
        placeholder="auto",
    )
    pad: tuple[int, ...] = problem_setting(
        (),
        several(whole(0, 2**20), [0, 1, 2, 4, 6]),
        scope="domain",
        label="Pad",
        explanation="Cells to add beyond the edges. One number for all, two for the low and the "
        "high ends, or one for each end: left, right, bottom, top.",
        width="narrow",
        placeholder="0",
    )

    # What the plots show.
    tab: str = setting(
        "fit",
        choice(
            fit="Fit",
            compare="Compare",
            az="Inside AZ",
            levels="Levels",
            calculus="Calculus",
            wavelets="Wavelets",
        ),
    )
    tool: str = setting(  # "auto" is freehand, or none on a touch screen
        "auto", choice("auto", "none", "move", "freehand", "corners", "disk", "box"), is_step=False
    )
    operation: str = setting(
        "new", choice(new="New", add="Add", cut="Cut"), scope="dimension", is_step=False
    )
    show: str = setting("values", choice("values", "error", "truth"))
    extension: str = setting("box", choice("box", "profile", "error", "std", "fourier"))
    coefficients: str = setting("levels", choice(levels="By level", map="Map"))
    sweep: str = setting("time", choice(time="Time", error="Convergence"))
    overlay: tuple[str, ...] = setting((), several(_SOLVER, range(len(SOLVERS) + 2)))
    axis: str = setting(
        "y",
        choice("x", "y", "z"),
        scope="dimension",
        starts={3: "z"},
        choices=lambda state: {name: name for name in "xyz"[: max(state.dimension, 2)]},
        change=_with_axis,
    )
    slice: float = setting(0.5, number(0, 1), scope="dimension", is_step=False)
    # Where the slices of a solid meet. Read it with `centre`, and set it with `through`.
    point: tuple[float, ...] = setting(
        (), several(number(0, 1), [0, 3]), scope="dimension", is_step=False
    )
    # The ends of the axes in fractions of the box, which a plot may reach beyond.
    zoom: tuple[float, ...] = setting(
        (), several(number(-9, 9), [0, 2, 4], rising_pairs=True), scope="domain", is_step=False
    )
    members: str = setting("k", choice(k="K", l="L", m="M"))
    level: int = setting(3, whole(0, 64), is_step=False)
    threshold: float = setting(-4.0, number(-12, 0), is_step=False)
    picked: tuple[int, ...] = setting((), several(whole(0, 2**16), range(4)), scope="dimension")
    pinned: State | None = None  # a problem; a link has its settings as ``pinned.n=32``

    # The page.
    lesson: str = setting("", any_text(40))
    step: int = setting(1, whole(1, 99))
    scheme: str = setting(
        "auto",
        choice(auto="As the system", light="Light", dark="Dark"),
        label="Colours",
        explanation="Light or dark, or whichever your system uses.",
    )
    embed: str = setting("", any_text(40))
    present: bool = setting(False, codecs.FLAG)
    enlarged: str = setting("", any_text(40))
    samples: bool = setting(False, codecs.FLAG)

    # Last, because they are the longest part of a link.
    strokes: tuple[Stroke, ...] = problem_setting(
        (), codecs.STROKES, scope="domain", arguments=("domain",)
    )
    # The value and the slider's range for each letter of the formulas, sorted by letter.
    params: tuple[tuple[str, float], ...] = problem_setting(
        (), number(-1e12, 1e12), prefix="param."
    )
    ranges: tuple[tuple[str, tuple[float, float]], ...] = setting(
        (), several(number(-1e12, 1e12), [2], rising_pairs=True), scope="dimension", prefix="range."
    )

    @staticmethod
    @cache
    def start(dimension: int) -> State:
        """The example that a dimension starts with."""
        starts = {
            name: s.starts[dimension] for name, s in SETTINGS.items() if dimension in s.starts
        }
        return State(dimension=dimension, **starts)

    def choose(self, name: str, value: Any) -> State:
        """Set a value as its control does, along with whatever follows from it."""
        change = SETTINGS[name].change
        return change(self, value) if change else replace(self, **{name: value})

    def taking(self, other: State, names: Iterable[str]) -> State:
        """This state, with some values from another."""
        return replace(self, **{name: getattr(other, name) for name in names})

    def problem(self) -> State:
        """Only what decides the fit."""
        return self._problem

    @cached_property
    def _problem(self) -> State:
        return State.start(self.dimension).with_problem(self)

    def with_problem(self, other: State) -> State:
        return self.taking(other, _PROBLEM)

    def in_dimension(self, dimension: int, earlier: State | None = None) -> State:
        """Another dimension as it was left ``earlier``, or its example, on the same page."""
        kept = [*names_in_scope("page"), "pinned"]
        kept += ["domain"] * (self.domain == POINTS and earlier is None)
        return (earlier or State.start(dimension)).taking(self, kept).choose("solver", self.solver)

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


SETTINGS: dict[str, Setting] = {
    each.name: each.metadata["setting"] for each in fields(State) if each.metadata
}
_PROBLEM = [name for name, each in SETTINGS.items() if each.solves]


def names_in_scope(scope: str) -> list[str]:
    return [name for name, each in SETTINGS.items() if each.scope == scope]
