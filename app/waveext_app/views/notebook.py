"""Showing the dashboard in a notebook, without the internet and without changing `pn.config`."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from functools import cache
from typing import Any

import panel as pn
from panel.viewable import Viewable


def _shell() -> Any:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return shell if hasattr(shell, "kernel") else None


@contextlib.contextmanager
def inline_resources() -> Iterator[None]:
    """What a notebook renders meanwhile carries Panel's files with it, in place of links."""
    if _shell() is None or pn.config.inline:
        yield
        return
    config: Any = pn.config
    config.inline = True  # `pn.config.set` would also undo Panel's detection of the front end
    try:
        yield
    finally:
        config.inline = False


@cache
def prepare_notebook(explorer: type) -> None:
    """Load Panel's scripts, and inline its styles in every output that has part of an explorer."""
    if (shell := _shell()) is None:
        return
    from IPython.core.formatters import MimeBundleFormatter

    def render(shown: Any) -> Any:
        ours = isinstance(shown, explorer) or any(
            "explorer" in row.css_classes for row in shown.select(pn.Row)
        )
        with inline_resources() if ours else contextlib.nullcontext():
            return MimeBundleFormatter()(shown)

    with inline_resources():
        pn.extension()
    for kind in (explorer, Viewable):
        shell.display_formatter.mimebundle_formatter.for_type(kind, render)
