"""An image with a colour bar, whose values and limits change in one message.

With Bokeh's colour mapper, each limit that changes has the browser colour the old image again
and lay out the plot again. Here the mapper stays at 0 to 1, and scripts read the limits.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import (
    AdaptiveTicker,
    ColumnDataSource,
    CustomJSTicker,
    CustomJSTickFormatter,
    CustomJSTransform,
    ImageRGBA,
    LinearColorMapper,
    Plot,
)
from bokeh.transform import transform

from ..engine import Array, Bounds
from ..resources import static
from . import base

_COLUMNS = ("image", "x", "y", "dw", "dh", "low", "high", "log")
_LIMITS = "const [low, high, log] = ['low', 'high', 'log'].map((name) => source.data[name][0])\n"
_TICKS = """if (low === undefined) return []
const { major } = nice.get_ticks_no_defaults(low, high, 0, log ? 4 : 5)
return major
  .filter((tick) => low <= tick && tick <= high && (!log || Number.isInteger(tick)))
  .map((tick) => (tick - low) / (high - low))"""
_LABEL = """const value = low + tick * (high - low)
return tick_text(Math.abs(value) < 1e-9 * (high - low) ? 0 : value, log)"""


class Raster:
    def __init__(self, plot: Plot) -> None:
        self.source = ColumnDataSource({key: [] for key in _COLUMNS}, name=f"{plot.name}.image")
        self._palette: Sequence[str] = base.VALUES
        self._mapper = LinearColorMapper(palette=self._palette, low=0, high=1)
        given: dict[str, Any] = {"source": self.source}
        colouring = CustomJSTransform(
            v_func=static("colour.js"), args=given | {"mapper": self._mapper}
        )
        glyph = ImageRGBA(image=transform("image", colouring), x="x", y="y", dw="dw", dh="dh")
        self.renderer = plot.add_glyph(self.source, glyph)
        self.bar = base.colour_bar(
            plot,
            self._mapper,
            CustomJSTicker(major_code=_LIMITS + _TICKS, args=given | {"nice": AdaptiveTicker()}),
            CustomJSTickFormatter(code=static("numbers.js") + _LIMITS + _LABEL, args=given),
        )

    def show(
        self,
        values: Array,
        extent: Bounds,
        limits: tuple[float, float],
        palette: Sequence[str],
        *,
        logarithmic: bool,
    ) -> None:
        """``values`` is indexed ``[x, y]``; with ``logarithmic`` it holds powers of ten."""
        if palette is not self._palette:
            self._mapper.palette = self._palette = palette  # before the data, which reads it
        (left, right), (bottom, top) = extent
        image = np.ascontiguousarray(values.T, np.float32)
        row = image, left, bottom, right - left, top - bottom, *limits, logarithmic
        self.source.data = {key: [cell] for key, cell in zip(_COLUMNS, row, strict=True)}
