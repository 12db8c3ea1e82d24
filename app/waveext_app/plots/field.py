"""A function over the box: an image with a colour bar, or a curve."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from bokeh.events import Pan, RangesUpdate
from bokeh.models import ColumnDataSource, CustomJS, HoverTool, Line, PanTool, WheelZoomTool

from ..engine import Bounds
from ..model.experiments.pictures import STANDARD_ERROR, Picture
from ..model.experiments.slices import Slices
from . import base
from .curves import Curves
from .dates import Dates
from .inbox import script
from .marks import Marks
from .raster import Raster
from .slices import SidePlots
from .viewport import Viewport


class FieldPlot:
    def __init__(self, name: str) -> None:
        self.model = plot = base.new_plot(name, "", "", grid=False)
        plot.update(**base.MAP_BORDERS)
        self.viewport = Viewport(plot)
        self.picture: Picture | None = None
        self._numbers = base.Numbers()
        # Not a module: Bokeh would pause to import it while it builds a tab, and a widget that
        # changes during that pause throws.
        self._is_known = CustomJS(code="return !isNaN(cb_data.value)", module=False)
        self._outline = ColumnDataSource({"x": [], "y": []}, name=f"{name}.outline")
        self.intervals = ColumnDataSource({"x0": [], "x1": []}, name=f"{name}.intervals")
        self._curves: Curves | None = None
        self._sides: SidePlots | None = None
        self._dates: dict[int, Dates] = {}
        self._arranged: tuple[object, ...] = ()
        self._raster = Raster(plot)
        self._image_hover = self._hover(self._raster.renderer, "mouse")
        plot.add_glyph(
            self._outline,
            Line(line_color=base.DARK, line_width=3.2, line_alpha=0.75, line_join="round"),
        )
        plot.add_glyph(self._outline, Line(line_color="white", line_width=1.3, line_join="round"))
        self._marks, self._notes = Marks(plot), base.Notes(plot)
        self._plain_ticks = [
            {"ticker": axis.ticker, "formatter": axis.formatter} for axis in base.axes(plot)
        ]
        self._navigation: list[Any] = []
        self.clear()

    def allow_zooming(
        self, together: Sequence[FieldPlot], inbox: Any = None, *, pans: bool = True
    ) -> None:
        """``together`` includes this plot. The ``inbox`` hears what is in view."""
        plot = self.model
        self._navigation = [WheelZoomTool(maintain_focus=False, zoom_on_axis=False)]
        self._navigation += [PanTool()] if pans else []
        plot.add_tools(*self._navigation)
        plot.toolbar.active_scroll = self._navigation[0]
        # Not the plots themselves, which would then be sent to a page that shows only this one.
        ranges = [[each.model.x_range, each.model.y_range] for each in together]
        given = {"plot": plot, "ranges": ranges, "corners": base.frame_range(plot)}
        plot.js_on_event(RangesUpdate, script("zoom.js", inbox=inbox, **given))
        if pans:  # a pan updates the ranges all along, but says so only at its end
            plot.js_on_event(Pan, script("zoom.js", **given))

    def show(self, picture: Picture, palette: Sequence[str] | None = None) -> None:
        self.picture = picture
        slices = picture if isinstance(picture, Slices) else None
        self.viewport.show(picture.box, slices.sheet.bounds if slices else None)
        sliced = slices is not None
        self._arrange(picture.names, picture.quantity, picture.logarithmic, sliced, picture.clocks)
        pictures = [picture, *(slices.sides if slices else ())]
        if self._curves is not None and picture.values.ndim == 1:
            self._curves.show(picture)
        else:
            log = picture.logarithmic
            is_size = log or picture.quantity == STANDARD_ERROR
            plain = base.SIGNED if picture.is_signed else base.VALUES
            palette = palette or (base.MAGNITUDES if is_size else plain)
            self._raster.show(
                picture.values, picture.extent, picture.limits, palette, logarithmic=log
            )
            base.set_curves(self._outline, [c for shown in pictures for c in shown.outline])
        remarks = self._marks.show(pictures)
        if self._sides is not None and slices is not None:
            has_room = not self.viewport.is_zoomed  # so the free quarter is in view
            self._sides.show(slices, remarks * has_room)
            remarks *= not has_room
        across, up = picture.names if picture.values.ndim == 2 and not slices else ("", "")
        self._notes.show(bottom_right=across, top_left=up, bottom_left="\n".join(remarks))

    def allow_panning(self, allowed: bool) -> None:
        """While there is nowhere to pan to, a finger on the plot should scroll the page."""
        self.model.toolbar.active_drag = self._navigation[-1] if allowed else None

    def clear(self, box: Bounds = ((0.0, 1.0), (0.0, 1.0))) -> None:
        """Leave empty axes over a line or a plane."""
        self.picture = None
        self.viewport.show(box)
        self._arrange(("x", "y")[: len(box)], "value", False, False)
        self._empty()
        if len(box) == 1:
            base.set_range(self.model.y_range, 0, 1)

    def _empty(self) -> None:
        self._raster.clear()
        base.clear_data(self._outline, self._notes.source)
        for layer in (self._marks, self._curves, self._sides):
            if layer is not None:
                layer.clear()

    def _arrange(
        self,
        names: tuple[str, ...],
        quantity: str,
        logarithmic: bool,
        sliced: bool,
        clocks: Sequence[tuple[float, float] | None] = (),
    ) -> None:
        """Set all that stays the same from one frame of a drag to the next."""
        plot = self.model
        if self._arranged == (wanted := (names, quantity, logarithmic, sliced, clocks)):
            return
        self._arranged = wanted
        self._empty()
        self._numbers.use(logarithmic=logarithmic)
        is_curve, ticks, labels = len(names) == 1, list(self._plain_ticks), ("", "")
        places = ["@x{0.[0000]}"] if is_curve else ["$x{0.[000]}", "$y{0.[000]}"]
        formatters: dict[str, Any] = {}
        for axis, clock in enumerate(clocks):
            if clock is not None:
                dates = self._dates[axis] = self._dates.get(axis) or Dates()
                dates.use(clock)
                ticks[axis], formatters[places[axis][:2]] = dates.ticks, dates.hover
                places[axis] = places[axis][:2] + "{custom}"
        if is_curve:
            if self._curves is None:
                self._curves = Curves(plot, self.intervals)
                self._curve_hover = self._hover(self._curves.renderer, "vline")
            self._curve_hover.tooltips = [(names[0], places[0]), (quantity, "@y{custom}")]
            self._curve_hover.formatters = formatters | {"@y": self._numbers.hover}
            ticks = [ticks[0], {"ticker": self._numbers.ticker, "formatter": self._numbers.ticks}]
            labels = names[0], quantity
        else:
            fields = *places, "@image{custom}"
            self._image_hover.formatters = formatters | {"@image": self._numbers.hover}
            self._image_hover.tooltips = list(zip((*names, quantity), fields, strict=True))
        if sliced:
            if self._sides is None:
                self._sides = SidePlots(plot, self._raster)
                self._side_hover = self._hover(self._sides.renderer, "mouse")
            self._side_hover.tooltips = [(quantity, "@image{custom}")]
            ticks = self._sides.ticks
        for axis, style, label in zip(base.axes(plot), ticks, labels, strict=True):
            axis.update(axis_label=label, **style)
        self._raster.bar.visible = not is_curve
        plot.update(**(base.CHART_BORDERS if is_curve else base.MAP_BORDERS))
        for tool in self._navigation:
            tool.dimensions = "width" if is_curve else "both"

    def _hover(self, renderer: Any, mode: Any) -> HoverTool:
        field = "@image" if mode == "mouse" else "@y"
        tool = HoverTool(renderers=[renderer], mode=mode, formatters={field: self._numbers.hover})
        tool.filters = {field: self._is_known}
        self.model.add_tools(tool)
        return tool
