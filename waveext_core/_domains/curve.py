"""The domain inside a closed curve."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array
from .arcs import Arcs, evaluated, monotone, units_of
from .base import Domain
from .checks import as_bounds, as_numbers
from .interior import Interior
from .overlay import overlay
from .paths import followed
from .scanline import on_any_points


class Curve(Domain):
    """The area inside a closed curve, which may run either way, have corners and cross itself.

    Whatever the curve goes round is inside. The path is called only here: the domain keeps
    polynomials that follow it to rounding.

    Parameters
    ----------
    path : callable
        ``path(t)`` gives x and y for an array t.
    span : (float, float)
        The first and the last t, at which the path is at the same point.

    Examples
    --------
    >>> ellipse = Curve(lambda t: (2 * np.cos(t), np.sin(t)), (0, 2 * np.pi))
    >>> ellipse.contains([1.9, 1.9], [0, 0.5]).tolist()
    [True, False]
    """

    def __init__(self, path: Callable[..., Any], span: ArrayLike) -> None:
        if not callable(path):
            raise InputError(
                "A Curve needs a function of t such as `lambda t: (np.cos(t), np.sin(t))`, not "
                f"{reprlib.repr(path)}. For a list of points, use Polygon.",
                "path",
            )
        ends = as_numbers(span, "The first and last t of a curve", "span")
        if ends.shape != (2,) or np.ptp(ends) <= 1e6 * np.spacing(abs(ends).max()):
            raise InputError(
                "A Curve needs a first and a last t that clearly differ, such as (0, 2 * np.pi), "
                f"not {reprlib.repr(span)}.",
                "span",
            )
        self._adopt(followed(path, ends.min(), ends.max()))

    @classmethod
    def _of(cls, series: Array) -> Curve:
        """From the Chebyshev series of consecutive panels."""
        curve = cls.__new__(cls)
        curve._adopt(series)
        return curve

    def _adopt(self, series: Array) -> None:
        self._series = series
        samples = evaluated(series, np.arange(len(series))[:, None], np.linspace(-1, 1, 9))
        extent = as_bounds([(part.min(), part.max()) for part in (samples.real, samples.imag)])
        units = units_of(extent)
        rounding = np.spacing(np.abs(extent).max(axis=1))
        whole = Arcs.through(series, np.stack([samples[:, 0], np.roll(samples[:, 0], -1)], axis=1))
        whole = whole.scaled(1 / units)
        loop = monotone(whole.series, whole.ends, 1e-14 + (rounding / units).max()).scaled(units)
        self._arcs = overlay([loop], lambda holds: holds(0), extent, may_cross_themselves=True)
        if not len(self._arcs):
            raise InputError("The curve encloses nothing: it returns the way it went.", "path")
        self.bounds = as_bounds([(lows.min(), highs.max()) for lows, highs in self._arcs.spans])
        self._interior = Interior(self._arcs, self.bounds)

    def _trace(self) -> Arcs:
        return self._arcs

    def _test(self, coords: Sequence[Array], edge: bool) -> Array:
        tests = self._interior.on_grid, self._interior.at_points
        return on_any_points(coords, *(partial(test, edge=edge) for test in tests))

    def to_dict(self) -> dict[str, Any]:
        return {"type": "curve", "x": self._series.real.tolist(), "y": self._series.imag.tolist()}

    def __repr__(self) -> str:
        return f"<Curve within [{', '.join(f'({a:.6g}, {b:.6g})' for a, b in self.bounds)}]>"
