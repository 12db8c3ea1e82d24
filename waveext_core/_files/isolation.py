"""Run a reader in its own process, so that a crash in a C library cannot end the server."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from .._base.errors import InputError
from .source import Source

_SECONDS = 120

T = TypeVar("T")


def isolated(function: Callable[..., T], source: Source, *arguments: Any) -> T:
    """``function(source, *arguments)`` in a child process, with the upload saved as a file."""
    assert isinstance(source.content, bytes)
    with tempfile.TemporaryDirectory() as folder:
        upload, answer = Path(folder, "upload"), Path(folder, "answer")
        upload.write_bytes(source.content)
        # Only this call and its answer are pickled, never the content of the upload.
        call = pickle.dumps((function, (replace(source, content=upload), *arguments)))
        try:
            child = subprocess.run(
                [sys.executable, "-P", "-c", f"import {__name__} as m; m.answer_call()", answer],
                input=call,
                capture_output=True,
                timeout=_SECONDS,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            )
        except subprocess.TimeoutExpired:
            raise source.error(f"reading it took over {_SECONDS} s. It may be damaged.") from None
        if child.returncode != 0:
            error = source.error("it crashed the library that reads it. It may be damaged.")
            error.add_note(child.stderr.decode(errors="replace")[-2000:])
            raise error
        result = pickle.loads(answer.read_bytes())
    if isinstance(result, InputError):
        raise result
    return result


def answer_call() -> None:
    """The child's side of `isolated`."""
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        result = function(*arguments)
    except InputError as error:
        result = error
    Path(sys.argv[1]).write_bytes(pickle.dumps(result))
