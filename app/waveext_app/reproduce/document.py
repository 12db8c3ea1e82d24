"""The parts of a report, and the HTML page that holds them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import resources
from typing import NamedTuple

import jinja2


class Pair(NamedTuple):
    """A cell with our value beside the published one. ``differs`` marks it."""

    ours: str
    paper: str
    differs: bool = False


Row = Sequence[str | Pair]


class Table(NamedTuple):
    caption: str
    columns: Sequence[str]
    rows: Sequence[Row]


class Picture(NamedTuple):
    """``source`` is a data URL."""

    caption: str
    source: str


class Finding(NamedTuple):
    """One comparison with the paper, in a sentence that holds the measured figures."""

    agrees: bool
    text: str


@dataclass
class Section:
    title: str
    introduction: str
    findings: list[Finding] = field(default_factory=list)
    parts: list[Table | Picture] = field(default_factory=list)

    def find(self, agrees: object, text: str) -> None:
        self.findings.append(Finding(bool(agrees), text))


def number(value: float | None, digits: int = 3) -> str:
    """Significant digits, with an exponent only where it helps. A dash for None."""
    if value is None:
        return "–"
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -3 < int(exponent) < 3:
        text = f"{value:.{max(digits - 1 - int(exponent), 0)}f}"
    else:
        text = f"{mantissa}e{int(exponent)}"
    return text.replace("-", "−")


def percent(fraction: float) -> str:
    """Rounded up, since it serves as a bound."""
    return f"{math.ceil(1e4 * fraction) / 100:g} %"


def compared(ours: float | None, paper: float, tolerance: float, digits: int = 3) -> Pair:
    differs = ours is not None and abs(ours - paper) > tolerance * abs(paper)
    return Pair(number(ours, digits), number(paper, digits), differs)


def page(sections: Sequence[Section], **facts: object) -> str:
    text = resources.files(__package__).joinpath("report.html").read_text("utf-8")
    template = jinja2.Template(
        text, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    return template.render(sections=sections, **facts)
