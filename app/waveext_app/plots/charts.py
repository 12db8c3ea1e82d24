"""The plots that change rarely, made afresh with HoloViews and dressed like the others."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # becomes the current backend only if no other is loaded
import numpy as np
from bokeh.document import Document
from bokeh.models import Plot

from ..engine import Array, Bounds
from ..model.experiments.wavelet import Graph
from . import base

Layer = tuple[Any, dict[str, Any]]  # an element and its options

_RENDERING = threading.Lock()  # HoloViews keeps the options of all objects in one registry
_MAX_SAMPLES = 8000


def graphs(
    name: str,
    data: Mapping[str, Graph],
    labels: tuple[str, str],
    style: str = "line",
    log: str = "",
) -> Plot:
    """Labelled graphs in one plot, drawn as a "line", a "dual" line, "dots", or "both".

    The data of graph i is named ``name.i``.
    """
    layers: list[Layer] = []
    colours = base.SERIES[style == "dual" :]
    for index, ((x, y), colour) in enumerate(zip(data.values(), colours, strict=False)):
        look = {"color": colour, "tools": ["hover"]}
        if style != "dots":
            width = 2.2 if style == "line" else 1.5
            layers.append((hv.Curve((x, y)), look | {"line_width": width}))
        if style in ("dots", "both"):
            size = (8 if index == 0 else 5.5) if len(x) < 60 else 3.5
            layers.append((hv.Scatter((x, y)), look | {"size": size}))
    plot = _rendered(name, layers, labels, logx="x" in log, logy="y" in log, show_grid=True)
    for index, renderer in enumerate(plot.renderers[:: 1 + (style == "both")]):
        renderer.data_source.name = f"{name}.{index}"  # type: ignore[attr-defined]
    key = [(label, colour) for label, colour in zip(data, colours, strict=False) if label]
    heights = np.concatenate([y for _, y in data.values()])
    low, high, room = float(heights.min()), float(heights.max()), 0.05 + 0.13 * len(key)
    if "y" in log:
        base.set_range(plot.y_range, *base.decades_around([low, high], room))
    else:
        span = high - low or 1.0
        base.set_range(plot.y_range, low - span / 20, high + span * room)
    base.Key(plot, right=style == "dots").show(key)
    return plot


def point_sets(
    name: str,
    samples: Array,
    members: Array,
    boundary: Sequence[Array],
    box: Bounds,
    labels: tuple[str, str],
) -> Plot:
    """Grey samples and orange members; on a line, the members stand above the samples."""
    if len(box) == 1:
        samples, members = (
            np.insert(p, 1, height, axis=1) for p, height in ((samples, 0.4), (members, 0.6))
        )
        boundary = [np.array([[end, 0], [end, 1]]) for interval in boundary for end in interval]
    stride = len(samples) // _MAX_SAMPLES + 1
    grey = {"color": base.GREY, "size": 1.3 if len(samples) > 2000 else 3}
    orange = {"color": base.ORANGE, "size": 2.5 if len(members) > 1000 else 5.5}
    layers: list[Layer] = [
        (hv.Points(samples[::stride]), grey | {"line_color": None}),
        (hv.Points(members), orange | {"line_color": None, "tools": ["hover"]}),
        (hv.Path(list(boundary)), {"color": base.BLUE, "line_width": 1.5}),
    ]
    plot = _rendered(name, layers, labels)
    plot.renderers[1].data_source.name = f"{name}.members"  # type: ignore[attr-defined]
    base.set_range(plot.x_range, *box[0])
    base.set_range(plot.y_range, *(box[1] if len(box) == 2 else (0, 1)))
    base.axes(plot)[1].visible = len(box) == 2
    if len(box) == 2:  # borders that keep a disk round
        plot.update(min_border_left=48, min_border_bottom=62)
    return plot


def _rendered(name: str, layers: list[Layer], labels: tuple[str, str], **options: Any) -> Plot:
    common = {"backend": "bokeh", "default_tools": []}
    with _RENDERING:
        overlay = hv.Overlay([element.opts(**common, **look) for element, look in layers])
        overlay.opts(show_legend=False, padding=0.04, shared_axes=False, **common, **options)
        drawn = hv.renderer("bokeh").get_plot(overlay)
        drawn.document = Document()  # else the global document keeps the plot for ever
    plot: Plot = drawn.state
    base.dress(plot, name, *labels)
    return plot
