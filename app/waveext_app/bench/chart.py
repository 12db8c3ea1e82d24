"""Log-log plots of the timings in benchmark tables."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from waveext_core import InputError

from ..engine import atomic_write
from .table import Table


def draw(tables: Sequence[Table], path: Path) -> None:
    charts = [table for table in tables if table.plotted]
    if not charts:
        raise InputError("These suites have no timings to plot. The cascade suite has.")
    figure = Figure(figsize=(5.2 * len(charts), 4), layout="constrained")
    for table, axes in zip(charts, figure.subplots(1, len(charts), squeeze=False)[0], strict=True):
        columns = dict(zip(table.columns, zip(*table.rows, strict=True), strict=True))
        sizes = columns[table.columns[0]]
        for name, marker in zip(table.plotted, cycle("os^Dvx")):
            axes.loglog(sizes, np.array(columns[name], float), marker=marker, label=name)
        axes.set_xticks(sizes, [str(size) for size in sizes])
        axes.set_xticks([], minor=True)
        axes.set(title=table.title, xlabel=table.columns[0], ylabel="seconds")
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    with atomic_write(path) as temporary, matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(temporary)
