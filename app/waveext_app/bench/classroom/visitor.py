"""A visitor that speaks Bokeh's protocol without a browser, so thirty cost next to nothing."""

from __future__ import annotations

import asyncio
import json
import re
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import quote, urlencode

import numpy as np
from bokeh.core.serialization import Deserializer, Serialized
from bokeh.protocol import Protocol
from bokeh.protocol.message import Message
from bokeh.protocol.receiver import Receiver
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import WebSocketClientConnection, websocket_connect

from ...engine import Array

PATIENCE_SECONDS = 120.0
_READY = {"type": "event", "name": "document_ready", "values": {"type": "map", "entries": []}}


class Visitor:
    """``data`` has the columns of each named data source, and ``text`` all that was sent."""

    _socket: WebSocketClientConnection

    def __init__(self) -> None:
        self.data: dict[str, dict[str, Any]] = {}
        self.text = ""
        self._models: dict[str, dict[str, Any]] = {}
        self._receiver = Receiver(Protocol())

    @classmethod
    async def open(cls, url: str, **parameters: object) -> Visitor:
        self = await cls.connect(url, **parameters)
        self.finish_loading()
        return self

    @classmethod
    async def connect(cls, url: str, **parameters: object) -> Visitor:
        self = cls()
        client = AsyncHTTPClient(force_instance=True)
        address = f"{url}?{urlencode(parameters, quote_via=quote)}"
        page = await client.fetch(address, request_timeout=PATIENCE_SECONDS)
        client.close()
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        request = HTTPRequest(
            f"ws{url.removeprefix('http').rstrip('/')}/ws",
            headers={"Origin": url},
            connect_timeout=PATIENCE_SECONDS,
            request_timeout=PATIENCE_SECONDS,
        )
        self._socket = await websocket_connect(
            request, subprotocols=["bokeh", token], max_message_size=2**28
        )
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        await self.until(lambda: self._models)
        return self

    def finish_loading(self) -> None:
        self._patch(kind="MessageSent", msg_type="bokeh_event", msg_data=_READY)

    def close(self) -> None:
        self._socket.close()

    def replace(self, old: str, new: str) -> None:
        """Type into the text box that holds ``old``."""
        for key, model in self._models.items():
            if "Input" in model["name"] and model["attributes"].get("value") == old:
                model["attributes"]["value"] = new
                return self._patch(kind="ModelChanged", model={"id": key}, attr="value", new=new)
        raise LookupError(f"No text box holds {old!r}.")

    def tell(self, inbox: str, message: object) -> None:
        """Write to a named inbox, as a script in the page does."""
        (key,) = (
            k for k, model in self._models.items() if model["attributes"].get("name") == inbox
        )
        self._patch(kind="ModelChanged", model={"id": key}, attr="tags", new=[json.dumps(message)])

    def column(self, source: str, name: str) -> Array:
        return np.asarray(self.data.get(source, {}).get(name, []))

    async def until(self, condition: Callable[[], object]) -> None:
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                while not condition():
                    await self._receive()
        except TimeoutError:
            raise TimeoutError(f"A visitor got no answer in {PATIENCE_SECONDS:g} s.") from None

    def _patch(self, **event: Any) -> None:
        self._send("PATCH-DOC", {"events": [event]})

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(len(self.text)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _receive(self) -> None:
        message = None
        while message is None:
            fragment = await self._socket.read_message()
            if fragment is None:
                raise ConnectionError("The server closed the connection.")
            message = await self._receiver.consume(fragment)
        self.text += json.dumps(message.content, ensure_ascii=False)
        for model in _models_in(message.content):
            self._models[model["id"]] = model
            self._note(model["id"], model["attributes"].get("data"), message)
        for event in message.content.get("events", []):
            if event["kind"] == "ColumnDataChanged":
                self._note(event["model"]["id"], event["data"], message)
            elif event.get("attr") == "data":
                self._note(event["model"]["id"], event["new"], message)

    def _note(self, key: str, columns: Any, message: Message[Any]) -> None:
        name = self._models.get(key, {}).get("attributes", {}).get("name")
        if name and columns:
            decoded = Deserializer().deserialize(Serialized(columns, message.buffers))
            self.data.setdefault(name, {}).update(decoded)


def _models_in(content: Any) -> Iterator[dict[str, Any]]:
    if isinstance(content, dict):
        if content.get("type") == "object" and "id" in content and "attributes" in content:
            yield content
        content = list(content.values())
    if isinstance(content, list):
        for item in content:
            yield from _models_in(item)
