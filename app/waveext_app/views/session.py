"""One visitor's page on a server, from its link to its end."""

from __future__ import annotations

import contextlib
import logging
from typing import Any
from urllib.parse import quote, urlencode

import panel as pn
from bokeh.document import Document
from bokeh.models import CustomJS
from tornado.websocket import WebSocketClosedError

from ..model.library import Library
from ..model.opening import opened
from ..resources import module, static
from ..work import idle_cleanup
from ..work.store import Store
from . import parts
from .page import Page
from .single import single_view

_FIRST_SOLVE_SECONDS = 0.12
_WATCH_MILLISECONDS = 1000
_LOST = "The connection to the server was lost. A reload restores everything but uploaded files."


def _is_news(record: logging.LogRecord) -> bool:
    """Panel leaves its writes unawaited, so a tab closed in mid-update logs a traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


logging.getLogger("asyncio").addFilter(_is_news)


def create_page() -> pn.Template:
    """The dashboard for the current session, in the state that its URL describes."""
    document = pn.state.curdoc
    assert document is not None
    # Panel takes this from ?bokeh-absolute-url, with which a link could bring its own scripts.
    pn.state.rel_path = ""
    store = store_from_link(_query(document))
    root = parts.box("stack")

    def build() -> None:
        name = store.state.embed
        page = single_view(store, name, served=True) if name else Page(store, served=True).layout
        store.open_link()
        with contextlib.suppress(TimeoutError):  # a quick result then travels with the page
            store.wait(_FIRST_SOLVE_SECONDS)
        root.objects = [page]

    # Just after the response has gone, so that the browser loads its scripts meanwhile.
    document.add_timeout_callback(lambda: store.dispatcher.post(build), 1)
    _close_with_connection(document, store)
    template = pn.Template(static("page.html") + static("connection.html"))
    template.add_variable("page_script", module("page.js"))
    template.add_panel("explorer", root)
    return template


def store_from_link(query: str) -> Store:
    library = Library()
    state, notice = opened(query, library)
    return Store(state, library, notice)


def _query(document: Document) -> str:
    """As typed, unless the session was made by the WebSocket, which has only parsed arguments."""
    request = getattr(document.session_context, "request", None)
    arguments = {name: values[-1] for name, values in pn.state.session_args.items() if values}
    return getattr(request, "query", "") or urlencode(arguments, quote_via=quote)


def _close_with_connection(document: Document, store: Store) -> None:
    """Stop all work once the browser has left. Bokeh alone would wait up to half a minute."""
    was_connected = False

    def watch() -> None:
        nonlocal was_connected
        session: Any = getattr(document.session_context, "session", None)
        if session is not None and session.connection_count:
            was_connected = True
        elif session is not None and (was_connected or pn.state.loaded):
            store.close()
            session.request_expiration()

    def destroyed(_: object) -> None:
        store.close()
        idle_cleanup.visitor_left()

    idle_cleanup.visitor_came()
    document.add_periodic_callback(watch, _WATCH_MILLISECONDS)
    document.on_session_destroyed(destroyed)
    document.config.update(reconnect_session=False, notify_connection_status=False)
    lost = CustomJS(code="showConnectionWarning(text)", args={"text": _LOST})
    document.js_on_event("connection_lost", lost)
