"""The style sheets, scripts and templates in the static folder."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).with_name("static")
_IMPORT = re.compile(r'^import (\{[\w, ]+\}) from "\./(\w+\.js)"$', re.MULTILINE)
_EXPORT = re.compile(r"^export (default )?((?:async )?function|const) (\w+)", re.MULTILINE)


@cache
def static(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


@cache
def module(name: str) -> str:
    """A JavaScript expression for the exports of a module in the static folder.

    A notebook or a saved page has no address to import from, so what the module imports is put
    before it. Each file keeps its own scope, and sees only the names that it imports.
    """
    definitions = "".join(map(_definition, _with_imports(name)))
    return f"(() => {{\n{definitions}return {_variable(name)}\n}})()"


def _with_imports(name: str) -> list[str]:
    """The module, after all that it needs."""
    imported = [each for _, each in _IMPORT.findall(static(name))]
    return list(dict.fromkeys([*(n for each in imported for n in _with_imports(each)), name]))


def _definition(name: str) -> str:
    source = static(name)
    exports = [f"default: {n}" if default else n for default, _, n in _EXPORT.findall(source)]
    source = _IMPORT.sub(lambda found: f"const {found[1]} = {_variable(found[2])}", source)
    source = _EXPORT.sub(r"\2 \3", source)
    return (
        f"const {_variable(name)} = (() => {{\n{source}return {{ {', '.join(exports)} }}\n}})()\n"
    )


def _variable(name: str) -> str:
    return f"${name.removesuffix('.js')}"
