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
from . import base
from .inbox import returning

_COLUMNS = ("image", "x", "y", "dw", "dh", "low", "high", "log", "below")


class Raster:
    def __init__(self, plot: Plot) -> None:
        self._palette: Sequence[str] = base.VALUES
        self._mapper = LinearColorMapper(palette=self._palette, low=0, high=1)
        self.source, self.renderer = self.add_layer(plot, f"{plot.name}.image")
        given: dict[str, Any] = {"source": self.source}
        self.bar = base.colour_bar(
            plot,
            self._mapper,
            CustomJSTicker(
                major_code=returning("colour.js", "bar_ticks(source, ticker)"),
                args=given | {"ticker": AdaptiveTicker()},
            ),
            CustomJSTickFormatter(
                code=returning("colour.js", "bar_text(source, tick)"), args=given
            ),
        )

    def add_layer(self, plot: Plot, name: str) -> tuple[ColumnDataSource, Any]:
        """A source of images in this palette, for `set_images`, and its renderer."""
        source = ColumnDataSource({key: [] for key in _COLUMNS}, name=name)
        colouring = CustomJSTransform(
            v_func=returning("colour.js", "coloured(xs, source, mapper.palette)"),
            args={"source": source, "mapper": self._mapper},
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
        self._mapper.palette = self._palette = base.VALUES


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
