"""The whole report."""

from __future__ import annotations

import os
import platform
import time
from importlib.metadata import version

from ..model.paper.problems import published
from ..model.paper.runner import Runner
from . import bases, residuals, smoothing, speed
from .document import page

_SECTIONS = (
    bases.functions_and_transform,
    bases.discrete_duals,
    residuals.on_the_disk,
    smoothing.smooth_extensions,
    speed.growth_of_time,
)


def report(runner: Runner) -> str:
    """An HTML page that loads nothing from elsewhere."""
    started = time.perf_counter()
    sections = [section(runner) for section in _SECTIONS]
    libraries = ", ".join(f"{name} {version(name)}" for name in ("waveext", "numpy", "scipy"))
    sizes = "the paper's sizes" if runner.full else "small sizes (--full goes to the paper's)"
    machine = (
        f"{libraries}; {platform.system()} {platform.machine()}, {os.cpu_count()} cores. "
        f"Run at {sizes} in {time.perf_counter() - started:.0f} s."
    )
    source = published()["source"].partition(":")[0]
    return page(sections, machine=machine, source=source, omitted=runner.omitted)
