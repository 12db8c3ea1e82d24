"""Parts of a fit: its coarse levels, its large coefficients, a single wavelet."""

from __future__ import annotations

import numpy as np

from waveext_core import Approximation

from ...engine import levels
from .coefficients import wavelet_coefficients, with_wavelet_coefficients


def finest_level(fit: Approximation) -> int:
    return max(fit.n).bit_length() - 1


def up_to_level(fit: Approximation, level: int) -> tuple[Approximation, int]:
    """The sum of the levels up to this one, and its number of coefficients."""
    kept = levels(fit.n) <= level
    return with_wavelet_coefficients(fit, wavelet_coefficients(fit) * kept), int(kept.sum())


def thresholded(fit: Approximation, threshold: float) -> tuple[Approximation, int]:
    """Only the coefficients of at least ``threshold`` times the largest, and their number."""
    coefficients = wavelet_coefficients(fit)
    magnitudes = np.abs(coefficients)
    kept = magnitudes >= threshold * magnitudes.max()
    return with_wavelet_coefficients(fit, coefficients * kept), int(kept.sum())


def valid_index(fit: Approximation, index: tuple[int, ...]) -> tuple[int, ...]:
    """The index if the fit has it, else that of a wavelet of middling size near the centre."""
    if len(index) == fit.ndim and all(k < n for k, n in zip(index, fit.n, strict=True)):
        return index
    return tuple(3 * min(n, 16) // 4 for n in fit.n)


def basis_function(fit: Approximation, index: tuple[int, ...]) -> Approximation:
    unit = np.zeros(fit.n)
    unit[index] = 1
    return with_wavelet_coefficients(fit, unit)
