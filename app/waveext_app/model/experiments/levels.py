"""Parts of a fit: its coarse levels, its large coefficients, a single wavelet."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from waveext_core import Approximation

from ...engine import LocalApproximation, levels
from ...engine import up_to_level as local_levels
from .coefficients import wavelet_coefficients, with_wavelet_coefficients
from .experiment import Outcome
from .pictures import Dots, Picture, Window, about_zero, picture

_MAX_DOTS = 5000


def finest_level(fit: Approximation) -> int:
    if isinstance(fit, LocalApproximation):
        return len(fit.levels) - 1
    return max(fit.n).bit_length() - 1


def up_to_level(fit: Approximation, level: int) -> tuple[Approximation, int]:
    """The sum of the levels up to this one, and its number of coefficients."""
    if isinstance(fit, LocalApproximation):
        coarse = local_levels(fit, level)
        return coarse, coarse.kept
    kept = levels(fit.n) <= level
    return with_wavelet_coefficients(fit, wavelet_coefficients(fit) * kept), int(kept.sum())


def local_level(outcome: Outcome, level: int, window: Window) -> tuple[Picture, float]:
    """What a level adds, with its coefficients, and the magnification that shows just those."""
    fit = outcome.fit
    assert isinstance(fit, LocalApproximation)
    n, centres, _ = fit.levels[level]
    low, high = np.transpose(fit.box)
    shares, reach = (centres - low) / (high - low), fit.wavelet.order / min(n)
    if window.cut:  # through the middle of the level, which the slice may miss by far
        axis, at = window.cut[0], float(np.median(shares[:, window.cut[0]]))
        near = np.abs(shares[:, axis] - at) < 0.75 / n[axis]
        window = Window((axis, at))
        centres, shares = (np.delete(each[near], axis, 1) for each in (centres, shares))
    width = min(float(np.ptp(shares, axis=0).max()) + reach, 1.0)
    starts = np.clip((shares.min(axis=0) + shares.max(axis=0) - width) / 2, 0, 1 - width)
    window = replace(window, zoom=tuple((start, start + width) for start in starts.tolist()))
    added = local_levels(fit, level) - (local_levels(fit, level - 1) if level else 0)
    shown = about_zero(picture(outcome, added, window))
    one_in = len(centres) // _MAX_DOTS + 1
    dots = np.pad(centres[::one_in].T, [(0, 2 - centres.shape[1]), (0, 0)])
    return replace(shown, box=shown.extent, dots=Dots(dots, one_in)), 1 / width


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
