"""The ``waveext`` command. Each subcommand is a module with ``add_arguments`` and ``run``."""

from __future__ import annotations

import argparse
import importlib
import io
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version

_COMMANDS = {
    "serve": "serve the dashboard",
    "extend": "fill the gaps of a field or table in a file",
    "bench": "compare speed and accuracy with other libraries",
    "reproduce": "recompute the paper's tables and figures as an HTML report",
}


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="waveext",
        description="Wavelet approximation on domains of any shape. "
        "With no command, opens the dashboard in a browser.",
    )
    parser.add_argument("--version", action="version", version=f"waveext {version('waveext')}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:  # importing only this one keeps start-up short
            module = importlib.import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _allow_any_character() -> None:
    """Escape the mathematical symbols that a console or pipe in cp1252 cannot take."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _with_signs_attached(words: Sequence[str]) -> list[str]:
    """argparse takes the values in ``--bounds -1,1`` and ``--nodata -3.4e38`` for flags."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+ -(\.?\d|inf).*", f"{joined[-1]} {word}"):
            word = f"{joined.pop()}={word}"
        joined.append(word)
    return joined


def main(argv: Sequence[str] | None = None) -> int:
    _allow_any_character()
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words = ["serve", "--show", *words]
    arguments = _parser(words[0]).parse_args(_with_signs_attached(words))
    try:
        return int(arguments.run(arguments) or 0)
    except (ValueError, OSError) as error:
        print(f"waveext: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
