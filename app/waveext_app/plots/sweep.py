"""Time or error against the number of unknowns, with fitted and theoretical slopes.

Plain Bokeh: it is redrawn on the event loop for each point measured, too often for HoloViews.
"""

from __future__ import annotations

from collections.abc import Sequence

from bokeh.models import ColumnDataSource, HoverTool, MultiLine, Scatter

from ..model.experiments.sweep import Series, fitted_slope, slope_line
from . import base


class SweepPlot:
    def __init__(self, name: str) -> None:
        self.model = plot = base.new_plot(name, "unknowns N", "seconds", log="xy")
        columns = ("x", "y", "colour", "method")
        self._points = ColumnDataSource({key: [] for key in columns}, name=f"{name}.points")
        self._lines = ColumnDataSource({"xs": [], "ys": [], "colour": []})
        self._theory = ColumnDataSource({"xs": [], "ys": [], "colour": []}, name=f"{name}.theory")
        plot.add_glyph(
            self._theory, MultiLine(line_color="colour", line_width=1.5, line_dash=[5, 4])
        )
        plot.add_glyph(self._lines, MultiLine(line_color="colour", line_width=2))
        points = plot.add_glyph(self._points, Scatter(size=8, fill_color="colour", line_color=None))
        self._hover = HoverTool(renderers=[points], formatters={"@y": "printf"})
        plot.add_tools(self._hover)
        self._key = base.Key(plot)

    def show(self, all_series: Sequence[Series], quantity: str) -> None:
        """``quantity`` is "time" or "error"."""
        label = "seconds" if quantity == "time" else "largest error"
        base.axes(self.model)[1].axis_label = label
        self._hover.tooltips = [("method", "@method"), ("N", "@x{0,0}"), (label, "@y{%.3g}")]
        lines, theory, key, rows = [], [], [], []
        for (experiment, points), colour in zip(all_series, base.SERIES, strict=False):
            pairs = [(p.unknowns, p.seconds if quantity == "time" else p.error) for p in points]
            xs, ys = [x for x, y in pairs if y > 0], [y for _, y in pairs if y > 0]
            expected = experiment.time_slope if quantity == "time" else experiment.error_slope
            slope = fitted_slope(xs, ys)
            if slope is not None and expected is not None:
                theory.append((*slope_line(xs, ys, expected), colour))
            key.append((experiment.method, slope, expected, colour))
            lines.append((xs, ys, colour))
            rows += [(x, y, colour, experiment.method) for x, y in zip(xs, ys, strict=True)]
        for source, table in ((self._points, rows), (self._lines, lines), (self._theory, theory)):
            source.data = {name: [row[i] for row in table] for i, name in enumerate(source.data)}
        self._key.show(_key_lines(key) if rows else [])
        if rows:
            xs, ys = [row[0] for row in rows], [row[1] for row in rows]
            base.set_range(self.model.x_range, *base.decades_around([*xs, 16 * min(xs)]))
            base.set_range(
                self.model.y_range, *base.decades_around(ys, 0.1 + 0.08 * max(len(key), 2))
            )


def _key_lines(
    slopes: Sequence[tuple[str, float | None, float | None, str]],
) -> list[tuple[str, str]]:
    """From each method's name, measured slope, theoretical slope and colour."""
    lines = [("slope, and theory (dashed)", base.GREY)] if len(slopes) > 1 else []
    for method, measured, expected, colour in slopes:
        slope = "…" if measured is None else f"{measured:.2f}".replace("-", "−")
        theory = "none" if expected is None else f"{expected:.3g}".replace("-", "−")
        if len(slopes) > 1:
            lines.append((f"{method} {slope}, {theory}", colour))
        else:
            lines += [(method, colour), (f"slope {slope}", colour)]
            lines += [(f"theory {theory} (dashed)", base.GREY)] * (expected is not None)
    return lines
