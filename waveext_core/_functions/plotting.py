"""HoloViews pictures of an expansion. Imported only by ``plot``."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cache
from numbers import Integral
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # becomes the current backend only if no other is loaded
import numpy as np

from .._base.errors import InputError
from .._base.types import Array, Bounds
from .._domains import Domain, Region
from .._domains.outline import outline

_SLICES = 9
_MAX_RESOLUTION = 2048


def picture(on_grid: Callable[..., Array], box: Bounds, domain: Domain, resolution: int) -> Any:
    if not isinstance(resolution, Integral) or not 2 <= resolution <= _MAX_RESOLUTION:
        raise InputError(
            f"resolution must be a whole number from 2 to {_MAX_RESOLUTION}, not {resolution!r}.",
            "resolution",
        )
    _prepare_holoviews()
    if not np.iscomplexobj(on_grid(*box)):
        return _part(on_grid, "f", box, domain, resolution)
    real = _part(lambda *axes: on_grid(*axes).real, "Re f", box, domain, resolution)
    return real + _part(lambda *axes: on_grid(*axes).imag, "Im f", box, domain, resolution)


@cache
def _prepare_holoviews() -> None:
    """The parts of `hv.extension` that a user needs, without its change of backend."""
    hv.Store.set_current_backend(hv.Store.current_backend)  # fills `hv.opts`
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if shell is not None and hv.Store.current_backend == "bokeh":  # to display in a notebook
        hv.extension("bokeh", logo=False, display_formats=hv.Store.display_formats)


def _styled(element: Any, shared: dict[str, Any], **bokeh: Any) -> Any:
    """``shared`` options also hold for a user who chose matplotlib."""
    if "matplotlib" in hv.Store.loaded_backends():
        element = element.opts(backend="matplotlib", **shared)
    return element.opts(backend="bokeh", **shared, **bokeh)


def _part(
    on_grid: Callable[..., Array], name: str, box: Bounds, domain: Domain, resolution: int
) -> Any:
    axes = [
        low + (high - low) * (np.arange(resolution) + 0.5) / resolution for low, high in box[:2]
    ]
    if len(box) == 1:
        shade = {"color": "gray", "alpha": 0.15}
        spans = [_styled(hv.VSpan(*ends), shade) for ends in outline(domain, box)]
        curve = hv.Curve((axes[0], on_grid(axes[0])), "x", name)
        return hv.Overlay([curve.opts(width=600, tools=["hover"], backend="bokeh"), *spans])
    if len(box) == 2:
        return _image(axes, on_grid(*axes), name, domain, box)
    heights = np.linspace(*domain.bounds[2], _SLICES + 2)[1:-1].clip(*box[2])
    volume, plane = on_grid(*axes, heights), box[:2]
    slices = {
        z: _image(axes, volume[..., k], name, _section(domain, z, plane), plane)
        for k, z in enumerate(heights.tolist())
    }
    return hv.HoloMap(slices, kdims="z")


def _section(domain: Domain, z: float, plane: Bounds) -> Domain:
    return Region(lambda x, y: domain.contains(x, y, z), plane)


def _image(axes: list[Array], values: Array, name: str, domain: Domain, box: Bounds) -> Any:
    (left, right), (bottom, top) = box
    height = int(np.clip(400 * (top - bottom) / (right - left), 150, 800))
    image = hv.Image((*axes, values.T), ["x", "y"], name, rtol=1e-2)
    colours = {"cmap": "viridis", "colorbar": True, "clabel": name}
    image = _styled(image, colours, tools=["hover"], frame_width=400, frame_height=height)
    return image * _styled(hv.Path(outline(domain, box)), {"color": "white"}, line_width=2)
