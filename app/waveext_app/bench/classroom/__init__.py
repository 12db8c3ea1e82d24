"""A class on one server. The yardstick is one visitor who has the server alone."""

from __future__ import annotations

import asyncio
import itertools
import time
from collections.abc import Awaitable, Callable, Iterable, Iterator
from statistics import median
from typing import TypeVar

import numpy as np

from ..table import Table
from .server import Server, started_server
from .visitor import Visitor

T = TypeVar("T")

SLOW_FORMULA = "abs(" + "+".join(["gamma(1+x+iy)"] * 140) + ")"
HEAVY: dict[str, dict[str, object]] = {
    "svd, n = 64, oversampling 2": {"solver": "svd", "n": 64, "oversampling": 2},
    "cascade, n = 1024": {"n": 1024},
    "cascade, 3-D, n = 64": {"domain": "ball", "n": 64},
    "140 complex gamma functions, n = 256": {"function": SLOW_FORMULA, "n": 256},
    "the same as an inequality": {"domain": "inequality", "inequality": f"{SLOW_FORMULA} > 200"},
}


def run(quick: bool) -> Iterator[Table]:
    size = 5 if quick else 30
    heavy = dict(list(HEAVY.items())[:1]) if quick else HEAVY
    with started_server() as server:
        yield from asyncio.run(_whole_class(server, size))
        yield asyncio.run(_beside_heavy_requests(server, heavy, 2 if quick else 4))


def formula(constant: int) -> str:
    """Each visitor adds a constant of its own, so an answer meant for another cannot pass."""
    return f"{constant}-1+exp(x*y)"


def shows(visitor: Visitor, constant: int) -> bool:
    values = visitor.column("approximation.image", "image")
    return set(np.unique(np.floor(values[np.isfinite(values)]))) == {constant}


async def arrive(url: str, constant: int) -> Visitor:
    visitor = await Visitor.open(url, function=formula(constant))
    await visitor.until(lambda: shows(visitor, constant))
    return visitor


async def change(visitor: Visitor, old: int, new: int) -> None:
    visitor.replace(formula(old), formula(new))
    await visitor.until(lambda: shows(visitor, new))
    visitor.data.pop("sweep.points", None)  # they belong to the old formula


async def changes_for(
    visitor: Visitor, constants: Iterator[tuple[int, int]], seconds: float
) -> list[float]:
    """The waits of a visitor who keeps changing the formula, from each constant to the next."""
    waits, end = [], time.perf_counter() + seconds
    while time.perf_counter() < end:
        waits += (await _timed([change(visitor, *next(constants))]))[0]
        await asyncio.sleep(0.1)
    return waits


async def _timed(tasks: Iterable[Awaitable[T]]) -> tuple[list[float], list[T]]:
    started = time.perf_counter()

    async def finish(task: Awaitable[T]) -> tuple[float, T]:
        result = await task
        return time.perf_counter() - started, result

    pairs = await asyncio.gather(*map(finish, tasks))
    return [seconds for seconds, _ in pairs], [result for _, result in pairs]


async def _lecture(server: Server, size: int) -> tuple[dict[str, list[float]], float]:
    """The waits at each stage, and the megabytes in use at the end."""
    waits = {}
    waits["open the page"], visitors = await _timed(arrive(server.url, k + 1) for k in range(size))

    async def stage(name: str, act: Callable[[int, Visitor], Awaitable[None]]) -> None:
        waits[name], _ = await _timed(act(k + 1, each) for k, each in enumerate(visitors))

    await stage("change the formula", lambda k, each: change(each, k, k + 100))
    await stage(
        "then see three timings",
        lambda _, each: each.until(lambda: len(each.column("sweep.points", "x")) >= 3),
    )
    megabytes = server.megabytes()
    for visitor in visitors:
        visitor.close()

    async def follow() -> None:
        visitor = await Visitor.open(server.url, lesson="boundary")
        await visitor.until(lambda: visitor.column("az.step3.image", "image").size)
        visitor.close()

    waits["open a lesson on Inside AZ"], _ = await _timed(follow() for _ in range(size))
    await server.tidied()
    return waits, megabytes


async def _whole_class(server: Server, size: int) -> list[Table]:
    await _lecture(server, 1)  # imports whatever is imported on demand
    alone, _ = await _lecture(server, 1)
    before = server.megabytes()
    together, during = await _lecture(server, size)
    waits = [
        (name, alone[name][0], median(seconds), max(seconds), max(seconds) / alone[name][0])
        for name, seconds in together.items()
    ]
    memory = {"before": before, f"with {size} visitors": during, "after": server.megabytes()}
    return [
        Table(
            f"{size} visitors act in the same instant: seconds until the plots arrive",
            ("All of them", "one alone", "median", "last", "last / alone"),
            waits,
        ),
        Table(
            "Memory of the server and its workers",
            ("When", "MB", "ratio"),
            [(when, megabytes, megabytes / before) for when, megabytes in memory.items()],
        ),
    ]


async def _beside_heavy_requests(
    server: Server, heavy: dict[str, dict[str, object]], seconds: float
) -> Table:
    constants = itertools.pairwise(itertools.count(1))
    visitor = await arrive(server.url, 1)
    quiet = await changes_for(visitor, constants, seconds)
    rows: list[tuple[object, ...]] = [("nothing", median(quiet), max(quiet), 1.0, None)]
    for name, parameters in heavy.items():
        other = await Visitor.open(server.url, **parameters)
        found = await changes_for(visitor, constants, seconds)
        visitor.close()
        other.close()
        left = time.perf_counter()
        while await server.cores() > 0.2:
            pass
        stopped = time.perf_counter() - left
        rows.append((name, median(found), max(found), median(found) / median(quiet), stopped))
        visitor = await arrive(server.url, next(constants)[1])
    visitor.close()
    return Table(
        "Seconds for a new formula while another visitor asks for a lot",
        ("The other asks for", "median", "worst", "median / quiet", "idle after both leave"),
        rows,
    )
