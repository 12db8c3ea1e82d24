"""The base class of domains, and their set operations."""

from __future__ import annotations

import functools
import itertools
import math
import reprlib
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import ApproximationWarning, InputError
from .._base.types import Array, Bounds
from .arcs import Arcs
from .boundary import Boundary, along_arcs, at_ends, intervals_of
from .contours import LATTICE, TRACED, traced_arcs
from .overlay import EXACT, overlay

MAX_PIECES = 10_000
OPERATORS = ("|", "&", "-")
_POINTS_AT_ONCE = 1 << 18
_LINE_PROBES = 1 << 16
_MOST_HIDDEN = 128
_UFUNCS = {
    **{"union": "|", "intersection": "&", "difference": "-"},
    **{"bitwise_or": "|", "bitwise_and": "&", "subtract": "-"},
}

T = TypeVar("T")


class Domain(ABC):
    """A closed, bounded set in one to three dimensions.

    Domains combine with ``|`` (union), ``&`` (intersection) and ``-`` (difference).

    Attributes
    ----------
    bounds : tuple of (float, float)
        One ``(low, high)`` per axis, enclosing the domain.

    Examples
    --------
    >>> import waveext_core as wx
    >>> ring = wx.Disk((0, 0), 2) - wx.Disk((0, 0), 1)
    >>> ring.contains([0, 1, 2, 3], 0).tolist()
    [False, True, True, False]
    """

    bounds: Bounds
    _is_traced = False  # whether only ``contains`` tells where the boundary is
    _lost_near: complex | None = None  # where tracing could not follow it

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.bounds)

    def contains(self, *coords: ArrayLike) -> Array:
        """Whether each point lies in the domain or on its edge.

        Takes one array per axis. They broadcast, and sparse meshgrids are fastest.
        """
        if len(coords) != self.ndim:
            raise InputError(
                f"A {self.ndim}-D domain takes one array of coordinates per axis "
                f"({', '.join('xyz'[: self.ndim])}), but got {len(coords)}.",
                "domain",
            )
        arrays = [np.asarray(axis, dtype=float) for axis in coords]
        shape = np.broadcast_shapes(*(axis.shape for axis in arrays))
        if 0 in shape:
            return np.zeros(shape, dtype=bool)
        arrays = [np.array(axis, copy=None, ndmin=max(1, len(shape))) for axis in arrays]
        with np.errstate(over="ignore", invalid="ignore"):
            return self._test(arrays, edge=True).reshape(shape)

    def boundary(self, spacing: float) -> Boundary:
        """Points on the boundary of a 1-D or 2-D domain, with normals and quadrature weights.

        Parameters
        ----------
        spacing : float
            The largest distance between neighbouring points. It plays no part in 1-D.

        Returns
        -------
        points, normals, weights
            A named tuple of arrays of shapes (m, d), (m, d) and (m,). The normals point outwards
            and have length 1. ``weights @ g(points)`` is the integral of g over the boundary.

        Examples
        --------
        >>> import waveext_core as wx
        >>> points, normals, weights = wx.Disk((0, 0), 1).boundary(0.1)
        >>> round(float(weights @ (points * normals).sum(axis=1)) / 2, 12)  # the area
        3.14159265359
        """
        if isinstance(spacing, bool) or not isinstance(spacing, Real) or not float(spacing) > 0:
            raise InputError(
                f"spacing must be a positive number, not {reprlib.repr(spacing)}.", "spacing"
            )
        if self.ndim == 3:
            raise InputError(
                "The boundary of a 3-D domain is a surface, which boundary does not give. It "
                "works in 1-D and 2-D.",
                "domain",
            )
        if self.ndim == 1:
            return at_ends(self._intervals(*self.bounds[0], _LINE_PROBES))
        result = along_arcs(self._arcs, float(spacing))
        lost = (piece._lost_near for piece in pieces_of(self))
        if (place := next((place for place in lost if place is not None), None)) is not None:
            warnings.warn(
                f"The boundary of the Region could not be followed near ({place.real:.6g}, "
                f"{place.imag:.6g}): it is too thin or too rough there, and is given only to "
                f"about 1/{LATTICE - 1} of its bounds. Tighten the bounds, or use a Polygon or "
                "a Curve.",
                ApproximationWarning,
                stacklevel=2,
            )
        return result

    @functools.cached_property
    def _arcs(self) -> Arcs:
        """The boundary of a 2-D domain."""
        return self._trace()

    def _trace(self) -> Arcs:
        """Finds `_arcs`. Shapes that know their boundary override this."""
        lines = [np.linspace(low, high, LATTICE) for low, high in self.bounds]
        for outside in (False, True):  # lines through the islands and holes between the others
            hidden = self._hidden(lines, outside)
            hidden = hidden[:, :: 1 + hidden.shape[1] // _MOST_HIDDEN]
            lines = [np.union1d(line, more) for line, more in zip(lines, hidden, strict=True)]
        arcs, self._lost_near = traced_arcs(self, *lines)
        return arcs

    def _arcs_near(self, bounds: Bounds) -> Arcs:
        """The boundary of a shape that equals this one in and around ``bounds``."""
        return self._arcs

    def _hidden(self, lines: Sequence[Array], outside: bool) -> Array:
        """Points, one row an axis, in parts of it or its ``outside`` that a lattice misses."""
        return np.empty((self.ndim, 0))

    def _walls(self) -> Array:
        """Where along x the domain is known to begin or end."""
        return np.array(self.bounds[0])

    def _intervals(self, low: float, high: float, probes: int) -> Array:
        """The (m, 2) intervals of a 1-D domain between two numbers."""
        walls = np.concatenate([piece._walls() for piece in pieces_of(self)])
        marks = np.union1d(np.linspace(low, high, probes + 1), walls.clip(low, high))
        return intervals_of(self, marks)

    @abstractmethod
    def _test(self, coords: Sequence[Array], edge: bool) -> Array:
        """A new bool array of the broadcast shape; ``edge`` is the answer on the boundary.

        The arrays in ``coords`` are non-empty and have the same number of axes, at least one.
        """

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """A description that JSON can hold. Raises TypeError if it needs a Python callable."""

    def __or__(self, other: DomainLike) -> Domain:
        return _combined("|", self, other)

    def __and__(self, other: DomainLike) -> Domain:
        return _combined("&", self, other)

    def __sub__(self, other: DomainLike) -> Domain:
        return _combined("-", self, other)

    def __ror__(self, other: DomainLike) -> Domain:
        return _combined("|", other, self)

    def __rand__(self, other: DomainLike) -> Domain:
        return _combined("&", other, self)

    def __rsub__(self, other: DomainLike) -> Domain:
        return _combined("-", other, self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """A Shapely geometry or an array on the left of an operator comes here."""
        if method != "__call__" or options or ufunc.__name__ not in _UFUNCS:
            return NotImplemented
        return _combined(_UFUNCS[ufunc.__name__], *inputs)


class HasGeoInterface(Protocol):
    @property
    def __geo_interface__(self) -> Any: ...


DomainLike = Domain | HasGeoInterface | Mapping[str, Any] | Sequence[float]


@functools.singledispatch
def converted(value: Any) -> Domain | None:
    """The domain that ``value`` stands for, if any. `conversion` registers the other kinds."""
    return None


converted.register(Domain, lambda domain: domain)


def _combined(operator: str, left: Any, right: Any) -> Any:
    a, b = converted(left), converted(right)
    return NotImplemented if a is None or b is None else Combination(operator, a, b)


class Combination(Domain):
    """Two domains joined by a set operation. Nothing here recurses, so chains may be long."""

    def __init__(self, operator: str, left: Domain, right: Domain) -> None:
        if left.ndim != right.ndim:
            raise InputError(
                f"A {left.ndim}-D domain cannot be combined with a {right.ndim}-D one.", "domain"
            )
        self.operator, self.left, self.right = operator, left, right
        self.pieces: int = _pieces(left) + _pieces(right)
        if self.pieces > MAX_PIECES:
            raise InputError(
                f"A domain holds at most {MAX_PIECES:,} pieces. Use a Region for more.", "domain"
            )
        self.bounds = _combined_bounds(operator, left.bounds, right.bounds)
        self._is_traced = left._is_traced or right._is_traced

    def fold(self, piece: Callable[[Domain, int], T], join: Callable[[str, T, T], T]) -> T:
        """Evaluate from the leaves up. ``piece`` is told how many cuts its leaf is part of."""
        results: list[T] = []
        # A domain comes with its count of cuts, an operator with whether its operands are swapped.
        pending: list[tuple[Domain | str, int]] = [(self, 0)]
        while pending:
            node, tag = pending.pop()
            if isinstance(node, str):
                results[-2:] = [join(node, *(results[:-3:-1] if tag else results[-2:]))]
            elif isinstance(node, Combination):
                operands = [(node.right, tag + (node.operator == "-")), (node.left, tag)]
                # Taking the larger operand first keeps only log(pieces) results alive.
                swapped = _pieces(node.right) > _pieces(node.left)
                pending += [(node.operator, swapped), *(operands[::-1] if swapped else operands)]
            else:
                results.append(piece(node, tag))
        return results[0]

    def steps(self) -> Iterator[Domain | str]:
        """The pieces and operators in postfix order."""
        pending: list[Domain | str] = [self]
        while pending:
            node = pending.pop()
            if isinstance(node, Combination):
                pending += [node.operator, node.right, node.left]
            else:
                yield node

    def _test(self, coords: Sequence[Array], edge: bool) -> Array:
        inside, on_cuts = self._test_pieces(coords)
        # The edge of a cut stays only where something is left beside it. Otherwise cutting a
        # corner flush out of a square would leave the corner's two outer edges behind.
        on_cuts = on_cuts[inside.flat[on_cuts]]
        if on_cuts.size:
            index = np.unravel_index(on_cuts, inside.shape)
            points = [np.broadcast_to(axis, inside.shape)[index] for axis in coords]
            inside[index] = self._has_neighbour(points)
        return inside

    def _trace(self) -> Arcs:
        pieces = {id(piece): piece for piece in pieces_of(self)}
        numbers = {key: number for number, key in enumerate(pieces)}

        def operation(holds: Callable[[int], Array]) -> Array:
            return self.fold(lambda piece, _: holds(numbers[id(piece)]), _join_masks)

        shapes = [piece._arcs_near(self.bounds) for piece in pieces.values()]
        return overlay(shapes, operation, self.bounds, TRACED if self._is_traced else EXACT)

    def _test_pieces(self, coords: Sequence[Array]) -> tuple[Array, Array]:
        """Membership if every cut leaves its edge, and the flat indices of those edges."""
        edges = [np.empty(0, dtype=np.intp)]

        def piece(domain: Domain, cuts: int) -> Array:
            inside = domain._test(coords, edge=cuts % 2 == 0)
            if cuts:
                other = domain._test(coords, edge=cuts % 2 == 1)
                edges.append(np.flatnonzero(np.not_equal(other, inside, out=other)))
            return inside

        return self.fold(piece, _join_masks), np.unique(np.concatenate(edges))

    def _has_neighbour(self, points: Sequence[Array]) -> Array:
        reach = [
            max(1e-9 * (high - low), 1024 * np.spacing(max(-low, high)))
            for low, high in self.bounds
        ]
        probes = [
            axis[:, None] + step * direction
            for axis, step, direction in zip(points, reach, _directions(self.ndim), strict=True)
        ]
        inside, on_cuts = self._test_pieces(probes)
        inside.flat[on_cuts] = False
        return np.logical_or.reduce(inside, axis=1)

    def to_dict(self) -> dict[str, Any]:
        steps = [step if isinstance(step, str) else step.to_dict() for step in self.steps()]
        return {"type": "combination", "steps": steps}

    def __reduce__(self) -> tuple[Any, ...]:
        return from_steps, (list(self.steps()),)

    def __repr__(self) -> str:
        if self.pieces > 12:
            return f"<{self.ndim}-D domain of {self.pieces} pieces within {list(self.bounds)}>"
        text = self.fold(lambda domain, _: repr(domain), lambda op, a, b: f"({a} {op} {b})")
        return text[1:-1]


def pieces_of(domain: Domain) -> list[Domain]:
    """The shapes that a domain is made of."""
    steps = domain.steps() if isinstance(domain, Combination) else [domain]
    return [step for step in steps if isinstance(step, Domain)]


def from_steps(steps: Iterable[Domain | str]) -> Domain:
    """The inverse of `Combination.steps`."""
    stack: list[Domain] = []
    for step in steps:
        if isinstance(step, Domain):
            stack.append(step)
        elif step in OPERATORS and len(stack) >= 2:
            stack[-2:] = [Combination(step, stack[-2], stack[-1])]
        else:
            raise InputError("Each of |, & and - must follow the two domains it joins.", "domain")
    if len(stack) != 1:
        raise InputError("The steps of a combination must join into one domain.", "domain")
    return stack[0]


def blocks(result: Array, coords: Sequence[Array]) -> Iterator[tuple[Array, list[Array]]]:
    """Views of ``result`` with their coordinates, small enough to keep temporaries in cache."""
    rows = max(1, _POINTS_AT_ONCE // math.prod(result.shape[1:]))
    for start in range(0, len(result), rows):
        part = slice(start, start + rows)
        yield result[part], [axis[part] if len(axis) > 1 else axis for axis in coords]


def all_of(masks: Iterable[Array]) -> Array:
    """The broadcast conjunction of bool arrays."""
    return functools.reduce(np.logical_and, masks)


def within(bounds: Bounds, coords: Sequence[Array], edge: bool = True) -> Array:
    """Whether points lie in a box."""
    below = np.less_equal if edge else np.less
    return all_of(
        below(low, axis) & below(axis, high)
        for axis, (low, high) in zip(coords, bounds, strict=True)
    )


def _pieces(domain: Domain) -> int:
    return domain.pieces if isinstance(domain, Combination) else 1


def _join_masks(operator: str, left: Array, right: Array) -> Array:
    join = {"|": np.logical_or, "&": np.logical_and, "-": np.greater}[operator]
    return join(left, right, out=left)


def _combined_bounds(operator: str, left: Bounds, right: Bounds) -> Bounds:
    if operator == "-":
        return left
    pairs = list(zip(left, right, strict=True))
    if operator == "|":
        return tuple((min(a[0], b[0]), max(a[1], b[1])) for a, b in pairs)
    bounds = tuple((max(a[0], b[0]), min(a[1], b[1])) for a, b in pairs)
    if any(low >= high for low, high in bounds):
        raise InputError(
            f"The intersection is empty: one domain lies within {list(left)} and the other "
            f"within {list(right)}. Use | to join domains that do not overlap.",
            "domain",
        )
    return bounds


@functools.cache
def _directions(ndim: int) -> Array:
    """Unit vectors all round, as columns, skewed so that none runs along an axis or diagonal."""
    lattice = np.array([p for p in itertools.product((-1, 0, 1), repeat=ndim) if any(p)]).T
    skew = np.array([[1, -0.31, 0.13], [0.31, 1, -0.23], [-0.13, 0.23, 1]])[:ndim, :ndim]
    directions = skew @ lattice
    return directions / np.linalg.norm(directions, axis=0)
