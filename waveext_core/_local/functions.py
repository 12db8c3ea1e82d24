"""Locally refined fits, and their derivatives, as functions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array, Bounds, Shape
from .._discrete.accuracy import Error
from .._discrete.grid import Grid
from .._discrete.sampling import Function, Sampler
from .._domains import Domain
from .._functions import storage
from .._functions.approximation import Approximation
from .._functions.arithmetic import common_domain
from .._functions.expansion import Expansion
from .._functions.function import BoxFunction
from .._functions.integration import integrate_cells
from .._functions.refit import Approximator
from .._functions.search import Cells
from .._wavelets import Wavelet
from .hierarchy import Hierarchy, Terms
from .indices import IndexSet
from .probing import landmarks_of, probe
from .samples import Samples, coordinates_of, midpoints


class LevelCoefficients(NamedTuple):
    """The coefficients of one level, with the middles of their supports as an (m, d) array."""

    n: Shape
    centres: Array
    values: Array


class LocalExpansion(Expansion):
    """A uniform expansion, whose size is ``n``, plus corrections on finer levels."""

    refine = "local"

    def __init__(self, hierarchy: Hierarchy, box: Bounds, domain: Domain) -> None:
        Expansion.__init__(self, hierarchy.base, hierarchy.fathers, box, domain)
        self._hierarchy = hierarchy

    def __repr__(self) -> str:
        return f"<Expansion with {self._hierarchy.depth + 1} levels on {self.box}>"

    def __call__(self, *coordinates: ArrayLike) -> Any:
        """The values at points anywhere in the box. Coordinate arrays broadcast."""
        values = np.asarray(super().__call__(*coordinates), order="C")
        self._hierarchy.correct(values, self._in_cells(coordinates))
        return values[()]

    def on_grid(self, *axes: ArrayLike) -> Array:
        """The values on a tensor grid, indexed ``[x, y, z]``."""
        values = super().on_grid(*axes)
        self._hierarchy.correct(values, np.ix_(*(line.ravel() for line in self._in_cells(axes))))
        return values

    def derivative(self, axis: int | str = 0, order: int = 1) -> LocalExpansion:
        """The exact derivative along an axis, as a callable. ``cdfPQ`` has P − 1 of them."""
        super().derivative(axis, order)  # refuses what level 0 cannot do
        index, hierarchy = self._axis_index(axis), self._hierarchy
        for _ in range(order):
            hierarchy = hierarchy.differentiated(index, 1 / self._cell_widths(0)[index])
        return self._derived(LocalExpansion(hierarchy, self.box, self.domain))

    def integral(self) -> Any:
        """The integral over the domain."""
        total = super().integral()
        for level, terms in enumerate(self._hierarchy.corrections, 1):
            widths, cells = self._cell_widths(level), self._hierarchy.cells_under(terms.functions)
            lows = np.array(self.box)[:, 0] + cells.indices.T * widths
            if len(lows):
                total += integrate_cells(
                    self._correction(level, cells), self.domain, lows, widths, self._degree
                )
        return total

    def to_scipy(self) -> NoReturn:
        _refuse("to_scipy")

    def _cell_widths(self, level: int) -> Array:
        return np.diff(self.box)[:, 0] / self.n / 2**level

    def _correction(self, level: int, cells: IndexSet) -> Callable[..., Array]:
        """One level by itself, as a function on the cells that it changes."""
        hierarchy = self._hierarchy
        functions = hierarchy.functions_over(cells)
        terms = Terms(functions, hierarchy.corrections[level - 1].at(functions.indices))

        def values(*coordinates: Array) -> Array:
            positions = np.array(self._in_cells(coordinates)) * 2**level
            own = np.floor(positions).astype(np.int64)
            result, held = np.zeros(own.shape[1], terms.values.dtype), cells.find(own) >= 0
            result[held] = hierarchy.in_cells(terms, own[:, held], (positions - own)[:, held])
            return result

        return values

    def _cells(self) -> Cells:
        result, (first, last) = [], np.transpose(self.domain.bounds)
        for level, cells in enumerate(self._hierarchy.leaves()):
            widths = self._cell_widths(level)
            lows = np.array(self.box)[:, 0] + cells.T * widths
            if (near := ((lows < last) & (lows + widths > first)).all(axis=1)).any():
                result.append((lows[near], widths))
        return result

    def _linear(self, weight: complex, other: Any, other_weight: complex) -> Expansion | None:
        if not isinstance(other, BoxFunction):
            return self._with_levels(self._hierarchy.affine(weight, other_weight * other), [self])
        if not isinstance(other, Expansion) or _basis(other) != _basis(self):
            return None
        if isinstance(other, LocalExpansion):
            theirs = other._hierarchy
        else:
            theirs = Hierarchy(other._values, other._fathers)
        total = self._hierarchy.affine(weight, 0) + theirs.affine(other_weight, 0)
        return self._with_levels(total, [self, other])

    def _with_levels(self, hierarchy: Hierarchy, sources: Sequence[Expansion]) -> LocalExpansion:
        return self._derived(LocalExpansion(hierarchy, self.box, common_domain(sources)))

    def _part(self, part: Callable[[Array], Array]) -> LocalExpansion:
        levels = [Terms(functions, part(v)) for functions, v in self._hierarchy.corrections]
        return self._with_levels(Hierarchy(part(self._values), self._fathers, levels), [self])


class LocalApproximation(LocalExpansion, Approximation):
    """What ``approximate(..., refine="local")`` returns.

    ``n``, ``oversampling``, ``samples`` and ``residual`` are those of level 0, the uniform one.
    """

    def __init__(
        self,
        hierarchy: Hierarchy,
        wavelet: Wavelet,
        grid: Grid,
        domain: Domain,
        record: storage.Record,
        approximator: Approximator | None = None,
    ) -> None:
        Approximation.__init__(self, hierarchy.base, wavelet, grid, domain, record, approximator)
        self._hierarchy = hierarchy

    def __repr__(self) -> str:
        depth = self._hierarchy.depth
        facts = [
            self.wavelet.name,
            f"{self.kept} coefficients on {depth + 1} level{'s' * bool(depth)}",
        ]
        if self.error_estimate is not None:
            facts.append(f"relative error≈{self.error_estimate:.1e}")
        return f"<Approximation {', '.join(facts)} on {self.domain!r}>"

    @property
    def kept(self) -> int:
        """The number of coefficients on all levels."""
        return self._hierarchy.size

    @property
    def levels(self) -> list[LevelCoefficients]:
        """Where the coefficients are, coarse to fine. They weigh B-splines that sum to one."""
        father, corner = self.wavelet._father, np.array(self.box)[:, 0]
        uniform = (
            np.indices(self.n).reshape(self.ndim, -1).T + father.start + father.width / 2
        ) % self.n
        result = [
            LevelCoefficients(self.n, corner + uniform * self._cell_widths(0), self._values.ravel())
        ]
        for level, (functions, values) in enumerate(self._hierarchy.corrections, 1):
            centres = corner + (functions.indices.T + father.width / 2) * self._cell_widths(level)
            result.append(
                LevelCoefficients(tuple(n << level for n in self.n), centres, values.copy())
            )
        return result

    @property
    def coefficients(self) -> NoReturn:
        _refuse("coefficients", "Read levels")

    @property
    def scaling_coefficients(self) -> NoReturn:
        _refuse("scaling_coefficients", "Read levels")

    def with_coefficients(self, coefficients: ArrayLike) -> NoReturn:
        _refuse("with_coefficients")

    def compress(self, tol: float) -> NoReturn:
        _refuse("compress", "For fewer coefficients, fit again with a larger tol")

    def sample_points(self) -> Array:
        """The samples in the domain, of level 0 and under each finer term, as an (m, d) array."""
        parts = [super().sample_points()]
        for level, terms in enumerate(self._hierarchy.corrections, 1):
            cells = self._hierarchy.cells_under(terms.functions).indices
            lattice = _samples(self, 0, level).lattice(cells, [midpoints(self.ndim)] * self.ndim)
            parts.append(coordinates_of(lattice, np.nonzero(self.domain.contains(*lattice))).T)
        return np.vstack(parts)

    def max_error(self, f: Function) -> float:
        """The largest ``|fit − f|`` found in the cells of every level, and on the boundary."""
        return local_error(self, f).largest

    def _stored(self) -> storage.Stored:
        levels = [(functions.indices, values) for functions, values in self._hierarchy.corrections]
        return super()._stored()._replace(levels=levels)

    def _with_levels(self, hierarchy: Hierarchy, sources: Sequence[Expansion]) -> LocalExpansion:
        notes = tuple(dict.fromkeys(note for source in sources for note in source.notes))
        record = replace(self._record, residual=math.nan, error_estimate=None, notes=notes)
        domain = common_domain(sources)
        return self._derived(
            LocalApproximation(hierarchy, self.wavelet, self._grid, domain, record)
        )


def local_error(fit: LocalApproximation, f: Function) -> Error:
    """The largest error in the cells of every level and on the boundary, and where it is."""
    result, landmarks = Error(0.0, 0.0), landmarks_of(fit.domain, fit.box)
    for level, cells in enumerate(fit._hierarchy.leaves()):
        if cells.size:
            # Probing keeps the totals that it used, so it gets a hierarchy of its own.
            hierarchy, samples = fit._hierarchy.up_to(level), _samples(fit, f, level)
            errors = probe(hierarchy, samples, IndexSet(cells), landmarks, 0, 0)
            result = result.joined(errors.worst)
    return result


def up_to_level(fit: LocalApproximation, level: int) -> LocalApproximation:
    """The sum of the levels from 0 to ``level``."""
    record = replace(fit._record, error_estimate=None)
    hierarchy = fit._hierarchy.up_to(level)
    return fit._derived(LocalApproximation(hierarchy, fit.wavelet, fit._grid, fit.domain, record))


def _samples(fit: LocalApproximation, f: Function, level: int) -> Samples:
    return Samples(Sampler(f, fit.ndim), fit.domain, fit._grid, level, lambda: None)


def _basis(function: Expansion) -> object:
    shapes = [(father.is_spline, father.start, father.width) for father in function._fathers]
    return function.box, function.n, shapes


def _refuse(name: str, remedy: str = "") -> NoReturn:
    first = f"{remedy}; or resample" if remedy else "Resample"
    raise InputError(
        f"{name} needs one uniform grid, and this function is refined locally. {first} it with "
        "approximate(fit, fit.domain, n=...).",
        "refine",
    )
