"""Wavelet coefficients by level and by place: inside the domain, on its boundary or outside."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from waveext_core import Approximation

from ...engine import INSIDE, Array, Grid, LocalApproximation, Setup, levels, system_for

PLACES = ("inside", "boundary", "outside")
_DOTS = 24  # for each level and place
_MAP_PIXELS = 256
_FLOOR = 1e-17
_LOCAL_CAPTION = "Where each level has coefficients. Places are fractions of the box."


class Group(NamedTuple):
    """The coefficients of one level and place. ``dots`` are evenly spaced in rank."""

    level: int
    place: str
    size: int
    dots: Array


@dataclass(frozen=True)
class CoefficientMap:
    """log₁₀ of the magnitudes as an image of ``size``, and the indices where levels begin.

    In 1-D the axes are position and level; in 3-D the largest along z is shown. Unless it is
    ``logarithmic``, the image has the finest level at each place of a locally refined fit.
    """

    powers: Array
    limits: tuple[float, float]
    size: tuple[float, float]
    names: tuple[str, str]
    dividers: tuple[list[int], list[int]]
    logarithmic: bool = True
    caption: str = "Every coefficient by its index. White lines divide the levels, coarse to fine."

    @property
    def is_square(self) -> bool:
        """Whether both axes are of space, so that it should not be stretched."""
        return self.names[1] != "level"


def wavelet_coefficients(fit: Approximation) -> Array:
    if fit.basis == "wavelet":
        return fit.coefficients
    return fit.wavelet.transform(fit.scaling_coefficients)


def with_wavelet_coefficients(fit: Approximation, coefficients: Array) -> Approximation:
    if fit.basis != "wavelet":
        coefficients = fit.wavelet.inverse_transform(coefficients)
    return fit.with_coefficients(coefficients)


def spectrum(fit: Approximation) -> list[Group]:
    """A wavelet's place is where the samples in its support lie."""
    if isinstance(fit, LocalApproximation):
        magnitudes = _floored(np.concatenate([level.values for level in fit.levels]))
        keys = np.concatenate([j * len(PLACES) + each for j, each in enumerate(_places(fit))])
    else:
        grid = Grid(fit.box, fit.n, fit.oversampling)
        regions = system_for(Setup(fit.domain, fit.wavelet, grid)).regions
        magnitudes = _magnitudes(fit).ravel()
        keys = (levels(fit.n) * len(PLACES) + INSIDE - regions).ravel()
    groups = []
    for key in np.flatnonzero(np.bincount(keys)).tolist():
        ranked = np.sort(magnitudes[keys == key])
        ranks = np.linspace(len(ranked) - 1, 0, min(len(ranked), _DOTS)).round().astype(int)
        level, place = divmod(key, len(PLACES))
        groups.append(Group(level, PLACES[place], len(ranked), ranked[ranks]))
    return groups


def _places(fit: LocalApproximation) -> list[Array]:
    """For each level, indices into `PLACES`: by the middle and the corners of each support."""
    corners = [(0.0,) * fit.ndim, *itertools.product((-0.49, 0.49), repeat=fit.ndim)]
    result = []
    for n, centres, _ in fit.levels:
        support = np.diff(fit.box).ravel() / n * fit.wavelet.order
        hits = np.array([fit.domain.contains(*(centres + support * c).T) for c in corners])
        result.append(np.asarray(2 - hits.any(axis=0) - hits.all(axis=0)))
    return result


def _local_map(fit: LocalApproximation) -> CoefficientMap:
    """A level that is narrower than a pixel still gets one."""
    found, (low, high) = fit.levels, np.transpose(fit.box)
    depth, names = len(found), ("position along x", "level" if fit.ndim == 1 else "along y")
    image = np.full((_MAP_PIXELS, depth if fit.ndim == 1 else _MAP_PIXELS), np.nan)
    for level, (n, centres, values) in enumerate(found):
        sides = np.minimum(n[:2], _MAP_PIXELS)
        cells = (((centres - low) / (high - low))[:, :2] * sides).astype(int).clip(0, sides - 1)
        own = np.full(sides, np.nan)
        np.fmax.at(own, tuple(cells.T), _floored(values) if fit.ndim == 1 else level)
        for axis, side in enumerate(sides):
            own = own.repeat(_MAP_PIXELS // side, axis)
        if fit.ndim == 1:
            image[:, level] = own
        else:
            image = np.fmax(image, own)
    if fit.ndim == 1:
        limits = _decades(image[np.isfinite(image)])
        return CoefficientMap(
            np.log10(image), limits, (1, depth), names, ([], []), True, _LOCAL_CAPTION
        )
    limits = 0, max(depth - 1, 1)
    return CoefficientMap(np.fmax(image, 0), limits, (1, 1), names, ([], []), False, _LOCAL_CAPTION)


def _decades(magnitudes: Array) -> tuple[float, float]:
    top = float(np.ceil(np.log10(magnitudes.max())))
    return min(max(top - 12, float(np.floor(np.log10(magnitudes.min())))), top - 1), top


def coefficient_map(fit: Approximation) -> CoefficientMap:
    if isinstance(fit, LocalApproximation):
        return _local_map(fit)
    magnitudes = _magnitudes(fit)
    limits = _decades(magnitudes)
    if fit.ndim == 1:
        rows = np.split(magnitudes, _level_starts(fit.n[0]))
        width = min(len(rows[-1]), _MAP_PIXELS)
        image = np.stack([_pooled(row, 0).repeat(max(1, width // len(row))) for row in rows], 1)
        dividers = list(range(1, len(rows)))
        names = "position in the box", "level"
        return CoefficientMap(np.log10(image), limits, (1, len(rows)), names, ([], dividers))
    plane = magnitudes.max(axis=2) if fit.ndim == 3 else magnitudes
    return CoefficientMap(
        np.log10(_pooled(_pooled(plane, 0), 1)),
        limits,
        (fit.n[0], fit.n[1]),
        ("index along x", "index along y"),
        (_level_starts(fit.n[0]), _level_starts(fit.n[1])),
    )


def index_at(fit: Approximation, across: float, up: float) -> tuple[int, ...]:
    """The coefficient that the map shows at a point."""
    if fit.ndim == 1:
        level = int(np.clip(up, 0, fit.n[0].bit_length() - 1))
        first = 2**level // 2
        return (first + int(np.clip(across * first, 0, max(first - 1, 0))),)
    index = int(np.clip(across, 0, fit.n[0] - 1)), int(np.clip(up, 0, fit.n[1] - 1))
    return index if fit.ndim == 2 else (*index, int(_magnitudes(fit)[index].argmax()))


def map_position(index: tuple[int, ...]) -> tuple[float, float]:
    """Where the map shows a coefficient."""
    if len(index) > 1:
        return index[0] + 0.5, index[1] + 0.5
    level = index[0].bit_length()
    first = 2**level // 2
    return (index[0] - first + 0.5) / max(first, 1), level + 0.5


def _magnitudes(fit: Approximation) -> Array:
    return _floored(wavelet_coefficients(fit))


def _floored(values: Array) -> Array:
    magnitudes = np.abs(values)
    return np.maximum(magnitudes, _FLOOR * magnitudes.max(initial=0) or _FLOOR)


def _level_starts(n: int) -> list[int]:
    return [2**level for level in range(n.bit_length() - 1)]


def _pooled(magnitudes: Array, axis: int) -> Array:
    size = magnitudes.shape[axis]
    return np.maximum.reduceat(magnitudes, np.arange(0, size, max(1, size // _MAP_PIXELS)), axis)
