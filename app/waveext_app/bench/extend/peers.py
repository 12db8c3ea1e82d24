"""The other ways to fill gaps. Each takes values, with NaN in the gaps, and the known cells."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from waveext_core import extend

from ...engine import Array


def biharmonic(values: Array, known: Array) -> Array:
    from skimage.restoration import inpaint_biharmonic

    return inpaint_biharmonic(np.where(known, values, 0.0), ~known)


def nearest(values: Array, known: Array) -> Array:
    sources = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    return values[tuple(sources)]


def maskfill(values: Array, known: Array) -> Array:
    from maskfill import maskfill as fill

    return fill(np.where(known, values, 0.0), (~known).astype(int))[0]


def fillnodata(values: Array, known: Array) -> Array:
    """GDAL's inverse-distance fill, allowed to search the whole field."""
    from rasterio.fill import fillnodata as fill

    return fill(np.where(known, values, 0.0), known.astype(np.uint8), sum(values.shape))


METHODS: dict[str, Callable[[Array, Array], Array]] = {
    "extend": extend,
    "biharmonic": biharmonic,
    "nearest": nearest,
    "maskfill": maskfill,
    "fillnodata": fillnodata,
}
