"""What every function on a box can do, however it is represented."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array, Bounds, Shape
from .._discrete.grid import AXIS_NAMES, Grid, inside
from .._discrete.room import margins
from .._domains import Domain
from .._domains.probes import probe_points
from .arithmetic import Arithmetic
from .extrema import highest
from .integration import integrate_cells, integrate_samples, measure
from .refit import Approximator
from .search import Cells, scan_axes
from .zero_curves import curves
from .zeros import points

_MOST_CELLS = 2**16  # to integrate a square over one by one, which is exact but slow
_PEAK_PROBES = 16
_ZERO = 1e-13  # of the peak: what a round trip through wavelet coefficients leaves of 0

Derived = TypeVar("Derived", bound="BoxFunction")


class BoxFunction(Arithmetic):
    """A function on a ``box``. Its extrema, roots and integrals are those on its ``domain``."""

    refine = "uniform"
    error_estimate: float | None = None
    notes: tuple[str, ...] = ()
    _approximator: Approximator | None = None

    def __init__(self, box: Bounds, domain: Domain) -> None:
        self.box, self.domain = box, domain
        self.axis_names = tuple(AXIS_NAMES[: len(box)])  # labelled data bring their own

    @property
    @abstractmethod
    def n(self) -> Shape:
        """Basis functions per axis."""

    @property
    def ndim(self) -> int:
        return len(self.box)

    @abstractmethod
    def __call__(self, *coordinates: ArrayLike) -> Any: ...

    @abstractmethod
    def on_grid(self, *axes: ArrayLike) -> Array: ...

    @abstractmethod
    def derivative(self, axis: int | str = 0, order: int = 1) -> BoxFunction: ...

    @abstractmethod
    def integral(self) -> Any: ...

    @abstractmethod
    def _cells(self) -> Cells:
        """Disjoint cells that cover the domain, on each of which this is one polynomial."""

    @property
    @abstractmethod
    def _degree(self) -> int:
        """Of those polynomials, along each axis."""

    @property
    @abstractmethod
    def _is_rough(self) -> bool:
        """Whether it has jumps or a fractal graph."""

    @abstractmethod
    def _estimated_error(self) -> float:
        """From the function alone, by how much it may miss the one that it stands for."""

    @cached_property
    def _error(self) -> float:
        """The size of the function's own error. An operation sets it from its operands'."""
        rounding = 4 * np.spacing(self._peak)
        return float(max(self._estimated_error(), rounding))

    @cached_property
    def _peak(self) -> float:
        """About the largest magnitude on the domain."""
        axes = scan_axes(self, self.domain.bounds, 1)
        on_grid = np.abs(self.on_grid(*axes)).max(where=inside(self.domain, axes), initial=0)
        probes = probe_points(self.domain, self.box, (_PEAK_PROBES,) * self.ndim)
        return float(np.abs(self(*probes)).max(initial=on_grid))

    @property
    def _is_complex(self) -> bool:
        return np.iscomplexobj(self(*np.mean(self.box, axis=1)))

    @property
    def _is_compact(self) -> bool:
        """Whether it is 0 in the cells at the box's edge, as with ``outside="compact"``.

        That is read from the values, so it holds for sums, derivatives and loaded fits too.
        """
        # The paper's solvers leave zeros there for lack of samples.
        if getattr(self, "solver", "cascade") != "cascade" or not self._peak:
            return False
        lines = [np.linspace(*bounds, _PEAK_PROBES + 1) for bounds in self.box]
        for axis, ((low, high), n) in enumerate(zip(self.box, self.n, strict=True)):
            ends = np.array([low, high]) + np.array([1, -1]) * (high - low) / (3 * n)
            faces = self.on_grid(*lines[:axis], ends, *lines[axis + 1 :])
            if np.abs(faces).max() > _ZERO * self._peak:
                return False
        pairs = margins(self.domain.bounds, self.box)
        return all(min(pair) * n > 0.5 for pair, n in zip(pairs, self.n, strict=True))

    def _derived(self, result: Derived) -> Derived:
        """Hands on what a function that is computed from this one keeps."""
        result.axis_names, result._approximator = self.axis_names, self._approximator
        return result

    def gradient(self) -> tuple[BoxFunction, ...]:
        """The exact derivative along each axis."""
        return tuple(self.derivative(axis) for axis in range(self.ndim))

    def laplacian(self) -> BoxFunction:
        """The exact sum of the second derivatives."""
        terms = [self.derivative(axis, 2) for axis in range(self.ndim)]
        return terms[0] if self.ndim == 1 else Sum(terms)

    def mean(self) -> Any:
        """The integral over the domain, divided by the domain's length, area or volume."""
        return self.integral() / measure(self.domain)

    def norm(self) -> float:
        """The square root of the integral of ``|fit|²`` over the domain."""
        corner = [np.linspace(*span, 33) for span in self.domain.bounds]
        scale = float(np.abs(self.on_grid(*corner)).max()) or 1.0  # squares could overflow

        if self.refine == "uniform" and (self.ndim == 3 or math.prod(self.n) > _MOST_CELLS):
            grid = Grid(self.box, self.n, (4 if math.prod(self.n) <= 2**18 else 2,) * self.ndim)
            squares = np.abs(self.on_grid(*grid.axes()) / scale) ** 2
            return scale * math.sqrt(max(integrate_samples(squares, self.box, self.domain), 0))

        def square(*coordinates: Array) -> Array:
            return np.abs(self(*coordinates) / scale) ** 2

        parts = (integrate_cells(square, self.domain, *c, 2 * self._degree) for c in self._cells())
        return scale * math.sqrt(max(sum(parts), 0))

    def max(self) -> float:
        """The largest value on the domain, its boundary included."""
        return float(self(*self._extreme(1)))

    def min(self) -> float:
        """The smallest value on the domain, its boundary included."""
        return float(self(*self._extreme(-1)))

    def argmax(self) -> Any:
        """Where `max` is reached: a number in 1-D, otherwise an array of coordinates."""
        return np.squeeze(self._extreme(1))[()]

    def argmin(self) -> Any:
        """Where `min` is reached: a number in 1-D, otherwise an array of coordinates."""
        return np.squeeze(self._extreme(-1))[()]

    def roots(self) -> Any:
        """The zeros on the domain: an ascending array in 1-D, a list of (m, 2) curves in 2-D."""
        self._require_real("roots")
        if self.ndim == 3:
            raise InputError(
                "The zeros of a 3-D function are surfaces, which roots does not give. Take a "
                "slice: approximate(lambda x, y: fit(x, y, z), ...)."
            )
        return points(self) if self.ndim == 1 else curves(self)

    def plot(self, resolution: int = 400) -> Any:
        """A HoloViews picture over the box with the domain marked; in 3-D, of slices along z."""
        from .plotting import picture

        return picture(self.on_grid, self.box, self.domain, resolution)

    def _extreme(self, sign: int) -> Array:
        self._require_real("a largest or smallest value")
        return highest(self, sign)

    def _require_real(self, wanted: str) -> None:
        if self._is_complex:
            raise InputError(
                f"Only a real function can be searched for {wanted}. Use abs(fit), "
                "np.real(fit) or np.imag(fit)."
            )

    def _axis_index(self, axis: int | str) -> int:
        if isinstance(axis, str) and axis in self.axis_names:
            return self.axis_names.index(axis)
        if isinstance(axis, Integral) and -self.ndim <= int(axis) < self.ndim:
            return int(axis) % self.ndim
        raise InputError(
            f"axis must be 0 to {self.ndim - 1} or one of {', '.join(self.axis_names)}, "
            f"not {axis!r}.",
            "axis",
        )


