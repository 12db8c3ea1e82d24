"""The Fourier spectrum of the extension, beside that of the same fit cut off at the boundary."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...engine import Array, Grid
from .experiment import Outcome

_POINTS = {1: 4096, 2: 512, 3: 64}  # along an axis
_BANDS_PER_OCTAVE = 4
_ROUNDING = 1e-17


class Spectra(NamedTuple):
    """The root mean square of the Fourier coefficients in bands of wave numbers, by name."""

    wave_numbers: Array
    sizes: dict[str, Array]


def spectra(outcome: Outcome) -> Spectra:
    """The box is one period, so a wave number counts the waves across it."""
    box = outcome.experiment.box
    count, ndim = _POINTS[len(box)], len(box)
    values, mask = outcome.values(Grid(box, (count,) * ndim, (1,) * ndim).axes())
    along = np.fft.fftfreq(count, 1 / count)
    radii = np.sqrt(sum(k**2 for k in np.ix_(*[along] * ndim))).ravel()
    used = (radii >= 1) & (radii <= count / 2)
    _, bands = np.unique(np.round(_BANDS_PER_OCTAVE * np.log2(radii[used])), return_inverse=True)
    members = np.bincount(bands)
    floor = _ROUNDING * (np.abs(values).max() or 1.0)

    def by_band(field: Array) -> Array:
        powers = np.abs(np.fft.fftn(field, norm="forward")).ravel()[used] ** 2
        return np.maximum(np.sqrt(np.bincount(bands, powers) / members), floor)

    sizes = {"extension": by_band(values), "zero-padding": by_band(values * mask)}
    return Spectra(np.bincount(bands, radii[used]) / members, sizes)
