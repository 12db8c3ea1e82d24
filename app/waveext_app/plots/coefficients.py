"""The sizes of the wavelet coefficients: by level, and as a map."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from bokeh.models import (
    ColumnDataSource,
    HoverTool,
    MultiLine,
    Scatter,
    Segment,
    SingleIntervalTicker,
)

from ..model.experiments.coefficients import PLACES, CoefficientMap, Group
from . import base
from .raster import Raster

_COLOURS = dict(zip(PLACES, (base.BLUE, base.ORANGE, base.GREEN), strict=True))
_MARKERS = dict(zip(PLACES, ("circle", "triangle", "square"), strict=True))
_KEY = [
    ("● inside", base.BLUE, -38),
    ("▲ boundary", base.ORANGE, 18),
    ("■ outside", base.GREEN, 96),
    ("▼ lower", base.GREY, 161),
]
_ROUNDING = 1e-14
_BELOW_FINEST = 1e-4
_SHIFTS = dict(zip(PLACES, (-0.2, 0.0, 0.2), strict=True))


class SpectrumPlot:
    """Each level's largest coefficient, with a column of dots for the others."""

    def __init__(self, name: str) -> None:
        self.model = plot = base.new_plot(
            name, "level, coarse to fine", "size of coefficient", log="y"
        )
        self._ticker = base.axes(plot)[0].ticker = SingleIntervalTicker(
            interval=1, num_minor_ticks=0
        )
        self._dots = ColumnDataSource({"x": [], "y": [], "colour": []}, name=f"{name}.dots")
        self._lines = ColumnDataSource({"xs": [], "ys": [], "colour": []})
        columns = ("x", "y", "height", "colour", "marker", "level", "place", "count")
        self._peaks = ColumnDataSource({key: [] for key in columns}, name=f"{name}.peaks")
        plot.add_glyph(
            self._dots, Scatter(size=3.5, fill_color="colour", fill_alpha=0.5, line_color=None)
        )
        plot.add_glyph(self._lines, MultiLine(line_color="colour", line_width=1.5))
        peaks = plot.add_glyph(
            self._peaks,
            Scatter(y="height", size=8, marker="marker", fill_color="colour", line_color=None),
        )
        tooltips = [("level", "@level"), ("wavelets", "@count @place"), ("largest", "@y{%.2e}")]
        plot.add_tools(HoverTool(renderers=[peaks], tooltips=tooltips, formatters={"@y": "printf"}))
        self._key = base.KeyAbove(plot, _KEY)

    def show(self, groups: Sequence[Group]) -> None:
        xs = [group.level + _SHIFTS[group.place] for group in groups]
        colours = [_COLOURS[group.place] for group in groups]
        peaks = [float(group.dots[0]) for group in groups]
        counts = [len(group.dots) for group in groups]
        dots = np.concatenate([group.dots for group in groups])
        low, high = _axis(groups)
        heights = [max(peak, 1.4 * low) for peak in peaks]
        packed = np.array([int(f"{colour[1:]}ff", 16) for colour in colours], np.uint32)
        base.set_data(
            self._dots,
            x=np.repeat(xs, counts).astype(np.float32),
            y=dots,
            colour=np.repeat(packed, counts),
        )
        base.set_data(
            self._peaks,
            x=xs,
            y=peaks,
            height=heights,
            colour=colours,
            marker=[_MARKERS[g.place] if g.dots[0] > low else "inverted_triangle" for g in groups],
            level=[group.level for group in groups],
            place=[group.place for group in groups],
            count=[group.size for group in groups],
        )
        members = [[i for i, group in enumerate(groups) if group.place == p] for p in PLACES]
        base.set_data(
            self._lines,
            xs=[[xs[i] for i in indices] for indices in members],
            ys=[[heights[i] for i in indices] for indices in members],
            colour=list(_COLOURS.values()),
        )
        self._ticker.interval = next(k for k in (1, 2, 5, 10) if groups[-1].level <= 10 * k)
        base.set_range(self.model.x_range, -0.5, groups[-1].level + 0.5)
        base.set_range(self.model.y_range, low, high)
        self._key.show(len(PLACES) + (min(peaks) <= low))

    def clear(self) -> None:
        base.clear_data(self._dots, self._lines, self._peaks)
        base.reset_ranges(self.model)
        self._key.show(0)


def _axis(groups: Sequence[Group]) -> tuple[float, float]:
    """Room for each group's largest, but not so much that the slowest decay looks flat."""
    peaks = [float(group.dots[0]) for group in groups]
    finest = max(peak for peak, g in zip(peaks, groups, strict=True) if g.level == groups[-1].level)
    smallest = min(peak for peak in peaks if peak > _ROUNDING * max(peaks))
    return base.decades_around([max(smallest / 10, finest * _BELOW_FINEST), max(peaks)])


class MapPlot:
    def __init__(self, name: str) -> None:
        self.model = plot = base.new_plot(name, "", "", grid=False)
        self._raster = Raster(plot)
        self._dividers = ColumnDataSource({"x0": [], "y0": [], "x1": [], "y1": []})
        self._mark = ColumnDataSource({"x": [], "y": []}, name=f"{name}.mark")
        self._numbers = numbers = base.Numbers()
        plot.add_glyph(self._dividers, Segment(line_color="white", line_alpha=0.45))
        plot.add_glyph(
            self._mark, Scatter(size=15, fill_color=None, line_color=base.CYAN, line_width=2.5)
        )
        hover = HoverTool(renderers=[self._raster.renderer], formatters={"@image": numbers.hover})
        self._hover = hover
        plot.add_tools(hover)

    def show(self, chart: CoefficientMap) -> None:
        (width, height), (across, up) = chart.size, chart.dividers
        extent = (0, width), (0, height)
        log = chart.logarithmic
        self._numbers.use(logarithmic=log)
        self._hover.tooltips = [("size" if log else "finest level", "@image{custom}")]
        self._raster.show(chart.powers, extent, chart.limits, base.MAGNITUDES, logarithmic=log)
        base.set_data(
            self._dividers,
            x0=across + [0] * len(up),
            x1=across + [width] * len(up),
            y0=[0] * len(across) + up,
            y1=[height] * len(across) + up,
        )
        base.axes(self.model)[0].axis_label, base.axes(self.model)[1].axis_label = chart.names
        base.set_range(self.model.x_range, 0, width)
        base.set_range(self.model.y_range, 0, height)

    def mark(self, points: Sequence[tuple[float, float]]) -> None:
        base.set_data(self._mark, x=[x for x, _ in points], y=[y for _, y in points])

    def clear(self) -> None:
        self._raster.clear()
        base.clear_data(self._dividers, self._mark)
        base.reset_ranges(self.model)
        for axis in base.axes(self.model):
            axis.axis_label = ""
