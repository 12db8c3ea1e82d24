"""The dashboard against a bare Bokeh page, both timed inside Chromium."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from ..classroom.server import started_server
from ..table import Table

_PAUSE_MILLISECONDS = 300  # lets a page finish what it does after painting
_AWAY_MILLISECONDS = 2500  # lets a server clear away the visit before
# No choice comes twice, since the engine keeps the factorisations of those it has seen.
_CHANGES = {
    "Function": ("Waves", "Ripples", "Peak", "Kink", "Jump", "Exponential"),
    "Order": ("2, 2", "3, 5", "4, 4", "2, 4", "3, 1", "4, 2", "1, 3"),
    "Domain": ("Ring", "Star", "L", "Crescent", "Two islands", "Square"),
}


@dataclass(frozen=True)
class _Site:
    """``watched`` has, for each plot that must be painted, the name of its data source."""

    browser: Any
    url: str
    watched: dict[str, str]

    @contextlib.contextmanager
    def page(self) -> Iterator[Any]:
        with self.browser.new_context(viewport={"width": 1440, "height": 900}) as context:
            stopwatch = Path(__file__).with_name("stopwatch.js").read_text(encoding="utf-8")
            context.add_init_script(
                f"{stopwatch}\nwindow.loadTime = timeLoad({json.dumps(self.watched)})"
            )
            yield context.new_page()

    def load(self, page: Any) -> float:
        page.goto("about:blank")
        page.wait_for_timeout(_AWAY_MILLISECONDS)
        page.goto(self.url, wait_until="commit")
        return float(page.evaluate("window.loadTime"))

    def loads(self, repeats: int) -> float:
        with self.page() as page:
            return median([self.load(page) for _ in range(1 + repeats)][1:])

    def changes(self, options: Sequence[str]) -> float:
        with self.page() as page:
            self.load(page)
            select = page.locator(
                "select", has=page.get_by_text(options[0], exact=True)
            ).element_handle()
            times = []
            for option in options:
                page.wait_for_timeout(_PAUSE_MILLISECONDS)
                arguments = [self.watched, select, option]
                times.append(page.evaluate("a => timeChange(...a)", arguments))
            return float(median(times))


@contextlib.contextmanager
def chromium() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    path = os.environ.get("WAVEEXT_CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as tool:
        yield tool.chromium.launch(executable_path=path)


def run(quick: bool) -> Iterator[Table]:
    from . import bare

    with started_server() as app, started_server(bare.__name__) as plain, chromium() as browser:
        plots = {name: f"{name}.image" for name in ("approximation", "extension")}
        ours = _Site(browser, app.url, plots | {"spectrum": "spectrum.peaks"})
        peer = _Site(browser, plain.url, {name: f"{name}.image" for name in bare.PLOTS})
        loads = 1 if quick else 5
        rows = [_row("Warm page load", ours.loads(loads), peer.loads(loads))]
        for label, options in list(_CHANGES.items())[: 1 if quick else None]:
            times = ours.changes(options), peer.changes(bare.CHOICES[1:])
            rows.append(_row(f"Change of {label.lower()}", *times))
    columns = ("Until the plots are painted", "waveext (ms)", "bare Bokeh (ms)", "ratio")
    yield Table("The dashboard at n = 64 in Chromium, medians", columns, rows)


def _row(name: str, ours: float, peer: float) -> tuple[object, ...]:
    return name, ours, peer, ours / peer
