"""A function over the box: an image with a colour bar, or a curve."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import (
    ColumnDataSource,
    CustomJS,
    HoverTool,
    Line,
    PanTool,
    Range1d,
    VStrip,
    WheelZoomTool,
)

from ..engine import Bounds
from ..model.experiments.pictures import Picture
from . import base
from .raster import Raster

_ZOOM_STEPS = 100_000


class Viewport:
    """The ranges of plots that zoom together. Lengths along x and y look alike."""

    def __init__(self) -> None:
        self.ranges = Range1d(), Range1d()
        self.box: Bounds | None = None

    def aim(self, box: Bounds, extent: Bounds) -> None:
        """Only a new box moves the view, so that a late picture cannot undo the visitor's zoom."""
        if box != self.box:
            self.box = box
            pairs = zip(self.ranges, _square(box), _square(extent), strict=False)
            for target, (low, high), (start, end) in pairs:
                target.bounds = low, high  # first, or the browser clamps the ends to the old box
                target.update(start=start, end=end)

    def zoom(self, spans: Sequence[Sequence[float]]) -> tuple[float, ...]:
        """The visible part of the box in fractions of it, or nothing if all is visible."""
        fractions: list[float] = []
        for (low, high), span in zip(self.box or (), spans, strict=False):
            start, end = _ZOOM_STEPS * np.clip((np.array(span) - low) / (high - low), 0, 1)
            fractions += [math.floor(start) / _ZOOM_STEPS, math.ceil(end) / _ZOOM_STEPS]
        widths = np.diff(fractions)[::2]
        return () if (widths > 0.999).all() or (widths <= 0).any() else tuple(fractions)


class FieldPlot:
    def __init__(self, name: str, viewport: Viewport | None = None, *, pans: bool = True) -> None:
        self.model = plot = base.new_plot(name, "", "", grid=False)
        plot.update(**base.MAP_BORDERS)
        self.viewport = viewport or Viewport()
        plot.x_range, plot.y_range = self.viewport.ranges
        self.picture: Picture | None = None
        self._numbers = base.Numbers()
        # Not a module: Bokeh would pause to import it while it builds a tab, and a widget that
        # changes during that pause throws.
        self._is_known = CustomJS(code="return !isNaN(cb_data.value)", module=False)
        self._labels: tuple[str, ...] = ()
        self._outline = ColumnDataSource({"x": [], "y": []}, name=f"{name}.outline")
        self.intervals = ColumnDataSource({"x0": [], "x1": []}, name=f"{name}.intervals")
        self._curve: ColumnDataSource | None = None
        self._raster = Raster(plot)
        self._image_hover = self._hover(self._raster.renderer, "mouse")
        plot.add_glyph(
            self._outline,
            Line(line_color="#10141c", line_width=3.2, line_alpha=0.75, line_join="round"),
        )
        plot.add_glyph(self._outline, Line(line_color="white", line_width=1.3, line_join="round"))
        self._notes = base.Notes(plot)
        self._coordinate_axis: dict[str, Any] = {
            "ticker": base.axes(plot)[1].ticker,
            "formatter": base.axes(plot)[1].formatter,
        }
        self._navigation: list[Any] = []
        if viewport is not None:
            self._navigation = [WheelZoomTool(maintain_focus=False, zoom_on_axis=False)]
            self._navigation += [PanTool()] if pans else []
            plot.add_tools(*self._navigation)
            plot.toolbar.active_scroll = self._navigation[0]

    def show(self, picture: Picture, palette: Sequence[str] | None = None) -> None:
        self.picture = picture
        self.viewport.aim(picture.box, picture.extent)
        self._numbers.use(logarithmic=picture.logarithmic)
        if picture.values.ndim == 1:
            self._show_curve(picture)
        else:
            default = base.MAGNITUDES if picture.logarithmic else base.VALUES
            self._show_image(picture, palette or default)
            gap = np.full((1, 2), np.nan)
            points = np.concatenate([gap, *(p for c in picture.outline for p in (c, gap))])
            base.set_data(self._outline, x=points[:, 0], y=points[:, 1])
            self._notes.show(bottom_right=picture.names[0], top_left=picture.names[1])

    def allow_panning(self, allowed: bool) -> None:
        """While there is nowhere to pan to, a finger on the plot should scroll the page."""
        self.model.toolbar.active_drag = self._navigation[-1] if allowed else None

    def clear(self) -> None:
        self.picture = None
        base.clear_data(
            self._raster.source, self._outline, self.intervals, *filter(None, [self._curve])
        )

    def _show_image(self, picture: Picture, palette: Sequence[str]) -> None:
        if self._curve is not None:
            base.clear_data(self._curve, self.intervals)
            self._arrange(curve=False)
        for axis in base.axes(self.model):
            axis.axis_label = ""
        if self._labels != (labels := (*picture.names, picture.quantity)):
            self._labels = labels
            fields = "$x{0.[000]}", "$y{0.[000]}", "@image{custom}"
            self._image_hover.tooltips = list(zip(labels, fields, strict=True))
        self._raster.show(
            picture.values, picture.extent, picture.limits, palette, logarithmic=picture.logarithmic
        )

    def _show_curve(self, picture: Picture) -> None:
        if self._curve is None:
            self._curve = ColumnDataSource({"x": [], "y": []}, name=f"{self.model.name}.curve")
            self._heights = Range1d()
            strip = VStrip(
                fill_color=base.BLUE, fill_alpha=0.12, line_color=base.BLUE, line_alpha=0.5
            )
            self.model.add_glyph(self.intervals, strip)
            line = self.model.add_glyph(
                self._curve, Line(line_color=base.BLUE, line_width=2, line_join="round")
            )
            self._curve_hover = self._hover(line, "vline")
        base.clear_data(self._raster.source, self._outline, self._notes.source)
        self._arrange(curve=True)
        low, high = picture.limits
        base.set_range(self._heights, low - (high - low) / 20, high + (high - low) / 20)
        base.axes(self.model)[0].axis_label = picture.names[0]
        base.axes(self.model)[1].axis_label = picture.quantity
        self._curve_hover.tooltips = [
            (picture.names[0], "@x{0.[0000]}"),
            (picture.quantity, "@y{custom}"),
        ]
        ends = np.reshape(picture.outline, (-1, 2))
        base.set_data(self.intervals, x0=ends[:, 0], x1=ends[:, 1])
        base.set_data(self._curve, x=picture.axes[0], y=picture.values)

    def _arrange(self, *, curve: bool) -> None:
        self._raster.bar.visible = not curve
        self.model.update(**(base.CHART_BORDERS if curve else base.MAP_BORDERS))
        self.model.y_range = self._heights if curve else self.viewport.ranges[1]
        numbers = {"ticker": self._numbers.ticker, "formatter": self._numbers.ticks}
        base.axes(self.model)[1].update(**(numbers if curve else self._coordinate_axis))
        for tool in self._navigation:
            tool.dimensions = "width" if curve else "both"

    def _hover(self, renderer: Any, mode: Any) -> HoverTool:
        field = "@image" if mode == "mouse" else "@y"
        tool = HoverTool(renderers=[renderer], mode=mode, formatters={field: self._numbers.hover})
        tool.filters = {field: self._is_known}
        self.model.add_tools(tool)
        return tool


def _square(bounds: Bounds) -> Bounds:
    """The bounds padded to equal lengths, unless that would leave a sliver."""
    lengths = [high - low for low, high in bounds]
    side = max(lengths)
    if side > 5 * min(lengths):
        return bounds
    return tuple(((low + high - side) / 2, (low + high + side) / 2) for low, high in bounds)
