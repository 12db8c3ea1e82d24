"""Fourier spectra, on logarithmic axes."""

from __future__ import annotations

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Line

from ..model.experiments.fourier import Spectra
from . import base

_COLOURS = {"zero-padding": base.ORANGE, "extension": base.BLUE}


class FourierPlot:
    def __init__(self, name: str) -> None:
        self.model = plot = base.new_plot(name, "waves across the box", "size of mode", log="xy")
        self._sources = {
            label: ColumnDataSource({"x": [], "y": []}, name=f"{name}.{label}")
            for label in _COLOURS
        }
        for label, source in self._sources.items():
            line = plot.add_glyph(source, Line(line_color=_COLOURS[label], line_width=2.2))
            tooltips = [("waves", "@x{0}"), (label, "@y{%.1e}")]
            plot.add_tools(
                HoverTool(renderers=[line], tooltips=tooltips, formatters={"@y": "printf"})
            )
        base.Key(plot, right=True).show([(f"— {label}", c) for label, c in _COLOURS.items()])

    def show(self, spectra: Spectra) -> None:
        for label, sizes in spectra.sizes.items():
            base.set_data(self._sources[label], x=spectra.wave_numbers, y=sizes)
        # Over two decades or fewer, Bokeh would crowd the axis with linear ticks.
        base.set_range(self.model.x_range, 0.9, max(1.1 * spectra.wave_numbers[-1], 100))
        heights = np.concatenate(list(spectra.sizes.values())).tolist()
        base.set_range(self.model.y_range, *base.decades_around(heights))
