"""Run a reader in its own process, so that a crash in a C library cannot end the server."""

from __future__ import annotations

import contextlib
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from .._base.errors import InputError
from .._base.processes import WorkerStartError, WorkerTimeoutError, call_once
from .source import Source

_SECONDS = 120

T = TypeVar("T")


def isolated(function: Callable[..., T], source: Source, *arguments: Any) -> T:
    """``function(source, *arguments)`` in a child process, on a copy of the file.

    The child works in the copy's temporary folder, so it needs no path that is not ASCII.
    """
    copy = replace(source, content=Path("input"))
    with tempfile.TemporaryDirectory() as folder:
        with source.open() as old, Path(folder, "input").open("wb") as new:
            shutil.copyfileobj(old, new)
        try:
            return call_once(
                partial(_call_in, folder, function, copy, *arguments), seconds=_SECONDS
            )
        except (InputError, WorkerStartError):
            raise
        except WorkerTimeoutError:
            raise source.error(f"reading it took over {_SECONDS} s. It may be damaged.") from None
        except Exception as error:
            raise source.error(
                "it crashed the library that reads it. It may be damaged."
            ) from error


def _call_in(folder: str, function: Callable[..., T], *arguments: Any) -> T:
    with contextlib.chdir(folder):
        return function(*arguments)
