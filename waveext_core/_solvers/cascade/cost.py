"""What the cascade will take, from the size of the grid and of the strip."""

from __future__ import annotations

import math

from ..._discrete.budget import Cost
from ..._discrete.setup import Setup


def cost(setup: Setup) -> Cost:
    """Fitted to disks and balls, where it is right within a factor of about three."""
    grid, wavelet = setup.grid, setup.wavelet
    support = len(wavelet.h) - 1
    reach = max(support - 1, wavelet.order)
    thickness = support + 1
    strip = min(setup.census.boundary * thickness / max(support - 0.5, 0.5), grid.unknowns)
    stencil = math.prod(min(2 * support - 1, n) for n in grid.n) + 2 * grid.ndim
    patch = math.prod(support * q for q in grid.q)

    if grid.ndim == 3:  # the top separator of a surface, which rules nested dissection
        front = min(reach * math.sqrt(4 * thickness * strip), 0.6 * strip)
        flops, factor = 8 * front**3, 0.55 * strip * front + 2 * front**2
    else:
        front = min(3 * thickness * reach if grid.ndim == 2 else 2 * reach, strip)
        flops, factor = 2 * strip * front**2, 2 * strip * front

    # Wide wavelets resolve f later, so more levels repeat their solve with another damping.
    repeats = 1 + support / 4
    seconds = (
        0.02
        + 4e-8 * grid.size
        + 4e-7 * grid.unknowns
        + strip * (1.5e-7 * stencil + 1e-8 * patch * repeats)
        + flops * repeats / 5e10
    )
    memory = 40 * grid.size + 64 * grid.unknowns + 60 * strip * stencil + 8 * factor
    return Cost(seconds, memory)
