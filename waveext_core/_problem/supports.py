"""Which basis functions meet which samples. Only supports count here, never values."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .._base.types import Array
from .._linalg.axis_operator import apply_all, apply_all_transposed
from .._linalg.banded import Banded
from .._linalg.taps import Taps
from .._wavelets import transform

OUTSIDE, BOUNDARY, INSIDE = 0, 1, 2


def functions_meeting(factors: Sequence[Banded], samples: Array) -> Array:
    """Marks the functions whose support holds a marked sample."""
    return apply_all_transposed([_support(factor) for factor in factors], samples) > 0


def samples_under(factors: Sequence[Banded], functions: Array) -> Array:
    """Marks the samples in the support of a marked function."""
    return apply_all([_support(factor) for factor in factors], functions) > 0


def wavelets_using(low: Taps, high: Taps, functions: Array) -> Array:
    """Marks the wavelets that these filters build from a marked scaling function."""
    return transform.analyse(functions, _indicator(low), _indicator(high), None) > 0


def regions(meets_domain: Array, meets_rest: Array) -> Array:
    """`OUTSIDE`, `BOUNDARY` or `INSIDE` for each function."""
    return meets_domain.astype(np.int8) + (meets_domain & ~meets_rest)


@lru_cache(maxsize=256)
def _indicator(taps: Taps) -> Taps:
    return taps.indicator()


def _support(factor: Banded) -> Banded:
    return Banded(_indicator(factor.taps), factor.step, factor.n)
