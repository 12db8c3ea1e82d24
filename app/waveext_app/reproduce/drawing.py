"""Matplotlib figures as pictures inside the page."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .document import Picture

BLUE, RED, BROWN = "#1c63c7", "#c8372d", "#8a6a2f"
_WIDTH_INCHES = 11.0


def panels(titles: Sequence[Sequence[str]], height: float, **sharing: Any) -> tuple[Figure, Any]:
    """A figure as wide as the page, and a two-dimensional array of axes, one for each title."""
    figure = Figure(figsize=(_WIDTH_INCHES, len(titles) * height), layout="constrained")
    grid = figure.subplots(len(titles), len(titles[0]), squeeze=False, **sharing)
    for axes, title in zip(grid.flat, chain(*titles), strict=True):
        axes.set_title(title)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, grid


def beside(
    axes: Any, ours: Mapping[int, float], paper: Mapping[int, float], colour: str, power: int = 1
) -> None:
    """Values by n against n to a ``power``: ours as a line with dots, the paper's as rings."""
    axes.loglog([n**power for n in paper], list(paper.values()), "o:", color=colour, mfc="none")
    axes.loglog([n**power for n in ours], list(ours.values()), ".-", color=colour)
    axes.minorticks_off()


def legend(figure: Figure, names: Iterable[str]) -> None:
    """For lines drawn by `beside` in the colours C0, C1, …"""
    lines = [Line2D([], [], color=f"C{index}", label=name) for index, name in enumerate(names)]
    lines.append(Line2D([], [], color="black", marker=".", label="ours"))
    lines.append(Line2D([], [], color="black", marker="o", mfc="none", ls=":", label="paper"))
    figure.legend(
        handles=lines, loc="outside lower center", ncols=len(lines), frameon=False, columnspacing=1
    )


def picture(figure: Figure, caption: str) -> Picture:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", dpi=150, metadata={"Date": None})
    encoded = base64.b64encode(buffer.getvalue()).decode()
    return Picture(caption, f"data:image/svg+xml;base64,{encoded}")
