"""The peer: a Panel page that answers each position of the pointer with two ready-made images."""

from __future__ import annotations

from typing import Any

import numpy as np
import panel as pn
from bokeh.events import MouseEnter
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from ...model.experiments.pictures import PIXELS
from ...plots.inbox import inbox, script

_SIDE = 470  # of the dashboard's maps at 1440×900
_X, _Y = np.meshgrid(*[np.linspace(0, 1, PIXELS[2], dtype=np.float32)] * 2)
_IMAGES = [np.sin(3 * _X + index * _Y) for index in range(32)]


def page() -> pn.Row:
    plots, sources = [], []
    for name in ("approximation", "extension"):
        plot = figure(name=name, width=_SIDE, height=_SIDE, tools="", toolbar_location=None)
        plot.x_range, plot.y_range = Range1d(), Range1d()
        source = ColumnDataSource({"image": _IMAGES[:1]}, name=f"{name}.image")
        plot.image("image", source=source, x=0, y=0, dw=1, dh=1, palette="Viridis256")
        plots.append(plot)
        sources.append(source)

    def answer(message: dict[str, Any]) -> None:
        for index, source in enumerate(sources, message["serial"]):
            source.data = {"image": [_IMAGES[index % len(_IMAGES)]]}
        line.data = {"answered": [message["serial"]]}

    line, settings = inbox(answer), ColumnDataSource(tags=[True])
    install = script("pointer.js", plot=plots[0], inbox=line, settings=settings)
    plots[0].js_on_event(MouseEnter, install)
    return pn.Row(*plots)


def main() -> None:
    server: Any = pn.serve(page, address="127.0.0.1", show=False, start=False, verbose=False)
    server.start()
    print(f"http://localhost:{server.port}/", flush=True)
    server.io_loop.start()


if __name__ == "__main__":
    main()
