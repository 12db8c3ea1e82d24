"""Recently used levels, so that another function on the same domain and grid reuses them."""

from __future__ import annotations

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Hashable

import numpy as np

from ..._base.types import Array
from ..._discrete.basis import ScalingBasis
from .level import Level

_MAX_BYTES = 1 << 29
_MAX_LEVELS = 64

_lock = threading.Lock()
_levels: OrderedDict[Hashable, Level] = OrderedDict()


def level_for(basis: ScalingBasis, mask: Array, on_domain: Array | None) -> Level:
    # Keyed by the mask, not the domain: a Region's callable may change its mind.
    key = (basis.wavelet, basis.n, basis.q, _digest(mask), _digest(on_domain))
    with _lock:
        level = _levels.pop(key, None)
    level = level or Level(basis, mask, on_domain)
    with _lock:
        _levels[key] = level
    return level


def _digest(marks: Array | None) -> bytes | None:
    return None if marks is None else hashlib.sha256(np.packbits(marks).data).digest()


def trim() -> None:
    """Drop the oldest levels until the rest fit. Called once their factors are computed."""
    with _lock:
        total = sum(level.nbytes for level in _levels.values())
        while total > _MAX_BYTES or len(_levels) > _MAX_LEVELS:
            total -= _levels.popitem(last=False)[1].nbytes


def clear() -> None:
    with _lock:
        _levels.clear()
