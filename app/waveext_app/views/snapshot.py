"""The four plots as one HTML file that needs no server and no internet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources
from jinja2 import Environment

from ..model.experiments.coefficients import CoefficientMap
from ..model.experiments.experiment import Outcome
from ..model.experiments.pair import pictures
from ..model.experiments.sweep import Series
from ..model.kinds.base import Kind
from ..plots.coefficients import MapPlot, SpectrumPlot
from ..plots.field import FieldPlot
from ..plots.sweep import SweepPlot
from ..resources import static
from . import coefficients, timing
from .fields import second_plot
from .figures import line_of, warnings_of

_WIDTH, _HEIGHT = 338, 348


def snapshot(outcome: Outcome, kind: Kind[Any], series: Sequence[Series]) -> str:
    """``series`` are the timings so far, which are left out if they are another problem's."""
    state, request = kind.state, kind.request()
    pair: Sequence[Any] = FieldPlot("approximation"), second_plot(request.second_plot)
    maps = pair if request.second_plot == "extension" else pair[:1]
    for plot in maps:
        plot.allow_zooming(maps)
        plot.viewport.zoom_to(request.window.zoom)
    cards: list[tuple[str, str, Any]] = []
    for plot, picture, display in zip(
        pair, pictures(outcome, request), (request.first, request.second), strict=True
    ):
        plot.show(picture)
        cards.append((display.title, display.caption, plot.model))
    chart = coefficients.chart_of(outcome, state.coefficients)
    if isinstance(chart, CoefficientMap):
        (as_map := MapPlot("map")).show(chart)
        cards.append(("Coefficients", chart.caption, as_map.model))
    else:
        (by_level := SpectrumPlot("spectrum")).show(chart)
        cards.append(("Coefficients", coefficients.CAPTION, by_level.model))
    if series and series[0].experiment == outcome.experiment:
        (sweep := SweepPlot("sweep")).show(series, state.sweep)
        cards.append((timing.TITLES[state.sweep], timing.CAPTION, sweep.model))
    titles, captions, plots = zip(*cards, strict=True)
    for model in plots:
        model.update(width=_WIDTH, height=_HEIGHT, width_policy="fixed", height_policy="fixed")
    script, holders = components(plots)
    return (
        Environment(autoescape=True)
        .from_string(static("snapshot.html"))
        .render(
            description=kind.describe(),
            cards=zip(titles, captions, holders, strict=True),
            figures=line_of(kind.figures(outcome)) + warnings_of(outcome),
            text_style=static("text.css"),
            libraries=Resources(mode="inline", components=["bokeh"]).js_raw,
            script=script,
        )
    )
