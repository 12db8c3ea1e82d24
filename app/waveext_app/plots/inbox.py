"""Messages from scripts in the browser to Python."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from bokeh.models import ColumnDataSource, CustomJS

from ..resources import module


def inbox(receive: Callable[[Any], object]) -> ColumnDataSource:
    """A model that scripts write to with inbox.js. It works on a server and in a notebook alike."""
    model = ColumnDataSource()

    def changed(attr: str, old: Any, new: Any) -> None:
        receive(json.loads(new[0]))

    model.on_change("tags", changed)
    return model


def script(name: str, **arguments: Any) -> CustomJS:
    """A callback that is the default export of a module in the static folder."""
    return CustomJS(code=f"export default {module(name)}.default", args=arguments, module=True)


def returning(name: str, call: str) -> str:
    """The body of a function that returns a call of a module's export, for ticks and the like."""
    return f"return {module(name)}.{call}"
