"""The look that all plots share. Colours of text and axes come from the page's CSS variables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.models import (
    AdaptiveTicker,
    ColumnDataSource,
    CustomJS,
    CustomJSHover,
    CustomJSTickFormatter,
    Grid,
    LinearAxis,
    LinearColorMapper,
    LinearScale,
    LogAxis,
    LogScale,
    NoOverlap,
    Plot,
    Range1d,
    Text,
)
from bokeh.models.annotations.legends import ColorBar
from bokeh.palettes import Inferno256, Viridis256
from colorcet import b_diverging_bwr_40_95_c42 as diverging

from ..engine import Array
from .inbox import returning

BLUE, ORANGE, GREEN, GREY = "#2f7de1", "#dd6f0b", "#14996b", "#848e9c"
SERIES = (BLUE, ORANGE, GREEN, "#cf4f9b", "#8f6be0", "#1499b3", "#a88a00", "#e0483e", GREY)
INK, DARK, CYAN = "#ff3d71", "#10141c", "#35e0ff"
VALUES, MAGNITUDES, SIGNED = Viridis256, Inferno256, tuple(diverging)

_ON_LIGHT_AND_DARK = "#737f8f"
FONT = "system-ui, Helvetica, Arial, sans-serif"
NOTE_STYLE: dict[str, Any] = {
    "text_font_size": "12px",
    "text_color": DARK,
    "background_fill_color": "white",
    "background_fill_alpha": 0.8,
    "padding": (4, 1),
}
_KEY_LINE = 15
_TICK_TEXT: dict[str, Any] = {"major_label_text_font": FONT, "major_label_text_font_size": "11px"}
# With these borders a map's frame is square if the plot is 10 pixels taller than it is wide.
MAP_BORDERS: dict[str, Any] = {"min_border_left": 34, "min_border_bottom": 48}
CHART_BORDERS: dict[str, Any] = {"min_border_left": 44, "min_border_bottom": 38}


def new_plot(name: str, x_label: str, y_label: str, *, log: str = "", grid: bool = True) -> Plot:
    """An empty plot; ``log`` names the logarithmic axes, as in ``"xy"``."""
    plot = Plot(
        x_range=Range1d(),
        y_range=Range1d(),
        x_scale=LogScale() if "x" in log else LinearScale(),
        y_scale=LogScale() if "y" in log else LinearScale(),
        below=[LogAxis() if "x" in log else LinearAxis()],
        left=[LogAxis() if "y" in log else LinearAxis()],
    )
    reset_ranges(plot)
    if grid:
        plot.center = [Grid(dimension=0, axis=axes(plot)[0]), Grid(dimension=1, axis=axes(plot)[1])]
    dress(plot, name, x_label, y_label)
    return plot


def axes(plot: Plot) -> tuple[Any, Any]:
    return plot.below[0], plot.left[0]


def dress(plot: Plot, name: str, x_label: str, y_label: str) -> None:
    plot.update(
        name=name,
        title=None,
        sizing_mode=None,
        width_policy="max",
        height_policy="max",
        margin=0,
        toolbar_location=None,
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=GREY,
        outline_line_alpha=0.4,
        css_classes=["plot"],
        lod_threshold=None,
        output_backend="canvas",
        min_border_right=10,
        min_border_top=6,
        **CHART_BORDERS,
    )
    follow = returning("bokeh_views.js", "follow_size(cb_context.index, cb_obj)")
    plot.js_on_change("inner_width", CustomJS(code=follow, module=False))  # set when it appears
    policy = NoOverlap(min_distance=4)
    for axis, label in zip(axes(plot), (x_label, y_label), strict=True):
        axis.update(
            major_label_policy=policy,
            axis_label=label,
            axis_label_text_font=FONT,
            axis_label_text_font_style="normal",
            axis_label_text_font_size="12px",
            axis_label_standoff=1,
            major_label_standoff=2,
            axis_line_color=None,
            major_tick_line_color=GREY,
            major_tick_in=0,
            major_tick_out=3,
            minor_tick_line_color=None,
            **_TICK_TEXT,
        )
    for grid in plot.center:
        if isinstance(grid, Grid) and grid.grid_line_color is not None:
            grid.update(grid_line_color=GREY, grid_line_alpha=0.18)


class Numbers:
    """Writes ticks and hover values plainly, or as powers of ten if they are logarithms."""

    def __init__(self) -> None:
        self.ticker = AdaptiveTicker(num_minor_ticks=0)
        self.ticks = CustomJSTickFormatter(code=returning("numbers.js", "tick_text(tick, log)"))
        self.hover = CustomJSHover(code=returning("numbers.js", "hover_text(value, log)"))
        self._logarithmic: bool | None = None
        self.use(logarithmic=False)

    def use(self, *, logarithmic: bool) -> None:
        if logarithmic != self._logarithmic:
            self._logarithmic = logarithmic
            self.ticks.args = self.hover.args = {"log": logarithmic}
            self.ticker.update(min_interval=int(logarithmic), desired_num_ticks=5 - logarithmic)


def colour_bar(plot: Plot, mapper: LinearColorMapper, ticker: Any, formatter: Any) -> ColorBar:
    bar = ColorBar(
        color_mapper=mapper,
        ticker=ticker,
        formatter=formatter,
        height=8,
        padding=0,
        margin=2,
        label_standoff=4,
        background_fill_color=None,
        major_tick_line_color=GREY,
        major_tick_in=0,
        major_tick_out=2,
        major_label_text_color=_ON_LIGHT_AND_DARK,  # a colour bar cannot read CSS variables
        **_TICK_TEXT,
    )
    plot.add_layout(bar, "below")
    return bar


class Key:
    """A legend of coloured text in a corner of the frame.

    It is a glyph: Bokeh can throw, and the page freeze, if a plot on screen gains an annotation.
    """

    def __init__(self, plot: Plot, *, right: bool = False) -> None:
        self._source = ColumnDataSource(
            {"text": [], "colour": [], "down": []}, name=f"{plot.name}.key"
        )
        self._labels = Text(
            y=1,
            y_offset="down",
            text="text",
            text_color="colour",
            text_font=value(FONT),
            text_font_size="12px",
            text_font_style="bold",
            text_baseline="top",
        )
        _add_to_frame(plot, self._source, self._labels)
        self.align(right=right)

    def align(self, *, right: bool) -> None:
        self._labels.update(
            x=int(right), x_offset=-6 if right else 6, text_align="right" if right else "left"
        )

    def show(self, lines: Sequence[tuple[str, str]]) -> None:
        """Each line is a text and its colour."""
        # Rows are blanked, not removed: Bokeh throws if coloured texts get fewer twice in a row.
        lines = [*lines, *[("", GREY)] * (len(self._source.data["text"]) - len(lines))]
        set_data(
            self._source,
            text=[text for text, _ in lines],
            colour=[colour for _, colour in lines],
            down=[6 + _KEY_LINE * row for row in range(len(lines))],
        )


class KeyAbove:
    """A legend in one line above the frame, for a plot that has no free corner."""

    def __init__(self, plot: Plot, entries: Sequence[tuple[str, str, int]]) -> None:
        """Each entry is a text, its colour, and its distance in pixels from the frame's left."""
        texts, colours, offsets = map(list, zip(*entries, strict=True))
        self._texts = texts
        self._source = ColumnDataSource(
            {"text": [""] * len(texts), "colour": colours, "across": offsets},
            name=f"{plot.name}.key",
        )
        labels = Text(
            x=0,
            y=1,
            x_offset="across",
            y_offset=-7,
            text_color="colour",
            text_font=value(FONT),
            text_font_size="11px",
            text_font_style="bold",
        )
        _add_to_frame(plot, self._source, labels)
        plot.min_border_top = _KEY_LINE + 6

    def show(self, count: int) -> None:
        """Only the first so many entries."""
        texts = [text * (index < count) for index, text in enumerate(self._texts)]
        set_data(self._source, **dict(self._source.data) | {"text": texts})


