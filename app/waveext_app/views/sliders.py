"""Sliders that the plots follow while they move."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import panel as pn

from ..model.state import State
from ..work.store import Store
from . import parts


def bind_live(
    slider: pn.widgets.FloatSlider,
    store: Store,
    read: str | Callable[[State], Any],
    write: Callable[[Any], object] | None = None,
) -> pn.widgets.FloatSlider:
    """As `parts.bind`, and the store knows that a hand is moving until it lets go."""

    def move(value: float) -> None:
        with store.gesture(slider, moving=value != slider.value_throttled):
            if write is None:
                store.update(**{str(read): value})
            else:
                write(value)

    slider.param.watch(lambda _: store.release(slider), "value_throttled", precedence=1)
    return parts.bind(slider, store, read, move)
