"""How fast the plots follow a drag, and what five drags cost a sixth visitor."""

from __future__ import annotations

import asyncio
import itertools
import math
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from ..browser import chromium
from ..classroom import arrive, changes_for
from ..classroom.server import started_server
from ..classroom.visitor import Visitor
from ..table import Table

_DRAGGERS = 5
_SETTLE_MILLISECONDS = 500
# Where each begins: the centre of the disk, and the start of a loop.
_GESTURES = {"Move the disk": (0.5, 0.5), "Draw freehand": (0.85, 0.5)}


def run(quick: bool) -> Iterator[Table]:
    seconds = 1.0 if quick else 4.0
    with started_server() as server:
        yield _against_bare_page(server.url, seconds, [32] if quick else [32, 64, 512])
        yield asyncio.run(_beside_draggers(server.url, seconds))


def _against_bare_page(url: str, seconds: float, sizes: list[int]) -> Table:
    from . import bare

    cases = [("Draw freehand", 32), *(("Move the disk", n) for n in sizes)]
    with started_server(bare.__name__) as plain, chromium() as browser:
        before = _updates(browser, plain.url, (0.5, 0.5), seconds)
        ours = [_updates(browser, f"{url}?n={n}", _GESTURES[name], seconds) for name, n in cases]
        peer = (before + _updates(browser, plain.url, (0.5, 0.5), seconds)) / 2
    return Table(
        "Updates painted each second during a drag in Chromium",
        ("Gesture", "n", "waveext", "bare Panel", "ratio"),
        [(*case, rate, peer, rate / peer) for case, rate in zip(cases, ours, strict=True)],
    )


def _updates(browser: Any, url: str, start: tuple[float, float], seconds: float) -> float:
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        context.add_init_script(path=Path(__file__).with_name("circling.js"))
        page = context.new_page()
        page.goto(url)
        page.wait_for_function("isReady()")
        page.mouse.move(*page.evaluate("point => pixelOf(point)", start))
        page.wait_for_timeout(_SETTLE_MILLISECONDS)
        page.mouse.down()
        return float(page.evaluate("a => circle(...a)", [start, seconds]))


async def _beside_draggers(url: str, seconds: float) -> Table:
    sixth = await arrive(url, 1)
    draggers = [await Visitor.open(url, n=32) for _ in range(_DRAGGERS)]
    for dragger in draggers:  # holding still, so that no timing sweep disturbs the yardstick
        await dragger.until(partial(_has_plots, dragger))
        await _move(dragger, 0, 0.0)
    constants = itertools.pairwise(itertools.count(1))
    await changes_for(sixth, constants, seconds / 4)
    idle = await changes_for(sixth, constants, seconds)
    updates = 0

    async def drag(index: int, visitor: Visitor) -> None:
        nonlocal updates
        for serial in itertools.count(1):
            await _move(visitor, serial, index + serial / 7)  # no two solve the same
            updates += 1

    started = time.perf_counter()
    async with asyncio.TaskGroup() as group:
        drags = [group.create_task(drag(*each)) for each in enumerate(draggers)]
        busy = await changes_for(sixth, constants, seconds)
        for task in drags:
            task.cancel()
    rate = updates / _DRAGGERS / (time.perf_counter() - started)
    for visitor in (sixth, *draggers):
        visitor.close()
    return Table(
        "Seconds for a new formula at n = 64, while others drag at n = 32",
        ("Dragging", "median", "worst", "median / idle", "updates a second for each"),
        [
            (0, median(idle), max(idle), 1.0, None),
            (_DRAGGERS, median(busy), max(busy), median(busy) / median(idle), rate),
        ],
    )


def _has_plots(visitor: Visitor) -> bool:
    return visitor.column("approximation.image", "image").size > 0


async def _move(visitor: Visitor, serial: int, angle: float) -> None:
    """Pull the disk to a place on a small circle, and wait for the answer, as pen.js does."""
    x, y = 0.5 + 0.1 * math.cos(angle), 0.5 + 0.1 * math.sin(angle)
    disk = {"stroke": [[x, y], [x + 0.35, y]], "kind": "disk", "piece": 0}
    visitor.tell("approximation.pen", disk | {"moving": True, "serial": serial})
    await visitor.until(lambda: serial in visitor.column("approximation.pen", "answered"))
