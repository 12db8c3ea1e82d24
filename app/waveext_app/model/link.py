"""The state as the query of a URL, and back."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import quote, unquote, urlencode

from ..engine import GALLERY
from .codecs import Codec
from .state import MAX_LETTERS, SETTINGS, State

VERSION = 1
MAX_LENGTH = 30_000
_CODECS = {name: each.codec for name, each in SETTINGS.items() if not each.prefix}
_BY_LETTER = {each.prefix: (name, each.codec) for name, each in SETTINGS.items() if each.prefix}
_PINNED = "pinned."
_MAX_COMPLAINT = 200
_LETTER = re.compile(r"[^\W\d]\w{0,15}")
# What a form encoder writes, and a browser never does to an address that somebody typed.
_FORM_ENCODED = re.compile(r"%2[89ABCF]|%5E|\+[-*]\+", re.IGNORECASE)


def encode(state: State) -> str:
    """The query, without its question mark."""
    pairs = {"v": str(VERSION), **_written(state)}
    if state.pinned is not None:
        pairs |= {_PINNED + name: text for name, text in _written(state.pinned).items()}
    return urlencode(pairs, safe="*,/", errors="replace", quote_via=quote)


def decode(query: str) -> tuple[State, list[str]]:
    """The state in a query, and a complaint about each part that had to be left out."""
    if len(query) > 12 * MAX_LENGTH or len(unquote(query)) > MAX_LENGTH:
        return State(), [f"it is longer than {MAX_LENGTH:,} characters"]
    texts = parameters(query)
    if texts.get("v", str(VERSION)) != str(VERSION):
        return State(), ["it comes from another version of waveext"]
    return from_texts(texts)


def parameters(query: str) -> dict[str, str]:
    """The last text for each name. In a typed ``function=x+y``, the plus is not a space."""
    texts = {}
    for pair in query.removeprefix("?").split("&"):
        name, _, text = pair.partition("=")
        name = unquote(name).removeprefix("amp;")  # from a link that was escaped for HTML
        is_typed = "%20" in text or not _FORM_ENCODED.search(text)
        if not (is_typed and name.endswith(("function", "inequality", "weights", "box", "where"))):
            text = text.replace("+", " ")
        texts[name] = unquote(text.encode(errors="replace"))
    return texts


def unknown_names(query: str) -> list[str]:
    names = [name for name in parameters(query) if name not in ("", "v")]
    return [name for name in names if not _is_known(name.removeprefix(_PINNED))]


def _is_known(name: str) -> bool:
    return name in _CODECS or name.startswith(tuple(_BY_LETTER))


def from_texts(texts: Mapping[str, str]) -> tuple[State, list[str]]:
    """Unknown names are ignored, since mail programs and proxies add their own."""
    state, complaints = _read(texts)
    pinned_texts = {
        name.removeprefix(_PINNED): text for name, text in texts.items() if name.startswith(_PINNED)
    }
    if pinned_texts:
        pinned, more = _read(pinned_texts)
        state = replace(state, pinned=pinned.problem())
        complaints += [f"pinned {complaint}" for complaint in more]
    return state, complaints


def _written(state: State) -> dict[str, str]:
    start = replace(State.start(state.dimension), dimension=2)
    texts = {
        name: codec.write(getattr(state, name))
        for name, codec in _CODECS.items()
        if SETTINGS[name].always_written or getattr(state, name) != getattr(start, name)
    }
    for prefix, (field, codec) in _BY_LETTER.items():
        texts |= {prefix + letter: codec.write(value) for letter, value in getattr(state, field)}
    return texts


def _read(texts: Mapping[str, str]) -> tuple[State, list[str]]:
    complaints = []

    def read(codecs: Mapping[str, Codec]) -> dict[str, Any]:
        found = {}
        for name in filter(texts.__contains__, codecs):
            try:
                found[name] = codecs[name].read(texts[name])
            except ValueError as error:
                reason = str(error).rstrip(".")
                complaints.append(f"{name}: {reason[:_MAX_COMPLAINT]}")
        return found

    values = read(_CODECS)
    for prefix, (field, codec) in _BY_LETTER.items():
        names = sorted(name for name in texts if name.startswith(prefix))
        good = [name for name in names if _LETTER.fullmatch(name.removeprefix(prefix))]
        if len(good) < len(names) or len(good) > MAX_LETTERS:
            complaints.append(f"{prefix}NAME: expected up to {MAX_LETTERS} letters of the formula")
        found = read(dict.fromkeys(good[:MAX_LETTERS], codec))
        values[field] = tuple((name.removeprefix(prefix), value) for name, value in found.items())
    if values.get("domain") in GALLERY:
        values["dimension"] = GALLERY[values["domain"]].ndim
    return replace(State.start(values.get("dimension", 2)), **values), complaints