class Sum(BoxFunction):
    """Derivatives of one fit, which share its cells but not a basis."""

    def __init__(self, terms: Sequence[BoxFunction]) -> None:
        super().__init__(terms[0].box, terms[0].domain)
        self.terms, self.refine = terms, terms[0].refine
        terms[0]._derived(self)

    def __repr__(self) -> str:
        return f"<Sum of {len(self.terms)} derivatives on {self.box}>"

    @property
    def n(self) -> Shape:
        return self.terms[0].n

    def __call__(self, *coordinates: ArrayLike) -> Any:
        return sum(term(*coordinates) for term in self.terms)

    def on_grid(self, *axes: ArrayLike) -> Array:
        return np.sum([term.on_grid(*axes) for term in self.terms], axis=0)

    def derivative(self, axis: int | str = 0, order: int = 1) -> Sum:
        return Sum([term.derivative(axis, order) for term in self.terms])

    def integral(self) -> Any:
        return sum(term.integral() for term in self.terms)

    def _cells(self) -> Cells:
        return self.terms[0]._cells()

    @property
    def _degree(self) -> int:
        return max(term._degree for term in self.terms)

    @property
    def _is_rough(self) -> bool:
        return False

    def _estimated_error(self) -> float:
        return sum(term._error for term in self.terms)

    def _part(self, part: Callable[[Array], Array]) -> Sum:
        return Sum([term._part(part) for term in self.terms])

    def _linear(self, weight: complex, other: Any, other_weight: complex) -> Sum | None:
        if isinstance(other, Arithmetic):
            return None
        first, *rest = (term * weight for term in self.terms)
        return Sum([first + other * other_weight, *rest])
