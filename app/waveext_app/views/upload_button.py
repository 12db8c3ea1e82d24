"""A button that asks for a file."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable
from typing import Any

from bokeh.models.widgets.buttons import Button

from ..plots.inbox import inbox, script
from . import parts

MAX_BYTES = 7_000_000  # as base64 this passes the 10 MiB limit of Jupyter's connection


def upload_button(
    label: str,
    suffixes: Iterable[str],
    receive: Callable[[bytes, str], object],
    refuse: Callable[[str], object],
    classes: str = "",
) -> Button:
    """``receive`` gets the content and the name; ``refuse`` gets a message."""

    def arrived(message: dict[str, Any]) -> None:
        name = str(message["name"])[-120:]
        if "content" in message:
            receive(base64.b64decode(message["content"]), name)
        else:
            refuse(
                f"{name} has {message['size'] / 1e6:.1f} MB, and uploads may have "
                f"{MAX_BYTES / 1e6:.0f} MB. The command “waveext extend” takes larger files."
            )

    choose = script("upload.js", inbox=inbox(arrived), accept=",".join(suffixes), limit=MAX_BYTES)
    return parts.script_button(label, choose, classes)
