"""The two slices beside a main one, and the crosshairs through the point where they meet."""

from __future__ import annotations

import re
from typing import Any

from bokeh.core.properties import value
from bokeh.models import (
    AdaptiveTicker,
    ColumnDataSource,
    CustomJSTicker,
    CustomJSTickFormatter,
    Plot,
    Scatter,
    Segment,
    Text,
)

from ..model.experiments.slices import Sheet, Slices
from . import base
from .inbox import returning
from .raster import Raster, set_images


class SidePlots:
    def __init__(self, plot: Plot, raster: Raster) -> None:
        self._images, self.renderer = raster.add_layer(plot, f"{plot.name}.sides")
        self._hairs = ColumnDataSource({"x0": [], "y0": [], "x1": [], "y1": []})
        self._spots = ColumnDataSource({"x": [], "y": []}, name=f"{plot.name}.point")
        self._labels = ColumnDataSource(
            {"x": [], "y": [], "text": [], "anchor": []}, name=f"{plot.name}.labels"
        )
        plot.add_glyph(self._hairs, Segment(line_color=base.INK, line_alpha=0.8))
        handle = Scatter(size=9, fill_color="white", line_color=base.INK, line_width=2)
        plot.add_glyph(self._spots, handle)
        label = Text(anchor="anchor", text_font=value(base.FONT), **base.NOTE_STYLE)
        plot.add_glyph(self._labels, label)
        self._sheet: tuple[Sheet, object] | None = None
        self.ticks: list[dict[str, Any]] = [
            {
                "ticker": CustomJSTicker(
                    major_code=returning("slice_ticks.js", "slice_ticks(spans, ticker, cb_data)"),
                    args={"spans": [], "ticker": AdaptiveTicker()},
                ),
                "formatter": CustomJSTickFormatter(
                    code=returning("slice_ticks.js", "slice_tick_text(spans, tick)"),
                    args={"spans": []},
                ),
            }
            for _ in "xy"
        ]

    def show(self, slices: Slices, remarks: list[str]) -> None:
        sheet, (right, upper) = slices.sheet, slices.sides
        if (sheet, slices.labels) != self._sheet:
            self._sheet = sheet, slices.labels
            for ticks, axis, beside in zip(self.ticks, sheet.plane, sheet.beside, strict=True):
                spans = [[*sheet.box[axis]] * 2, [*beside, *sheet.box[sheet.depth]]]
                for span, own in zip(spans, (axis, sheet.depth), strict=True):
                    span += slices.labels[own].clock or ()
                ticks["ticker"].args = dict(ticks["ticker"].args, spans=spans)
                ticks["formatter"].args = {"spans": spans}
        images = [(side.values, side.extent) for side in slices.sides]
        set_images(self._images, images, slices.limits, logarithmic=right.logarithmic)
        xs, ys = zip(*sheet.spots(slices.centre), strict=True)
        base.set_data(self._spots, x=list(xs), y=list(ys))
        (left, far), (bottom, top) = sheet.bounds
        width, height = upper.extent[0][1], right.extent[1][1]
        base.set_data(
            self._hairs,
            x0=[left, xs[0], xs[1], left],
            y0=[ys[0], bottom, bottom, ys[2]],
            x1=[far, xs[0], xs[1], width],
            y1=[ys[0], top, height, ys[2]],
        )
        lines = [part for remark in remarks for part in re.split("(?<=[:;]) ", remark)]
        lines += [
            f"{a.name} = {a.text(at)}" for a, at in zip(slices.labels, slices.point, strict=True)
        ]
        base.set_data(
            self._labels,
            x=[width, left, far, left, right.extent[0][0]],
            y=[bottom, height, bottom, top, upper.extent[1][0]],
            text=[upper.names[0], right.names[1], right.names[0], upper.names[1], "\n".join(lines)],
            anchor=["bottom_right", "top_left"] * 2 + ["bottom_left"],
        )

    def clear(self) -> None:
        base.clear_data(self._images, self._hairs, self._spots, self._labels)
