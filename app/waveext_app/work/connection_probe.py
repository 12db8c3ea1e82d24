"""Learning when a notebook's output listens. A message sent earlier may arrive in part."""

from __future__ import annotations

import time
from typing import ClassVar

import panel as pn
import param
from bokeh.models import Spacer
from panel.reactive import ReactiveHTML

_CONNECT_SECONDS = 30.0  # an output that no browser shows must not hold up the others for ever
_SETTLE_SECONDS = 0.3


class Greeting(ReactiveHTML):
    """Counts up in the browser, for long enough that one count finds the connection open."""

    count = param.Integer(0)

    _template = "<span></span>"
    _scripts: ClassVar = {
        # Panel syncs what it finds assigned to, which `++` is not.
        "render": "for (const ms of [0, 500, 2000, 8000]) setTimeout(() => data.count += 1, ms)"
    }


class ConnectionProbe:
    """Adds two invisible items to a layout: one tells that it was sent, one that it arrived."""

    def __init__(self, layout: pn.layout.ListLike) -> None:
        self._sent = Spacer()
        self._quiet_until = time.monotonic() + _CONNECT_SECONDS
        self._settled = time.monotonic() + _SETTLE_SECONDS
        greeting = Greeting()
        greeting.param.watch(self._arrived, "count")
        layout.append(pn.Row(self._sent, greeting, styles={"display": "none"}))

    def is_connecting(self) -> bool:
        is_sent = self._sent.document is not None
        return time.monotonic() < (self._quiet_until if is_sent else self._settled)

    def _arrived(self, _: object) -> None:
        self._quiet_until = min(self._quiet_until, time.monotonic() + _SETTLE_SECONDS)
