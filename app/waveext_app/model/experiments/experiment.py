"""What the dashboard asks the engine to do, and what comes back."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from waveext_core import Approximation, Domain

from ...engine import Array, Bounds, Cost, Grid, LocalApproximation, Progress, Solver
from .axes import AxisLabel

Method = str | Solver  # the name of one of our solvers, or a visitor's own
LIMIT = Cost(seconds=30.0, bytes=1.5e9)
_ROUGHNESS_POINTS = {1: 4096, 2: 512, 3: 64}


class Samples(NamedTuple):
    """On a tensor grid: the result, the domain, and the error (NaN where it is unknown)."""

    values: Array
    inside: Array
    error: Array


def is_storable(domain: Domain) -> bool:
    """Whether a domain is all data, with no Python function in it."""
    try:
        domain.to_dict()
    except TypeError:
        return False
    return True


class Experiment(ABC):
    """One fit that can be costed, run, and repeated at other sizes."""

    domain: Domain
    box: Bounds
    size_name = "unknowns N"  # what its ladder raises

    @property
    def ndim(self) -> int:
        return len(self.box)

    @property
    def outlined(self) -> bool:
        """Whether the boundary is simple enough to draw."""
        return True

    @property
    def portable(self) -> bool:
        """Whether another process can run it, which a function typed in a notebook rules out."""
        return True

    @property
    def axis_labels(self) -> tuple[AxisLabel, ...]:
        return tuple(map(AxisLabel, "xyz"[: self.ndim]))

    @property
    def value_label(self) -> AxisLabel:
        return AxisLabel("value")

    @property
    def cells(self) -> tuple[int, ...] | None:
        """The shape of the array, if the result is one and not a function."""
        return None

    @property
    @abstractmethod
    def method(self) -> str:
        """The name of the algorithm."""

    @property
    @abstractmethod
    def time_slope(self) -> float | None:
        """The theoretical slope of time against N, if it is known."""

    @property
    @abstractmethod
    def error_slope(self) -> float | None:
        """The theoretical slope of the error against N for a smooth function, if there is one."""

    @abstractmethod
    def seconds(self) -> float:
        """Estimate the time, without using any. Raises for bad input and past `LIMIT`."""

    def sampling_seconds(self) -> float:
        """What evaluating the visitor's formulas adds to `seconds`, from a short trial."""
        return 0.0

    @abstractmethod
    def run(self, progress: Progress, *, reuse: bool = True) -> Outcome:
        """Without ``reuse``, nothing is taken from an earlier solve."""

    @abstractmethod
    def ladder(self) -> list[Experiment]:
        """The same problem at rising sizes."""

    def coarser(self) -> list[Experiment]:
        """Quicker stand-ins for a preview, from fine to coarse."""
        return []

    def rivals(self, solvers: Sequence[Method]) -> list[Experiment]:
        """This experiment, then the same problem for each other solver that can take it."""
        return [self]


@dataclass(frozen=True)
class Outcome(ABC):
    """A finished experiment.

    ``error`` is the largest one found, NaN if none can be known, and ``worst`` is its place.
    ``scale`` is the size of the function. An experiment with several fits, such as one for each
    time, returns the first and lists the others in ``further``.
    """

    experiment: Experiment
    fit: Approximation
    error: float
    worst: tuple[float, ...] = field(default=(), kw_only=True)
    scale: float = field(default=1.0, kw_only=True)
    further: tuple[Outcome, ...] = field(default=(), kw_only=True)

    @property
    def sequence(self) -> tuple[Outcome, ...]:
        """An outcome for each fit."""
        return (self, *self.further)

    @abstractmethod
    def values(self, axes: Sequence[Array]) -> tuple[Array, Array]:
        """The result on a tensor grid, and which of its points are in the domain."""

    @abstractmethod
    def exact(self, axes: Sequence[Array]) -> Array:
        """The truth on a tensor grid, beyond the domain too. NaN where there is none."""

    @abstractmethod
    def sample(self, axes: Sequence[Array]) -> Samples: ...

    def std(self, axes: Sequence[Array]) -> Array | None:
        """The standard error on a tensor grid, if the result has one."""
        return None

    def colour_scale(self) -> tuple[bool, tuple[float, float] | None]:
        """Whether the colours should tell the sign, and their limits if those are fixed."""
        return False, None

    def has_nodal_lines(self) -> bool:
        """Whether the curves on which it vanishes are drawn."""
        return False

    def insulated(self) -> Sequence[Array]:
        """The parts of the boundary that let nothing through, each as points (m, 2)."""
        return ()

    def doubt_about_std(self) -> str:
        """Why the standard error means little, if it does."""
        return ""

    def scattered(self) -> Array | None:
        """The samples as an (m, d) array, unless they lie on one grid."""
        return None

    def measured(self) -> Array | None:
        """The values at the `scattered` samples, if they are data and not a function's."""
        return None

    @property
    def worst_in_box(self) -> tuple[float, ...]:
        """The place of the largest error, in fractions of the box."""
        pairs = zip(self.worst, self.experiment.box, strict=False)
        return tuple((at - low) / (high - low) for at, (low, high) in pairs)

    @property
    def unknowns(self) -> int:
        fit = self.fit
        return fit.kept if isinstance(fit, LocalApproximation) else math.prod(fit.n)

    @property
    def size(self) -> int:
        """Its place on the ladder."""
        return self.unknowns

    @property
    def finest_n(self) -> int:
        return max(self.fit.n)

    @cached_property
    def norm(self) -> float:
        """Of the coefficients. Those of local levels are scaled as a wavelet's are."""
        if not isinstance(self.fit, LocalApproximation):
            return float(np.linalg.norm(self.fit.coefficients))
        squares = (np.sum(abs(values) ** 2) / math.prod(n) for n, _, values in self.fit.levels)
        return math.sqrt(sum(squares))

    @cached_property
    def roughness(self) -> float:
        """The root mean square of the Laplacian over the box, by differences one cell wide."""
        counts = tuple(min(n, _ROUGHNESS_POINTS[self.fit.ndim]) for n in self.fit.n)
        axes = Grid(self.fit.box, counts, (1,) * len(counts)).axes()
        values = self.fit.on_grid(*axes)
        laplacian = sum(
            (np.roll(values, 1, axis) - 2 * values + np.roll(values, -1, axis))
            / (line[1] - line[0]) ** 2
            for axis, line in enumerate(axes)
        )
        return float(np.sqrt(np.mean(np.abs(laplacian) ** 2)))
