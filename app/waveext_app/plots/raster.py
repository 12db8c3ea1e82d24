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

_COLUMNS = ("image", "x", "y", "dw", "dh", "low", "high", "log", "below")
_LIMITS = """const [low, high, log, below] = ["low", "high", "log", "below"].map(
  (name) => source.data[name][0])
"""
_TICKS = """if (low === undefined) return []
const ticks = nice.get_ticks_no_defaults(low, high, 0, log ? 4 : 5).major
  .filter((tick) => low <= tick && tick <= high && (!log || Number.isInteger(tick)))
  .map((tick) => (tick - low) / (high - low))
return below ? [0, ...ticks.filter((tick) => tick > 0.16)] : ticks"""
_LABEL = """const value = low + tick * (high - low)
const text = tick_text(Math.abs(value) < 1e-9 * (high - low) ? 0 : value, log)
if (tick > 0.97) return text + " ".repeat(text.length)  // moves it in from the plot's edge
return below && tick == 0 ? `≤${text}` : text"""


class Raster:
    def __init__(self, plot: Plot) -> None:
        self._palette: Sequence[str] = base.VALUES
        self._mapper = LinearColorMapper(palette=self._palette, low=0, high=1)
        self.source, self.renderer = self.add_layer(plot, f"{plot.name}.image")
        given: dict[str, Any] = {"source": self.source}
        self.bar = base.colour_bar(
            plot,
            self._mapper,
            CustomJSTicker(major_code=_LIMITS + _TICKS, args=given | {"nice": AdaptiveTicker()}),
            CustomJSTickFormatter(code=base.NUMBERS + _LIMITS + _LABEL, args=given),
        )

    def add_layer(self, plot: Plot, name: str) -> tuple[ColumnDataSource, Any]:
        """A source of images in this palette, for `set_images`, and its renderer."""
        source = ColumnDataSource({key: [] for key in _COLUMNS}, name=name)
        colouring = CustomJSTransform(
            v_func=static("colour.js"), args={"source": source, "mapper": self._mapper}
        )
        glyph = ImageRGBA(image=transform("image", colouring), x="x", y="y", dw="dw", dh="dh")
        return source, plot.add_glyph(source, glyph, level="image")

    def show(
        self,
        values: Array,
        extent: Bounds,
        limits: tuple[float, float],
        palette: Sequence[str],
        *,
        logarithmic: bool,
    ) -> None:
        if palette is not self._palette:
            self._mapper.palette = self._palette = palette  # before the data, which reads it
        set_images(self.source, [(values, extent)], limits, logarithmic=logarithmic)
        self.renderer.visible = True

    def clear(self) -> None:
        self.renderer.visible = False  # or a pointer that rests on the image makes Bokeh throw
        base.clear_data(self.source)


def set_images(
    source: ColumnDataSource,
    images: Sequence[tuple[Array, Bounds]],
    limits: tuple[float, float],
    *,
    logarithmic: bool,
) -> None:
    """Values are indexed ``[x, y]``; with ``logarithmic`` they are powers of ten."""
    rows = []
    for values, ((left, right), (bottom, top)) in images:
        image = np.ascontiguousarray(values.T, np.float32)
        below = logarithmic and bool((image < limits[0]).any())
        rows.append((image, left, bottom, right - left, top - bottom, *limits, logarithmic, below))
    source.data = {key: [row[i] for row in rows] for i, key in enumerate(_COLUMNS)}
