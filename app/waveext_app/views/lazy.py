"""A box whose children are built when they are first wanted."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Generic, TypeVar

from . import parts
from .notebook import inline_resources

Key = TypeVar("Key", bound=Hashable)


class LazyBox(Generic[Key]):
    """A child that is not wanted is hidden, not removed: the browser keeps a removed model for a
    while, and if it comes back, shows it as it was."""

    def __init__(self, classes: str, build: Callable[[Key], Any]) -> None:
        self._build = build
        self.children: dict[Key, Any] = {}
        self._shown: Sequence[Key] = ()
        self.layout = parts.box(classes, visible=False)

    def show(self, *keys: Key) -> None:
        """Just these, in this order."""
        if keys == self._shown:
            return
        self._shown, children = keys, self.children
        order = list(children)
        for index, key in enumerate(keys):
            if key not in children:
                children[key] = self._build(key)
                order.insert(order.index(keys[index - 1]) + 1 if index else 0, key)
        if tuple(key for key in order if key in keys) != keys:
            order = [*keys, *(key for key in order if key not in keys)]
        self.children = {key: children[key] for key in order}
        for key, child in self.children.items():
            child.visible = key in keys
        if list(self.children.values()) != self.layout.objects:
            with inline_resources():
                self.layout.objects = list(self.children.values())
        self.layout.visible = bool(keys)