class Notes:
    """Short texts in the corners of the frame, legible on any colour."""

    def __init__(self, plot: Plot) -> None:
        columns = ("x", "y", "text", "anchor")
        self.source = ColumnDataSource({key: [] for key in columns}, name=f"{plot.name}.notes")
        text = Text(anchor="anchor", text_font=value(FONT), **NOTE_STYLE)
        _add_to_frame(plot, self.source, text)

    def show(self, **corners: str) -> None:
        """The names are corners, as in ``top_left``."""
        used = [corner for corner, text in corners.items() if text]
        set_data(
            self.source,
            x=[int("right" in corner) for corner in used],
            y=[int("top" in corner) for corner in used],
            text=[corners[corner] for corner in used],
            anchor=used,
        )


def frame_range(plot: Plot) -> Any:
    """The range that holds a plot's notes and key in its corners."""
    return plot.extra_x_ranges["frame"]


def _add_to_frame(plot: Plot, source: ColumnDataSource, text: Text) -> None:
    """Its coordinates run from 0 to 1 across the frame."""
    if not plot.extra_x_ranges:
        plot.extra_x_ranges = plot.extra_y_ranges = {"frame": Range1d(start=0, end=1)}
        plot.extra_x_scales = {"frame": LinearScale()}
        plot.extra_y_scales = {"frame": LinearScale()}
    plot.add_glyph(source, text, x_range_name="frame", y_range_name="frame", level="annotation")


def set_data(source: ColumnDataSource, **columns: Any) -> None:
    """Send the columns, unless the source has them already."""
    old = source.data
    if old.keys() != columns.keys() or not all(_same(old[k], new) for k, new in columns.items()):
        source.data = columns


def set_curves(source: ColumnDataSource, curves: Sequence[Array]) -> None:
    """Each is (m, 2). A NaN after each keeps a line from joining them."""
    gap = np.full((1, 2), np.nan)
    x, y = np.concatenate([gap, *(part for curve in curves for part in (curve, gap))]).T
    set_data(source, x=x, y=y)


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        return np.array_equal(old, new, equal_nan=True)
    return bool(old == new)


def clear_data(*sources: ColumnDataSource) -> None:
    for source in sources:
        if any(len(column) for column in source.data.values()):
            source.data = {name: [] for name in source.data}


def reset_ranges(plot: Plot) -> None:
    """As those of a new plot, so that an empty one keeps no trace of what it showed."""
    is_log = [isinstance(scale, LogScale) for scale in (plot.x_scale, plot.y_scale)]
    set_range(plot.x_range, *((10, 1e6) if is_log[0] else (0, 1)))
    set_range(plot.y_range, *((1e-3, 10) if is_log[1] else (0, 1)))


def set_range(target: Any, low: float, high: float) -> None:
    target.update(start=low, end=high)


def decades_around(values: Sequence[float], headroom: float = 0.0) -> tuple[float, float]:
    """Whole powers of ten around the values, with a fraction more on top for a key.

    Over two decades or fewer, Bokeh would crowd the axis with linear ticks.
    """
    low, high = math.floor(math.log10(min(values)) - 0.1), math.log10(max(values))
    top = math.ceil(high + 0.1 + headroom * max(high - math.log10(min(values)), 1))
    return 10.0**low, 10.0 ** max(top, low + 2.01)
