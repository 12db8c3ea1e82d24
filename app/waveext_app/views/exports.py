"""Buttons that download something of the problem that the controls describe."""

from __future__ import annotations

import asyncio
import io
from collections.abc import Callable
from typing import Any

import panel as pn

from ..model.experiments.experiment import Outcome
from ..model.kinds.base import Kind
from ..model.mistakes import Mistake
from ..work.store import Store
from . import parts


def export_button(
    store: Store,
    label: str,
    name: str,
    content: Callable[[Outcome, Kind[Any]], bytes | str],
    classes: str = "",
) -> pn.widgets.FileDownload:
    """The file is of the state at the click, which may be solved only then. If that fails, or the
    file cannot be made, the page says why and nothing is downloaded."""

    async def produce() -> io.BytesIO:
        state, mistake = store.state, store.mistake
        if mistake is None:
            try:
                data = await asyncio.to_thread(lambda: content(*store.result_for(state)))
                return io.BytesIO(data.encode() if isinstance(data, str) else data)
            except ValueError as error:
                mistake = Mistake.of(error)
        notice = f"Nothing was downloaded. {mistake.message}"
        store.dispatcher.post(lambda: store.tell(notice))
        raise asyncio.CancelledError

    return parts.widget(
        pn.widgets.FileDownload, classes, label=label, filename=name, callback=produce
    )
