"""The cells between the domain and the box's edge, in which the extension has to fit."""

from __future__ import annotations

import math

from .._base.errors import InputError
from .._base.types import Bounds, Shape
from .._wavelets import Wavelet
from .grid import AXIS_NAMES, Grid

_ROUNDING = 1e-9  # of the box's side
_LARGEST_N = {1: 2**18, 2: 1024, 3: 128}  # that is worth suggesting


def margins(bounds: Bounds, box: Bounds) -> list[tuple[float, float]]:
    """For each axis, the shares of the box's side that lie below and above ``bounds``."""
    return [
        (max(start - low, 0) / (high - low), max(high - end, 0) / (high - low))
        for (start, end), (low, high) in zip(bounds, box, strict=True)
    ]


def compact_n(bounds: Bounds, box: Bounds, wavelet: Wavelet, cells: int = 1) -> Shape:
    """The smallest n at which no function that meets the domain reaches the outermost ``cells``.

    An axis without any margin gets an n that no grid has.
    """
    needed = wavelet._father.width - 1 + cells
    shares = [max(min(pair) - _ROUNDING, 2.0**-60) for pair in margins(bounds, box)]
    return tuple(2 ** math.ceil(math.log2(max(needed, 1) / share)) for share in shares)


def n_with_room(bounds: Bounds, grid: Grid, wavelet: Wavelet) -> Shape:
    """The grid's n, raised as far as a compact extension needs and refinement may go."""
    wanted = compact_n(bounds, grid.box, wavelet)
    return tuple(
        max(n, min(size, _LARGEST_N[grid.ndim])) for n, size in zip(grid.n, wanted, strict=True)
    )


def check_room(bounds: Bounds, grid: Grid, wavelet: Wavelet) -> tuple[str, ...]:
    """Refuse a grid on which no extension is 0 at the box's edge; warn if it is 0 only there."""
    wanted = compact_n(bounds, grid.box, wavelet)
    tight = [axis for axis, n in enumerate(grid.n) if n < wanted[axis]]
    if not tight:
        return ()
    along = " and ".join(AXIS_NAMES[axis] for axis in tight)
    size = max(wanted[axis] for axis in tight)
    remedy = (
        f"Use n = {size} or more, a larger box or a shorter wavelet."
        if size <= _LARGEST_N[grid.ndim]
        else 'Use a larger box, or outside="smooth".'
    )
    least = compact_n(bounds, grid.box, wavelet, cells=0)
    if any(grid.n[axis] < least[axis] for axis in tight):
        raise InputError(
            f"The box leaves no room for a compact extension along {along}: {wavelet.name} needs "
            f"{wavelet._father.width} cell(s) between the domain and each edge. {remedy}",
            "outside",
        )
    return (
        f"The box leaves so little room along {along} that the compact extension reaches 0 only "
        f"at its very edge. {remedy}",
    )
