"""A function along a line, beside the true function and the shaded domain."""

from __future__ import annotations

import numpy as np
from bokeh.models import ColumnDataSource, Line, Plot, VArea, VStrip

from ..model.experiments.pictures import Picture
from . import base


class Curves:
    def __init__(self, plot: Plot, intervals: ColumnDataSource) -> None:
        self._plot, self._intervals = plot, intervals
        self._band: ColumnDataSource | None = None
        self._fit, self._exact, self._other = (
            ColumnDataSource({"x": [], "y": []}, name=f"{plot.name}.{name}")
            for name in ("curve", "exact", "other")
        )
        strip = VStrip(fill_color=base.BLUE, fill_alpha=0.12, line_color=base.BLUE, line_alpha=0.5)
        plot.add_glyph(intervals, strip)
        plot.add_glyph(self._other, Line(line_color=base.GREY, line_width=1.5))
        plot.add_glyph(self._exact, Line(line_color=base.ORANGE, line_width=1.8, line_dash=[5, 3]))
        fit = Line(line_color=base.BLUE, line_width=2.2, line_join="round")
        self.renderer = plot.add_glyph(self._fit, fit)
        self._key = base.Key(plot)

    def show(self, picture: Picture) -> None:
        low, high = picture.limits
        key = [("╌ true function", base.ORANGE)] * (picture.exact is not None)
        key += [(f"— {picture.other[0]}", base.GREY)] if picture.other else []
        key += [("▮ 95 % band", base.BLUE)] * (picture.band is not None)
        self._key.show([("— fit", base.BLUE), *key] if key and picture.exact is not None else key)
        self._show_band(picture)
        room = 0.12 + 0.08 * len(key)
        base.set_range(self._plot.y_range, low - (high - low) / 10, high + (high - low) * room)
        ends, x = np.reshape(picture.outline, (-1, 2)), picture.axes[0]
        base.set_data(self._intervals, x0=ends[:, 0], x1=ends[:, 1])
        self._fit.data = {"x": x, "y": picture.values}
        others = (self._exact, picture.exact), (self._other, picture.other and picture.other[1])
        for source, values in others:
            if values is None:
                base.clear_data(source)
            else:  # a browser takes seconds to dash a line that is miles long
                far = 3 * (high - low)
                base.set_data(source, x=x, y=values.clip(low - far, high + far))

    def _show_band(self, picture: Picture) -> None:
        if picture.band is None:
            return base.clear_data(*filter(None, [self._band]))
        if self._band is None:
            name = f"{self._plot.name}.band"
            self._band = ColumnDataSource({"x": [], "y1": [], "y2": []}, name=name)
            area = VArea(fill_color=base.BLUE, fill_alpha=0.22)
            self._plot.add_glyph(self._band, area, level="underlay")
        low, high = picture.values - picture.band, picture.values + picture.band
        self._band.data = {"x": picture.axes[0], "y1": low, "y2": high}

    def clear(self) -> None:
        base.clear_data(*filter(None, [self._band]))
        base.clear_data(self._fit, self._exact, self._other, self._intervals)
        self._key.show([])
