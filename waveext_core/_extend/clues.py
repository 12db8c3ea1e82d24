"""What foretells the error of a filled cell."""

from __future__ import annotations

import numpy as np

from .._base.types import Array
from .axis import expand, reduce
from .multigrid import _subdivision

USUAL_WEIGHTS = np.array([0.3, 0.4, 0.3, 0.3])


def clues(
    filled: Array, known: Array, distances: Array, wraps: tuple[bool, ...], cells: Array
) -> Array:
    """Logarithms, one row for each clue, at these flat indices."""
    rough = np.zeros(filled.shape)
    for axis in range(filled.ndim):
        head = (slice(None),) * axis
        bend = np.abs(np.diff(filled, 2, axis))
        rough[*head, 1:-1] += bend
    parts = [filled.real, filled.imag] if np.iscomplexobj(filled) else [filled]
    levels = [np.array([np.ones(known.shape), rough, np.abs(filled) ** 2, *parts]) * known]
    transfers = []
    while max(levels[-1].shape[1:]) > 1:
        axes = zip(levels[-1].shape[1:], wraps, strict=True)
        transfers.append(
            [
                None,
                *(
                    _subdivision(n, (n + 1) // 2, w, np.dtype(float)) if n > 1 else None
                    for n, w in axes
                ),
            ]
        )
        levels.append(reduce(transfers[-1], levels[-1]))
    rows = [np.log(np.maximum(distances.reshape(-1)[cells], 0.1))]
    own = np.array([part.reshape(-1)[cells] for part in parts])
    for reach in (0.3, 3.0):
        means = levels[-1][1:] / levels[-1][0]
        for level, transfer in zip(levels[-2::-1], transfers[::-1], strict=True):
            prior = reach * known.mean() * known.size / level[0].size
            means = (level[1:] + prior * expand(transfer, means)) / (level[0] + prior)
        means = means.reshape(len(means), -1)[:, cells]
        spread = np.maximum(means[1] - (means[2:] ** 2).sum(0), 0) + ((means[2:] - own) ** 2).sum(0)
        rows.append(np.log(spread + 1e-14) / 2)
    rows.append(np.log(means[0] + 1e-14))
    return np.array(rows)
