"""The peer: a Bokeh server page with a select that swaps four ready-made images."""

from __future__ import annotations

import numpy as np
from bokeh.document import Document
from bokeh.layouts import column, row
from bokeh.models import ColumnDataSource
from bokeh.models.widgets.inputs import Select
from bokeh.plotting import figure
from bokeh.server.server import Server

from ...model.experiments.pictures import PIXELS

CHOICES = tuple("12345678")
PLOTS = tuple(f"plot{index}" for index in range(4))
_WIDTH, _HEIGHT = 342, 366  # of the dashboard's plots at 1440×900


def main() -> None:
    x, y = np.meshgrid(*[np.linspace(0, 1, PIXELS[2], dtype=np.float32)] * 2)
    images = {
        choice: [np.sin(int(choice) * 3 * x + index * y) for index in range(len(PLOTS))]
        for choice in CHOICES
    }

    def build(document: Document) -> None:
        options: list[str | None] = [*CHOICES]
        select = Select(title="Images", options=options, value=CHOICES[0])
        sources = [
            ColumnDataSource({"image": [image]}, name=f"{name}.image")
            for name, image in zip(PLOTS, images[CHOICES[0]], strict=True)
        ]
        plots = [figure(name=name, width=_WIDTH, height=_HEIGHT) for name in PLOTS]
        for plot, source in zip(plots, sources, strict=True):
            plot.image("image", source=source, x=0, y=0, dw=1, dh=1, palette="Viridis256")

        def swap(attr: str, old: str, new: str) -> None:
            for source, image in zip(sources, images[new], strict=True):
                source.data = {"image": [image]}

        select.on_change("value", swap)
        document.add_root(column(select, row(*plots)))

    server = Server(build, port=0, address="127.0.0.1")
    server.start()
    print(f"http://localhost:{server.port}/", flush=True)
    server.io_loop.start()


if __name__ == "__main__":
    main()
