"""Small pictures of domains, as PNG images whose opacity draws the shape."""

from __future__ import annotations

import base64
import io

import numpy as np
from PIL import Image

from ..engine import GALLERY, Array, inside
from .library import Entry, Library
from .placing import random_points
from .sketch import points_of
from .state import POINTS, State

_SIDE = {1: 64, 2: 96, 3: 32}
_SHADES = 8  # few, so that the image stays small
_SIGNED = (33, 226, 178), (81, 226, 24), (180, 226, 43)  # red, green and blue at −1, 0 and 1
_shipped: dict[str, str] = {}


def thumbnail(library: Library, name: str, dimension: int) -> str:
    """The data URL for a name from the gallery, the samples or the visitor's own."""
    if name in _shipped:
        return _shipped[name]
    entry = library.entry(State(dimension=dimension, domain=name))
    if name == POINTS:
        unit = ((0.0, 1.0),) * 2
        url = _url(_dots(np.vstack([points_of(p, unit) for p in random_points(14, 2)[1:]])))
    else:
        url = _url(_opacity(entry or Entry(name, GALLERY[name], ((0.0, 1.0),) * dimension)))
    if name in Library().choices(dimension):
        _shipped[name] = url
    return url


def signed_thumbnail(values: Array, mask: Array) -> str:
    """The data URL for values on a domain: red above 0 and blue below, or a curve's area."""
    shares = values / (np.abs(values[mask]).max(initial=0) or 1.0)
    if shares.ndim == 1:
        heights = np.linspace(-1.3, 1.3, len(shares))
        is_under = (heights * np.sign(shares[:, None]) > 0) & (abs(heights) < abs(shares[:, None]))
        shares, mask = np.sign(shares[:, None]) * is_under, mask[:, None] & is_under
    colours = np.stack([np.interp(shares, [-1, 0, 1], part) for part in _SIGNED], axis=-1)
    pixels = np.dstack([colours, 255 * mask]).astype(np.uint8)
    return _png_url(pixels.transpose(1, 0, 2)[::-1])


def _opacity(entry: Entry) -> Array:
    """From 0 to 1, indexed [x, y]. A solid shows its thickness, and a flat field its values."""
    ndim = len(entry.box)
    side = _SIDE[ndim]
    places = (np.arange(side) + 0.5) / side
    shape = inside(entry.domain, [low + (high - low) * places for low, high in entry.box]) * 1.0
    if ndim == 1:
        return np.outer(np.maximum(shape, 0.15), abs(places - 0.5) < 0.1)
    if ndim == 3:
        return shape.sum(axis=2) / max(shape.sum(axis=2).max(), 1)
    if entry.field is None:
        return shape
    values = entry.field.values.real
    cells = values[np.ix_(*((places[::3] * count).astype(int) for count in values.shape))]
    ranks = cells.ravel().argsort().argsort().reshape(cells.shape) / cells.size
    return np.where(np.isnan(cells), 0, 0.25 + 0.75 * ranks)


def _dots(points: Array) -> Array:
    places = np.moveaxis(np.indices((_SIDE[2],) * 2), 0, -1)[:, :, None] / _SIDE[2]
    return (np.linalg.norm(places - points, axis=-1).min(axis=-1) < 0.045) * 1.0


def _url(opacity: Array) -> str:
    alpha = (np.round(opacity.T[::-1] * _SHADES) * 255 / _SHADES).astype(np.uint8)
    return _png_url(np.stack([0 * alpha, alpha], axis=-1))


def _png_url(pixels: Array) -> str:
    Image.fromarray(np.ascontiguousarray(pixels)).save(png := io.BytesIO(), "png")
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
