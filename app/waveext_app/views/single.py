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
from .figures import Figures, Warnings
from .fit import Fit
from .frame import frame
from .lazy import LazyBox
from .levels import Levels
from .sketchpad import Sketchpad
from .timing import Timing
from .toast import Notice
from .toolbar import Toolbar
from .wavelets import Wavelets

TABS: dict[str, Callable[[Store, str | None], View]] = {
    "fit": Fit,
    "compare": Compare,
    "az": InsideAZ,
    "levels": Levels,
    "calculus": Calculus,
    "wavelets": Wavelets,
}
_MAPS = ("approximation", "extension")
_CHARTS = {"coefficients": Coefficients, "timing": Timing}
_ROWS = {"controls": Controls, "figures": Figures}


def single_view(store: Store, name: str, *, served: bool = False) -> pn.Row:
    """``name`` is one of `model.opening.VIEWS`."""
    notice: LazyBox[str] = LazyBox("stack above", lambda _: Notice(store).layout)
    store.watch(lambda: notice.show(*["notice"] * bool(store.notice)))
    warnings = [] if name == "controls" else [Warnings(store, name).layout]
    content = parts.box("stack main", notice.layout, *_content(store, name), *warnings)
    return frame(store, content, served=served, view=name)


def _content(store: Store, name: str) -> list[Any]:
    if name in TABS:
        return [TABS[name](store, None).layout]
    if name in _MAPS:
        pad = Sketchpad(store)
        toolbar = Toolbar(store, pad if name == "approximation" else None)
        fields = Fields(store, pad)
        return [toolbar.layout, fields.sequences, getattr(fields, name)]
    if name in _CHARTS:
        card = _CHARTS[name](store).layout
        parts.set_class(card, "chart", True)
        return [card]
    return [_ROWS[name](store).layout]
