"""Domains given by a condition."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array
from .._formula import Formula, parse_condition
from .base import Domain, blocks, within
from .checks import as_bounds
from .margins import hidden
from .pointwise import WRONG_KIND, mixes_points

_CHECKS = 128
_LINE_POINTS = 4097


class Region(Domain):
    """The points within ``bounds`` that meet a condition.

    Parameters
    ----------
    contains : str or callable
        An inequality in x, y and z, or a function of one array per axis that returns booleans.
        A function is only called at points within ``bounds``.
    bounds : sequence of (float, float)
        One ``(low, high)`` per axis.

    Examples
    --------
    >>> diamond = Region("|x| + |y| <= 1", [(-1, 1), (-1, 1)])
    >>> diamond.contains([0.5, 0.6], 0.5).tolist()
    [True, False]
    """

    _is_traced = True

    def __init__(self, contains: str | Callable[..., Any], bounds: ArrayLike) -> None:
        self.bounds = as_bounds(bounds)
        if isinstance(contains, str):
            contains = parse_condition(contains, self.ndim)
        if not callable(contains):
            raise InputError(
                'A Region needs an inequality such as "x^2 + y^2 <= 1" or a function '
                f"that returns booleans, not {reprlib.repr(contains)}.",
                "domain",
            )
        self._condition = contains
        self._is_checked = self._scalar_only = False

    @property
    def formula(self) -> Formula | None:
        """The condition, if it was given as text."""
        return self._condition if isinstance(self._condition, Formula) else None

    def _test(self, coords: Sequence[Array], edge: bool) -> Array:
        inside = within(self.bounds, coords)
        for block, block_coords in blocks(inside, coords):
            self._narrow(block, block_coords)
            if not edge:
                self._drop_edge(block, block_coords)
        return inside

    def _hidden(self, lines: Sequence[Array], outside: bool) -> Array:
        if (formula := self.formula) is None:
            return super()._hidden(lines, outside)
        return hidden(lambda *at: (-1 if outside else 1) * formula.margin(*at), lines)

    def _walls(self) -> Array:
        lines = [np.linspace(*self.bounds[0], _LINE_POINTS)]
        return np.hstack([self.bounds[0], *self._hidden(lines, False), *self._hidden(lines, True)])

    def _narrow(self, inside: Array, coords: Sequence[Array]) -> None:
        """Clear the points of ``inside`` that fail the condition."""
        if not inside.any():
            return
        if isinstance(self._condition, Formula):
            np.logical_and(inside, self._condition(*coords), out=inside)
        else:
            points = [np.broadcast_to(axis, inside.shape)[inside] for axis in coords]
            inside[inside] = self._call(points)

    def _drop_edge(self, inside: Array, coords: Sequence[Array]) -> None:
        """A condition does not tell where its edge is, so step a few roundings to each side."""
        for axis, (low, high) in enumerate(self.bounds):
            for sign in (-1, 1):
                moved = list(coords)
                moved[axis] = coords[axis] + sign * 4 * np.spacing(max(-low, high))
                inside &= (low <= moved[axis]) & (moved[axis] <= high)
                self._narrow(inside, moved)

    def _call(self, points: Sequence[Array]) -> Array:
        answer = None if self._scalar_only else self._call_on_arrays(points)
        if answer is None:
            try:
                answer = np.array(list(map(self._condition, *(axis.tolist() for axis in points))))
            except WRONG_KIND as error:
                raise InputError(
                    f"The Region's function failed when called with "
                    f"({', '.join('xyz'[: self.ndim])}): {error}. It must decide each point by "
                    "itself, whatever others it is given.",
                    "domain",
                ) from error
        if answer.shape not in ((), points[0].shape) or (
            answer.dtype != bool and not np.isin(answer, (0, 1)).all()
        ):
            raise InputError(
                "The Region's function must return True or False for each point, "
                f"as in `lambda x, y: x**2 + y**2 <= 1`; it returned {reprlib.repr(answer)}.",
                "domain",
            )
        return answer

    def _call_on_arrays(self, points: Sequence[Array]) -> Array | None:
        """None if the function is written for one point at a time, with `and`, `math` or a norm."""
        try:
            answer = np.asarray(self._condition(*(axis.copy() for axis in points)))
        except (TypeError, ValueError):
            return None
        if answer.ndim == 0:
            return None
        if not self._is_checked:
            self._scalar_only = mixes_points(self._condition, points, answer, _CHECKS)
            self._is_checked = len(points[0]) >= _CHECKS
        return None if self._scalar_only else answer

    def to_dict(self) -> dict[str, Any]:
        if not isinstance(self._condition, Formula):
            raise TypeError(
                "A Region given by a Python function cannot be stored. "
                'Write its condition as text, such as "x^2 + y^2 <= 1".'
            )
        bounds = [list(pair) for pair in self.bounds]
        return {"type": "region", "condition": self._condition.text, "bounds": bounds}

    def __repr__(self) -> str:
        condition = self._condition
        shown = condition.text if isinstance(condition, Formula) else condition
        return f"Region({shown!r}, {list(self.bounds)})"
