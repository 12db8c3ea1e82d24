"""Messages from scripts in the browser to Python."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from bokeh.models import ColumnDataSource, CustomJS

from ..resources import static

_SEND = """
function send(inbox, message) {
  inbox.tags = [JSON.stringify(message), Math.random()]
}
"""


def inbox(receive: Callable[[Any], object]) -> ColumnDataSource:
    """A model that scripts write to with ``send``. It works on a server and in a notebook alike."""
    model = ColumnDataSource()

    def changed(attr: str, old: Any, new: Any) -> None:
        receive(json.loads(new[0]))

    model.on_change("tags", changed)
    return model


def script(*names: str, **arguments: Any) -> CustomJS:
    """One module made of these files of the static folder, with ``send`` in scope."""
    return CustomJS(code="".join(map(static, names)) + _SEND, args=arguments, module=True)
