"""The offsets at which one function is coupled to others, and the tables behind the entries."""

from __future__ import annotations

import itertools
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._base.types import Array, Shape
from ..._splines.stencils import shift_products
from ..._wavelets import Wavelet


class Stencil(NamedTuple):
    """Offsets that are equal modulo n are merged. Those of overlapping functions come first."""

    offsets: Array  # one column each
    centre: int  # the column of no offset
    reach: list[int]
    products: list[Array]  # for each axis, φ(m)·φ(m − qδ) by sample m and offset δ
    lines: Array  # for each axis, the columns of the offsets from −order to order along it


@lru_cache(maxsize=256)
def stencil_for(wavelet: Wavelet, n: Shape, q: Shape) -> Stencil:
    order, origin = wavelet.order, (0,) * len(n)
    taps = [wavelet.sampled(step) for step in q]
    overlaps, products = zip(*map(shift_products, taps, q, n), strict=True)
    columns = {offset: i for i, offset in enumerate(itertools.product(*overlaps))}

    lines = [
        [
            columns.setdefault((*origin[:axis], step % size, *origin[axis + 1 :]), len(columns))
            for step in range(-order, order + 1)
        ]
        for axis, size in enumerate(n)
    ]
    reach = [max((len(own) - 1) // step, order) for own, step in zip(taps, q, strict=True)]
    every = np.array(list(columns), np.int32).T.copy()
    return Stencil(every, columns[origin], reach, list(products), np.array(lines))
