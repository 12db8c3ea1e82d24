"""Functions defined by a two-scale relation, evaluated at any point."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._base.types import Array
from .._linalg.taps import Taps

_TABLE_BITS = 13
_DIGIT_BITS = 8
_MANTISSA_BITS = 52


class Refinable:
    """The solution of φ(t) = Σ mask[k] φ(2t − k) with unit integral.

    It is supported on ``[start, start + width]``. ``smoothness`` is its Hölder exponent.
    """

    is_spline = False

    def __init__(self, mask: Taps, smoothness: float) -> None:
        self.mask, self.smoothness = mask, smoothness
        self.start, self.width = mask.start, len(mask) - 1

    def __getstate__(self) -> dict[str, object]:
        """Without the cached tables, which run to megabytes."""
        return {name: getattr(self, name) for name in ("mask", "smoothness", "start", "width")}

    def __call__(self, t: ArrayLike) -> Array:
        points = np.asarray(t, dtype=float)
        whole = np.floor(points) - self.start
        supported = (whole >= 0) & (whole < self.width)
        values = np.where(np.isnan(points), np.nan, 0.0)
        shifts = self.shifts(points[supported] % 1.0)
        values[supported] = shifts[whole[supported].astype(int), np.arange(shifts.shape[1])]
        return values[()]

    def shifts(self, fractions: Array) -> Array:
        """Row j holds φ(start + j + fractions), for fractions in [0, 1].

        Each binary digit of a fraction selects one of two matrices, whose product gives the
        values (Daubechies and Lagarias). Digits go eight at a time; the last ones come from
        a table, interpolated where the rest is below rounding.
        """
        bits = min(_MANTISSA_BITS, _MANTISSA_BITS / min(self.smoothness, 2))
        rest, digits = np.minimum(fractions, 1 - 2.0**-53), []
        for _ in range(math.ceil((bits - _TABLE_BITS) / _DIGIT_BITS)):
            if not (rest * 2**_TABLE_BITS % 1.0).any():
                break
            rest, digit = np.modf(rest * 2**_DIGIT_BITS)
            digits.append(digit.astype(int))
        rest, entry = np.modf(rest * 2**_TABLE_BITS)
        left, right = self._table[entry.astype(int)], self._table[entry.astype(int) + 1]
        values = left + rest[:, None] * (right - left)
        for digit in reversed(digits):
            values = np.einsum("pij,pj->pi", self._digit_matrices[digit], values)
        return np.ascontiguousarray(values.T)

    @cached_property
    def differentiated(self) -> Refinable:
        """The function χ with φ′(t) = χ(t) − χ(t − 1)."""
        quotient, _ = np.polydiv(self.mask.values, [0.5, 0.5])
        return Refinable(Taps(quotient, self.start), self.smoothness - 1)

    @cached_property
    def integrated(self) -> Refinable:
        """The function χ with χ′(t) = φ(t) − φ(t − 1)."""
        mask = Taps(np.convolve(self.mask.values, [0.5, 0.5]), self.start)
        return Refinable(mask, self.smoothness + 1)

    @cached_property
    def _bit_matrices(self) -> Array:
        j = np.arange(self.width)
        return np.array([self.mask.at(self.start + 2 * j[:, None] - j + bit) for bit in (0, 1)])

    @cached_property
    def _digit_matrices(self) -> Array:
        products = self._bit_matrices
        for _ in range(_DIGIT_BITS - 1):
            products = np.concatenate([matrix @ products for matrix in self._bit_matrices])
        return products

    @cached_property
    def _table(self) -> Array:
        # The values at the integers sum to one, are fixed by the two-scale relation, and
        # vanish at the end of the support.
        fixed = (self._bit_matrices[0] - np.eye(self.width))[1:, 1:]
        system = np.vstack([fixed, np.ones(self.width - 1)])
        integers = np.append(0.0, np.linalg.lstsq(system, np.eye(self.width)[-1])[0])
        table = integers[None]
        for _ in range(_TABLE_BITS):
            table = np.concatenate([table @ matrix.T for matrix in self._bit_matrices])
        return np.vstack([table, np.roll(integers, -1)])


class BSpline(Refinable):
    """The cardinal B-spline of an order (its degree plus one), continuous from the right."""

    is_spline = True

    def __init__(self, order: int, start: int) -> None:
        binomials = np.array([math.comb(order, k) for k in range(order + 1)])
        super().__init__(Taps(binomials / 2 ** (order - 1), start), order - 1)

    def shifts(self, fractions: Array) -> Array:
        values = np.ones((self.width, len(fractions)))
        for degree in range(1, self.width):  # de Boor's recurrence, in place
            values[degree] = (1 - fractions) * values[degree - 1]
            for j in range(degree - 1, 0, -1):
                values[j] *= fractions + j
                values[j] += (degree + 1 - j - fractions) * values[j - 1]
            values[0] *= fractions
        values /= math.factorial(self.width - 1)
        return values

    @cached_property
    def differentiated(self) -> Refinable:
        return BSpline(self.width - 1, self.start)

    @cached_property
    def integrated(self) -> Refinable:
        return BSpline(self.width + 1, self.start)
