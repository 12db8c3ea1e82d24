"""The Wavelet class, which ties filters, functions, transforms and duals to a name."""

from __future__ import annotations

import math
from functools import cache, lru_cache
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array
from .._linalg.taps import Taps
from . import filters, names, transform
from .duals import dual_near
from .refinable import BSpline, Refinable
from .transform import Axes

MAX_OVERSAMPLING = 32
_MAX_DUAL_MARGIN = 32
_MAX_GRAPH_LEVEL = 16


def wavelets() -> list[str]:
    """The names of all wavelets.

    >>> wavelets()[:3]
    ['db1', 'db2', 'db3']
    """
    return [*names.DAUBECHIES, *names.CDF]


@cache
def _definition(name: str) -> tuple[Taps, Taps, Taps, Taps, Refinable]:
    if name in names.CDF:
        order = int(name[3])
        h, h_dual = filters.cdf_primal(order), filters.cdf_dual(order, int(name[4]))
        father: Refinable = BSpline(order, h.start)
    else:
        order = int(name[2:])
        h = h_dual = filters.daubechies(order)
        smoothness = filters.DAUBECHIES_SMOOTHNESS[order - 1]
        father = BSpline(1, 0) if order == 1 else Refinable(h.scaled(math.sqrt(2)), smoothness)
    return h, h_dual.alternating_flip(), h_dual, h.alternating_flip(), father


class Wavelet:
    """A Daubechies or Cohen–Daubechies–Feauveau (CDF) wavelet.

    Parameters
    ----------
    name
        ``"db1"`` to ``"db10"``, or ``"cdfPQ"`` with orders P and Q from 1 to 6, both even or
        both odd. Case and punctuation are free; ``"haar"`` and ``"bior3.3"`` work too.

    Attributes
    ----------
    name, family, order, dual_order
        The error of an approximation falls like n^−order.
    h, g, h_dual, g_dual
        Low- and high-pass filters, each with ``values`` and the index ``start`` of the first.

    Examples
    --------
    >>> float(Wavelet("bior3.3").phi(0.5))
    0.75
    """

    def __init__(self, name: str | Wavelet) -> None:
        self.name: str = name.name if isinstance(name, Wavelet) else names.canonical_name(name)
        self.family = "cdf" if self.name in names.CDF else "db"
        self.order = int(self.name[3] if self.family == "cdf" else self.name[2:])
        self.dual_order = int(self.name[4]) if self.family == "cdf" else self.order
        self.h, self.g, self.h_dual, self.g_dual, self._father = _definition(self.name)

    def __repr__(self) -> str:
        return f"Wavelet({self.name!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Wavelet) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)

    def __reduce__(self) -> tuple[type[Wavelet], tuple[str]]:
        return Wavelet, (self.name,)

    def phi(self, t: ArrayLike) -> Array:
        """The father function φ at any points."""
        return self._father(t)

    def psi(self, t: ArrayLike) -> Array:
        """The mother function ψ at any points."""
        doubled = 2 * np.asarray(t, dtype=float)
        return math.sqrt(2) * self._father(doubled[..., None] - self.g.indices) @ self.g.values

    def graph(self, level: int = 8, *, dual: bool = False) -> tuple[Array, Array, Array]:
        """Points 2^−level apart, with the father and the mother function there, for plotting.

        The primal functions are exact. Many CDF duals have no point values, so with ``dual``
        these are the ``level``-th iterates of the subdivision that defines them.
        """
        if not 1 <= level <= _MAX_GRAPH_LEVEL:
            raise InputError(f"level must be from 1 to {_MAX_GRAPH_LEVEL}, not {level}.", "level")
        h, g = (self.h_dual, self.g_dual) if dual else (self.h, self.g)
        low = min(h.start, (h.start + g.start) // 2)
        high = max(h.stop - 1, (h.stop + g.stop - 1) // 2)
        indices = np.arange(low * 2**level, high * 2**level + 1)
        t = indices / 2**level
        if not dual or self.family == "db":
            return t, self.phi(t), self.psi(t)
        return t, _subdivided(h, h, level).at(indices), _subdivided(g, h, level).at(indices)

    def sampled(self, oversampling: int) -> Taps:
        """The sequence φ(m / oversampling), without the zeros at its ends."""
        return _sampled(self, self._checked_oversampling(oversampling))

    def discrete_dual(self, oversampling: int, support: str | int = "shortest") -> Taps:
        """A sequence biorthogonal to the shifts of ``sampled(oversampling)``, of least norm.

        Parameters
        ----------
        support
            ``"shortest"``: the shortest window centred on the primal samples, as in the
            paper; its norm explodes with the order. ``"long"``: the primal's own window, with
            a small norm. A whole number: that many cells more on each side, smaller still.
        """
        q = self._checked_oversampling(oversampling)
        if isinstance(support, Integral) and 0 <= int(support) <= _MAX_DUAL_MARGIN:
            return _dual(self, q, q * int(support))
        if support not in ("shortest", "long"):
            raise InputError(
                f"The dual's support must be 'shortest', 'long' or a whole number of extra "
                f"cells up to {_MAX_DUAL_MARGIN}, not {support!r}.",
                "dual",
            )
        return _dual(self, q, 0 if support == "long" else -len(self.sampled(q)))

    def transform(self, array: ArrayLike, *, dual: bool = False, axes: Axes = None) -> Array:
        """Scaling coefficients to wavelet coefficients, coarse to fine along each axis.

        The transform W is periodic and goes to full depth along all ``axes``. With ``dual``,
        primal and dual filters change places, which gives the adjoint of W⁻¹.
        """
        low, high = (self.h, self.g) if dual else (self.h_dual, self.g_dual)
        return transform.analyse(array, low, high, axes)

    def inverse_transform(
        self, array: ArrayLike, *, dual: bool = False, axes: Axes = None
    ) -> Array:
        """Undo `transform`. With ``dual`` this is the adjoint of W."""
        low, high = (self.h_dual, self.g_dual) if dual else (self.h, self.g)
        return transform.synthesise(array, low, high, axes)

    def _checked_oversampling(self, q: int) -> int:
        if not isinstance(q, Integral) or not 1 <= q <= MAX_OVERSAMPLING:
            raise InputError(
                f"oversampling must be a whole number up to {MAX_OVERSAMPLING}, not {q!r}.",
                "oversampling",
            )
        if self.family == "db" and not transform.is_power_of_two(int(q)):
            raise InputError(
                f"Daubechies wavelets are sampled at dyadic points, so oversampling must be a "
                f"power of two, not {q}. Use 2, 4 or 8, or a CDF wavelet.",
                "oversampling",
            )
        return int(q)


@cache
def _sampled(wavelet: Wavelet, q: int) -> Taps:
    father = wavelet._father
    values = father.shifts(np.arange(q) / q).ravel()
    return Taps(values, q * father.start).trimmed()


@lru_cache(maxsize=256)
def _dual(wavelet: Wavelet, q: int, margin: int) -> Taps:
    return dual_near(wavelet.sampled(q), q, margin)


def _subdivided(first: Taps, h: Taps, level: int) -> Taps:
    values, start = math.sqrt(2) * first.values, first.start
    for _ in range(level - 1):
        spread = np.zeros(2 * len(values) - 1)
        spread[::2] = values
        values, start = np.convolve(spread, math.sqrt(2) * h.values), 2 * start + h.start
    return Taps(values, start)
