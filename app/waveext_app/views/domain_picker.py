"""The domains as a row of thumbnails."""

from __future__ import annotations

from ..model.domains import DOMAIN, DRAWN
from ..model.state import INEQUALITY
from ..model.thumbnails import thumbnail
from ..resources import static
from ..work.store import Store
from . import parts
from .base import View
from .binding import bind

_LESS_THAN = (
    "data:image/svg+xml,<svg viewBox='0 0 20 20' xmlns='http://www.w3.org/2000/svg'>"
    "<path d='M14 6l-8 4 8 4' fill='none' stroke='black' stroke-width='1.8'/></svg>"
)


class DomainPicker(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._choices: dict[str, str] = {}
        self.layout = self._buttons = parts.switch({}, "thumbnails")
        store.watch(self._draw)
        bind(
            self._buttons,
            store,
            self._chosen,
            lambda name: store.go(DOMAIN.write(store.state, store.library, name)),
            # The last is hidden. It is on while none of the others is.
            lambda: (
                {name: f"{label} domain" for name, label in self._choices.items()}
                | {DRAWN: "Other"}
            ),
        )

    def _chosen(self) -> str:
        name = DOMAIN.read(self.store.state, self.store.library)
        return name if name in self._choices else DRAWN

    def _draw(self) -> None:
        library, dimension = self.store.library, self.store.state.dimension
        if (choices := library.choices(dimension)) == self._choices:
            return
        self._choices = choices
        rules = []
        for number, (name, label) in enumerate(choices.items(), 1):
            url = _LESS_THAN if name == INEQUALITY else thumbnail(library, name, dimension)
            rules.append(
                f'.bk-btn:nth-child({number}) {{ --shape: url("{url}"); '
                f"--name: {parts.css_text(label)}; }}"
            )
        self._buttons.stylesheets = [static("thumbnails.css"), "\n".join(rules)]
