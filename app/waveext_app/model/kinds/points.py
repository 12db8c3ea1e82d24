"""Scattered points: measured ones from a file, or a formula's values at points placed by hand."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any, ClassVar

import numpy as np

from ...engine import Array, FillOptions, Grid, Survey, inside
from ..controls import Control, control, listing
from ..drawing import PlacedPoints, ShapesOnData
from ..experiments.field import MAX_CELLS
from ..experiments.pair import Display, Request
from ..experiments.points import PointsExperiment, PointsOutcome
from ..figures import Figure, common_figures
from ..mistakes import worded
from ..numerals import number
from ..placing import measured, random_points
from ..script import LOAD_DATA, NUMPY, script
from ..sketch import Stroke, sketched
from ..state import POINTS
from ..uploads import LABELS
from .base import MAX_EXPORTED_POINTS, UNCERTAINTY, Download, Kind
from .function import FORMULA

_MOST_LISTED = 400  # points in a script; more are read from the data file
_OWN = "own"
_MAPS = {"GeoTIFF": ".tif", "NetCDF": ".nc", "CSV": ".csv"}
_CELLS = {1: 1000, 2: 200, 3: 40}  # along the longest side of a download, at least
_COUNT = listing(
    "points",
    lambda state, _: (
        {count: f"{count} random" for count in (5, 10, 30, 100, 300, state.points)}
        | ({_OWN: "Your own"} if state.strokes else {})
    ),
    read=lambda state, _: _OWN if state.strokes else state.points,
)
_SMOOTHING = listing(
    "smoothing",
    lambda *_: (
        {None: "Automatic", 0.0: "None"}
        | {float(share): f"{share} % of the box" for share in (2, 5, 10, 20, 50)}
    ),
    explanation="Detail narrower than this counts as noise. With none, the fit meets each value.",
)
_FIRST = {
    "values": Display(
        "Values",
        "Fit to the points",
        "The fit round the points, whose values are all that it knows.",
        "approximation",
    ),
    "error": Display(
        "Error",
        "Fit to the points",
        "How far the fit is from the function that was measured.",
        "error",
    ),
}
_SECOND = {
    "box": Display(
        "Box",
        "Extension",
        "The same fit over the whole box. Far from the points it is a guess.",
        "extension",
    ),
    "std": UNCERTAINTY,
    "error": Display(
        "Error",
        "Extension",
        "How far the fit is from the function, far from the points too.",
        "error_on_box",
    ),
    "profile": Display(
        "Profile",
        "Extension",
        "The fit along the dashed line, with its 95 % interval.",
        "extension",
    ),
}


class _PointsKind(Kind[PointsOutcome]):
    def _smoothing(self) -> float | None:
        """As a length. The state has it in hundredths of the box."""
        share = self.state.smoothing
        return share and share * float(np.diff(self.box()).max()) / 100

    def _smoothing_in_words(self) -> str:
        share = self.state.smoothing
        return f"smoothing {'automatic' if share is None else f'{share:g} %'}"

    def request(self) -> Request:
        return super().request()._replace(samples=True, band=True)

    def figures(self, outcome: PointsOutcome) -> list[Figure]:
        return [
            Figure("Points", f"{outcome.size:,}", "The number of measurements."),
            Figure(
                "Noise",
                number(outcome.fit.noise),
                "The standard deviation of a value's error, as estimated from the data.",
            ),
            *common_figures(outcome, "Residual", "Maximum error", "Unknowns", "Solve time"),
        ]

    def script(self, outcome: PointsOutcome) -> str:
        experiment = outcome.experiment
        data = f'{LOAD_DATA}points, values = data["points"], data["point_values"]\n'
        if len(experiment.values) <= _MOST_LISTED:
            rows = np.column_stack([experiment.points, experiment.values]).tolist()
            listed = "".join(f"    {row},\n" for row in rows)
            data = f"rows = np.array([\n{listed}])\npoints, values = rows[:, :-1], rows[:, -1]\n"
        body = (
            f"{data}box = wx.Box({list(experiment.box)})\n"
            f"fit = wx.fit_points(points, values, box, smoothing={experiment.smoothing!r})\n"
            'print("residual", fit.residual)\nprint("noise", fit.noise)\n'
        )
        return script(body, NUMPY)

    def exported(self, outcome: PointsOutcome) -> tuple[list[Array], dict[str, Any]]:
        experiment, ndim = outcome.experiment, outcome.fit.ndim
        counts = (min(MAX_EXPORTED_POINTS[ndim], 512),) * ndim
        axes = Grid(experiment.box, counts, (1,) * ndim).axes()
        members = {"points": experiment.points, "point_values": experiment.values}
        return axes, members | {"std": outcome.std(axes)}


class MeasuredPointsKind(_PointsKind):
    """Their function is not known, and so neither is the error."""

    controls: ClassVar[Mapping[str, Sequence[Control]]] = {
        "scattered": (_SMOOTHING, control("bounds"), control("spacing"))
    }
    first_plot: ClassVar[Mapping[str, Display]] = {"values": _FIRST["values"]}
    second_plot: ClassVar[Mapping[str, Display]] = {
        name: display for name, display in _SECOND.items() if name != "error"
    }
    drawing = ShapesOnData()

    @property
    def _points(self) -> Survey:
        entry = self.library.entry(self.state)
        assert entry is not None and entry.points is not None
        return entry.points

    def applies(self) -> bool:
        entry = self.library.entry(self.state)
        return entry is not None and entry.points is not None

    def experiment(self) -> PointsExperiment:
        points, box = self._points, self.box()
        domain = sketched(self.library.domain(self.state), self.state.strokes, box, margin=0)
        bare = PointsExperiment(points.coordinates, points.values, domain, box, self._smoothing())
        return replace(bare, bounds=self.state.bounds, names=(*points.axes, points.name))

    def describe(self) -> str:
        method = [self._smoothing_in_words(), *self._unusual("bounds")]
        return f"{self.library.place(self.state)}; {', '.join(method)}"

    def about(self) -> str:
        points = self._points
        about = f"{points.name} at {len(points.values):,} points ({', '.join(points.axes)})."
        notes = [note for note in points.notes if "--axes" not in note]  # as just said
        notes.append(f"A download has cells of {self._spacing():g}.")
        return " ".join([about, *(worded(note, LABELS) for note in notes)])

    def advice(self, outcome: PointsOutcome) -> str:
        axes = Grid(self.box(), (24,) * outcome.fit.ndim, (1,) * outcome.fit.ndim).axes()
        fitted = outcome.fit.on_grid(*axes)[inside(outcome.experiment.domain, axes)]
        return " ".join(map(worded, self._points.crossings(fitted, self.state.bounds)))

    def downloads(self) -> dict[str, Download]:
        stem = PurePath(self.library.place(self.state)).stem
        return {
            f"Download {label}": Download(f"{stem}-gridded{suffix}", partial(self._map, suffix))
            for label, suffix in _MAPS.items()
            if self.state.dimension > 1 or suffix != ".tif"
        }

    def _spacing(self) -> float:
        """By default a round number."""
        sides = np.ptp(self._points.coordinates, axis=0)
        most = min(sides.max() / _CELLS[len(sides)], sides.min() / 2) or 1.0
        power = 10.0 ** np.floor(np.log10(most))
        return self.state.spacing or float(
            power * max(k for k in (1, 2, 5) if k <= most / power * 1.001)
        )

    def _map(self, suffix: str, outcome: PointsOutcome) -> bytes:
        """The whole rectangle round the points, unless a shape was drawn."""
        grid = self._points.grid(self._spacing(), MAX_CELLS)
        where = None
        if self.state.strokes:
            where = grid.as_stored(inside(outcome.experiment.domain, list(grid.coordinates)))
        options = FillOptions(where=where, bounds=self.state.bounds or None)
        return self._points.gridded(grid, options, outcome.fit).to_bytes(f"map{suffix}")


class PlacedPointsKind(_PointsKind):
    controls: ClassVar[Mapping[str, Sequence[Control]]] = {
        "function": FORMULA,
        "scattered": (_COUNT, control("noise"), _SMOOTHING),
    }
    first_plot = _FIRST
    second_plot = _SECOND
    drawing = PlacedPoints()

    def applies(self) -> bool:
        return self.state.domain == POINTS

    def experiment(self) -> PointsExperiment:
        state, box, f = self.state, self.box(), self.library.function(self.state)
        data = measured(self.base_pieces() + state.strokes, box, f, state.noise)
        return PointsExperiment(*data, box, self._smoothing(), f, state.noise)

    def describe(self) -> str:
        state = self.state
        method = [*self._letter_values(), f"noise {state.noise:g}", self._smoothing_in_words()]
        count = "placed" if state.strokes else state.points
        return f"{state.function} at {count} points; {', '.join(method)}"

    def base_pieces(self) -> tuple[Stroke, ...]:
        return random_points(self.state.points, self.state.dimension)
