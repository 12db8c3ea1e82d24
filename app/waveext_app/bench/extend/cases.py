"""Fields and masks for the benchmark of `extend`.

The constants of `extend` were tuned on the TUNING fields and functions and others like them,
never on the HELD_OUT ones.
"""

from __future__ import annotations

import gzip
from collections.abc import Callable
from importlib import resources

import numpy as np
from scipy import fft, ndimage

from ...engine import Array

Shape = tuple[int, ...]
Mask = Callable[[Shape], Array]


def unit_grid(shape: Shape) -> list[Array]:
    return list(np.meshgrid(*(np.linspace(0, 1, n) for n in shape), indexing="ij", sparse=True))


def fractal(shape: Shape, slope: float, seed: int) -> Array:
    """A Gaussian random field, not periodic, whose amplitudes fall like wavenumber^−slope."""
    squares = sum(k**2 for k in np.meshgrid(*map(np.arange, shape), indexing="ij", sparse=True))
    return fft.idctn(
        np.random.default_rng(seed).normal(size=shape) * (squares + 16.0) ** (-slope / 2)
    )


def near_error(filled: Array, truth: Array, known: Array) -> float:
    """The RMS error on the hidden cells within 4 cells of a known one."""
    near = ~known & (ndimage.distance_transform_edt(~known) <= 4)
    return float(np.sqrt(np.mean(np.abs(filled - truth)[near] ** 2)))


def overshoot(filled: Array, known: Array) -> float:
    """How far the result leaves the range of the known values, as a share of that range."""
    low, high = filled[known].min(), filled[known].max()
    return float(max(filled.max() - high, low - filled.min()) / (high - low))


def _radius(shape: Shape) -> Array:
    return np.sqrt(sum((x - 0.5) ** 2 for x in unit_grid(shape)))


def _above(field: Array, missing: float) -> Array:
    return field > np.quantile(field, missing)


def _star(shape: Shape) -> Array:
    x, y = unit_grid(shape)[:2]
    return _radius(shape) < 0.33 + 0.12 * np.cos(5 * np.arctan2(y - 0.5, x - 0.5))


def _stripes(shape: Shape) -> Array:
    """Slanted gaps that widen across the field, like a scanner's lost lines."""
    rows, columns = np.indices(shape)[:2]
    return (rows + 0.15 * columns) % 32 > 2 + 10 * columns / shape[1]


MASKS: dict[str, Mask] = {
    "disk": lambda shape: _radius(shape) < 0.357,
    "coast": lambda shape: _above(fractal(shape, 2.0, 1), 0.6),
    "holes": lambda shape: _blobs(shape, 3.0, 0.2, 2),
    "scattered": lambda shape: np.random.default_rng(3).random(shape) > 0.6,
    "star": _star,
    "clouds": lambda shape: _blobs(shape, 8.0, 0.45, 4),
    "stripes": _stripes,
    "sparse": lambda shape: np.random.default_rng(5).random(shape) > 0.9,
}


def _blobs(shape: Shape, width: float, missing: float, seed: int) -> Array:
    return _above(
        ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), width), missing
    )


def _franke(x: Array, y: Array) -> Array:
    """R. Franke's test function for scattered data (1979)."""
    x, y = 9 * x, 9 * y
    return (
        0.75 * np.exp(-((x - 2) ** 2 + (y - 2) ** 2) / 4)
        + 0.75 * np.exp(-((x + 1) ** 2) / 49 - (y + 1) / 10)
        + 0.5 * np.exp(-((x - 7) ** 2 + (y - 3) ** 2) / 4)
        - 0.2 * np.exp(-((x - 4) ** 2) - (y - 7) ** 2)
    )


TUNING_FUNCTIONS: dict[str, Callable[[Array, Array], Array]] = {
    "exp(xy)": lambda x, y: np.exp(x * y),
    "Franke": _franke,
    "sin(20x+5y)cos(14y)": lambda x, y: np.sin(20 * x + 5 * y) * np.cos(14 * y),
    "Runge": lambda x, y: 1 / (1 + 25 * ((2 * x - 1.2) ** 2 + (2 * y - 0.7) ** 2)),
}
HELD_OUT_FUNCTIONS: dict[str, Callable[[Array, Array], Array]] = {
    "log(0.1+x+y²)": lambda x, y: np.log(0.1 + x + y**2),
    "cos(15(x²+y²))": lambda x, y: np.cos(15 * (x**2 + y**2)),
    "tanh front": lambda x, y: np.tanh(8 * (y - 0.5 - 0.2 * np.sin(6 * x))),
    "exp(sin7x·cos5y)": lambda x, y: np.exp(np.sin(7 * x) * np.cos(5 * y)),
}


def real_field(name: str) -> Array:
    """Sample data that ship inside matplotlib, PyWavelets and scikit-image."""
    import pywt
    import skimage

    samples = resources.files("matplotlib") / "mpl-data" / "sample_data"
    if name in _MATPLOTLIB:
        file, key = _MATPLOTLIB[name]
        with (samples / file).open("rb") as stream:
            return np.load(stream)[key].astype(float)
    if name == "MRI":
        raw = gzip.decompress((samples / "s1045.ima.gz").read_bytes())
        return np.frombuffer(raw, ">u2").reshape(256, 256).astype(float)
    image = getattr(pywt.data if name in ("aero", "ascent") else skimage.data, name)()
    return image.mean(axis=2) if image.ndim == 3 else image.astype(float)


def centre(field: Array, size: int) -> Array:
    """The middle of a field, at most ``size`` cells along each axis."""
    starts = (max(0, (n - size) // 2) for n in field.shape)
    return field[tuple(slice(start, start + size) for start in starts)].copy()


_MATPLOTLIB = {
    "terrain": ("jacksboro_fault_dem.npz", "elevation"),
    "bathymetry": ("topobathy.npz", "topo"),
}
TUNING_FIELDS = ("terrain", "camera", "moon", "gravel", "aero", "cell")
HELD_OUT_FIELDS = ("bathymetry", "MRI", "astronaut", "brick", "ascent", "coins")
