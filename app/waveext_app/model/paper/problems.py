"""The paper's test problems, and the numbers it publishes for them."""

from __future__ import annotations

import json
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from waveext_core import Approximation, Ball, Box, Disk, Domain, Interval

from ...engine import compute


class Experiment(NamedTuple):
    """A function on a domain inside the unit box."""

    f: str
    domain: Domain

    @property
    def box(self) -> list[tuple[float, float]]:
        return [(0.0, 1.0)] * self.domain.ndim

    def centred_box(self, n: int) -> list[tuple[float, float]]:
        """Half a cell lower. The paper's data centre B-splines of odd order on whole cells."""
        return [(-0.5 / n, 1 - 0.5 / n)] * self.domain.ndim

    def fit(self, solver: str, **options: Any) -> Approximation:
        return compute(self.f, self.domain, solver=solver, **{"box": self.box, **options})


AZ_SOLVERS = ("az", "reduced-az", "reduced-az-lowrank", "sparse-az")

INTERVAL = Experiment("exp(x)", Interval(0, 0.5))
DISK = Experiment("exp(x*y)", Disk((0.5, 0.5), 0.35))
BALL = Experiment("exp(x*y*z)", Ball((0.5, 0.5, 0.5), 0.4))
BY_DIMENSION = {1: INTERVAL, 2: DISK, 3: BALL}

SMOOTHING_1D = Experiment("exp(x)", Interval(0, 0.6))
SMOOTHING_2D = Experiment("exp(x*y)", Box([(0, 0.5), (0, 0.5)]))
RING = Experiment("exp(x*y)", Disk((0.5, 0.5), 0.3) - Disk((0.4, 0.4), 0.1))


@cache
def published() -> dict[str, Any]:
    """The paper's tables and the data of its figures. ``"source"`` credits them."""
    return json.loads(resources.files(__package__).joinpath("reference.json").read_text("utf-8"))


def by_n(values: dict[str, float]) -> dict[int, float]:
    """A published series, with its keys as numbers."""
    return {int(n): value for n, value in values.items()}
