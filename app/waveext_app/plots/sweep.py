"""Time or error against the number of unknowns, with fitted and theoretical slopes.

Plain Bokeh: it is redrawn on the event loop for each point measured, too often for HoloViews.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from bokeh.models import (
    ColumnDataSource,
    CustomJSTickFormatter,
    FixedTicker,
    HoverTool,
    MultiLine,
    Scatter,
)

from ..model.experiments.experiment import Experiment
from ..model.experiments.slopes import Trend, error_trend, time_trend
from ..model.experiments.sweep import Series
from . import base
from .inbox import returning

_FEW_DECADES = 3


class SweepPlot:
    """Points that the slope does not rest on are hollow."""

    def __init__(self, name: str) -> None:
        self.model = plot = base.new_plot(name, "unknowns N", "seconds", log="xy")
        columns = ("x", "y", "colour", "method", "used")
        self._points = ColumnDataSource({key: [] for key in columns}, name=f"{name}.points")
        self._lines = ColumnDataSource({"xs": [], "ys": [], "colour": []})
        self._theory = ColumnDataSource({"xs": [], "ys": [], "colour": []}, name=f"{name}.theory")
        plot.add_glyph(self._lines, MultiLine(line_color="colour", line_width=1.5))
        plot.add_glyph(
            self._theory, MultiLine(line_color=base.GREY, line_width=2, line_dash=[5, 4])
        )
        dots = Scatter(size=7, fill_color="colour", fill_alpha="used", line_color="colour")
        points = plot.add_glyph(self._points, dots)
        self._hover = HoverTool(renderers=[points], formatters={"@y": "printf"})
        plot.add_tools(self._hover)
        self._key = base.Key(plot)
        axis = base.axes(plot)[1]
        self._decades = {"ticker": axis.ticker, "formatter": axis.formatter}
        self._steps = {
            "ticker": FixedTicker(ticks=[k * 10.0**p for p in range(-20, 21) for k in (1, 3)]),
            "formatter": CustomJSTickFormatter(
                code=returning("numbers.js", "tick_text(tick, false)")
            ),
        }

    def show(self, all_series: Sequence[Series], quantity: str) -> None:
        """``quantity`` is "time" or "error"."""
        is_time = quantity == "time"
        label = "seconds" if is_time else "largest error"
        axis = base.axes(self.model)[1]
        axis.axis_label = label
        size_name = all_series[0].experiment.size_name if all_series else Experiment.size_name
        base.axes(self.model)[0].axis_label = size_name
        self._hover.tooltips = [("method", "@method"), ("N", "@x{0,0}"), (label, "@y{%.3g}")]
        lines, theory, slopes, rows = [], [], [], []
        for (experiment, measured), colour in zip(all_series, base.SERIES, strict=False):
            points = [p for p in measured if (p.seconds if is_time else p.error) > 0]
            xs = [p.unknowns for p in points]
            ys = [p.seconds if is_time else p.error for p in points]
            expected = experiment.time_slope if is_time else experiment.error_slope
            trend = time_trend(points) if is_time else error_trend(points)
            if trend.slope is not None and expected is not None:
                curve = trend.theory(np.array(xs), np.array(ys), expected)
                theory.append((*(line.tolist() for line in curve), colour))
            slopes.append((experiment.method, trend, expected, colour))
            lines.append((xs, ys, colour))
            marks = zip(xs, ys, trend.used, strict=True)
            rows += [(x, y, colour, experiment.method, float(used)) for x, y, used in marks]
        for source, table in ((self._points, rows), (self._lines, lines), (self._theory, theory)):
            columns = {name: [row[i] for row in table] for i, name in enumerate(source.data)}
            base.set_data(source, **columns)
        key = _key_lines(slopes) if rows else []
        self._key.align(right=not is_time)  # times rise, and errors fall
        self._key.show(key)
        if rows:
            xs, ys = [row[0] for row in rows], [row[1] for row in rows]
            base.set_range(self.model.x_range, *base.decades_around([*xs, 16 * min(xs)]))
            low, high = base.decades_around(ys, 0.1 + 0.08 * len(key))
            base.set_range(self.model.y_range, low, high)
            axis.update(**(self._decades if high > 1.1 * 10**_FEW_DECADES * low else self._steps))
        else:
            base.reset_ranges(self.model)
            axis.update(**self._decades)


def _key_lines(slopes: Sequence[tuple[str, Trend, float | None, str]]) -> list[tuple[str, str]]:
    """From each method's name, measured trend, theoretical slope and colour."""
    lines = []
    for method, trend, expected, colour in slopes:
        slope = "…" if trend.slope is None else f"{round(trend.slope, 2) + 0:.2f}".replace("-", "−")
        theory = "none" if expected is None else f"{expected:.3g}".replace("-", "−")
        if len(slopes) > 1:
            lines.append((f"{method} {slope}, {theory}", colour))
        else:
            lines += [(method, colour), (f"slope {slope}", colour)]
            lines += [(trend.remark, colour)] * bool(trend.remark)
            lines += [(f"theory {theory} (dashed)", base.GREY)] * (expected is not None)
    return [("slope, theory (dashed)", base.GREY)] * (len(slopes) > 1) + lines
