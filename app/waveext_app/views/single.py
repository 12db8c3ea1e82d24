"""The tabs by name, and any part of the dashboard by itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import panel as pn

from ..work.store import Store
from . import parts
from .az import InsideAZ
from .base import View
from .calculus import Calculus
from .coefficients import Coefficients
from .compare import Compare
from .controls import Controls
from .fields import Fields
from .figures import Figures
from .fit import Fit
from .frame import frame
from .levels import Levels
from .sketchpad import Sketchpad
from .timing import Timing
from .toolbar import Toolbar
from .wavelets import Wavelets

TABS: dict[str, tuple[str, Callable[[Store, str | None], View]]] = {
    "fit": ("Fit", Fit),
    "compare": ("Compare", Compare),
    "az": ("Inside AZ", InsideAZ),
    "levels": ("Levels", Levels),
    "calculus": ("Calculus", Calculus),
    "wavelets": ("Wavelets", Wavelets),
}
_MAPS = ("approximation", "extension")
_CHARTS = {"coefficients": Coefficients, "timing": Timing}
_ROWS = {"controls": Controls, "figures": Figures}
VIEWS = (*_ROWS, *_MAPS, *_CHARTS, *TABS)


def single_view(store: Store, name: str, *, served: bool = False) -> pn.Row:
    content = parts.box("stack main", *_content(store, name))
    return frame(store, content, served=served, view=name)


def _content(store: Store, name: str) -> list[Any]:
    if name in TABS:
        if name == "compare" and store.state.pinned is None:
            store.update(pinned=store.state.problem())
        return [TABS[name][1](store, None).layout]
    if name in _MAPS:
        pad = Sketchpad(store)
        toolbar = Toolbar(store, pad if name == "approximation" else None)
        return [toolbar.layout, getattr(Fields(store, pad), name)]
    if name in _CHARTS:
        card = _CHARTS[name](store).layout
        parts.set_class(card, "chart", True)
        return [card]
    return [_ROWS[name](store).layout]
