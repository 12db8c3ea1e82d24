"""The four plots as one HTML file that needs no server and no internet."""

from __future__ import annotations

from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources
from jinja2 import Environment

from ..model.experiments.coefficients import coefficient_map, spectrum
from ..plots.coefficients import MapPlot, SpectrumPlot
from ..plots.field import FieldPlot, Viewport
from ..plots.sweep import SweepPlot
from ..resources import static
from ..work.store import Store
from .fields import pictures, request_of
from .figures import figures_html

_WIDTH, _HEIGHT = 338, 348


def snapshot(store: Store) -> str:
    solved, series = store.solved, store.series  # the page may move on while this thread works
    assert solved is not None
    state, outcome = store.state.with_problem(solved.problem), solved.outcome
    first, second = pictures(outcome, request_of(state))
    viewport = Viewport()
    approximation = FieldPlot("approximation", viewport)
    extension = FieldPlot("extension", viewport if second.box == first.box else None)
    approximation.show(first)
    extension.show(second)
    plots: dict[str, Any] = {"Error" if first.logarithmic else "Approximation": approximation.model}
    plots["Extension"] = extension.model
    if state.coefficients == "map":
        (chart := MapPlot("map")).show(coefficient_map(outcome.fit))
        plots["Coefficients"] = chart.model
    else:
        (levels := SpectrumPlot("spectrum")).show(spectrum(outcome.fit))
        plots["Coefficients"] = levels.model
    if series and series[0].experiment == outcome.experiment:
        (sweep := SweepPlot("sweep")).show(series, state.sweep)
        plots["Timing" if state.sweep == "time" else "Convergence"] = sweep.model
    for plot in plots.values():
        plot.update(width=_WIDTH, height=_HEIGHT, width_policy="fixed", height_policy="fixed")
    script, holders = components(plots)
    return (
        Environment(autoescape=True)
        .from_string(static("snapshot.html"))
        .render(
            description=store.library.describe(state),
            plots=holders,
            figures=figures_html(outcome),
            text_style=static("text.css"),
            libraries=Resources(mode="inline", components=["bokeh"]).js_raw,
            script=script,
        )
    )
