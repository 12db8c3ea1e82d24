"""Set up waveext in ./.venv and run it. Needs only Python 3.11 or newer.

python run.py             open the dashboard
python run.py test        run the tests that need no browser; further arguments go to pytest
python run.py test -m browser     run the others
python run.py check       run ruff, mypy and the check of the layers
python run.py COMMAND     any waveext command, such as extend, bench or reproduce

WAVEEXT_VENV names another folder than .venv.
"""

from __future__ import annotations

import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / os.environ.get("WAVEEXT_VENV", ".venv")
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRAS = {"test": "dev", "check": "dev", "bench": "dev"}


def python(*arguments: str, folder: Path | None = ROOT) -> int:
    return subprocess.call([str(PYTHON), *arguments], cwd=folder)


def become_python(*arguments: str) -> int:
    """Run in place of this process, so that whatever stops it stops the server too."""
    if os.name == "nt":  # there, exec starts another process and lets this one end
        return python(*arguments, folder=None)
    sys.stdout.flush()
    os.execv(PYTHON, [str(PYTHON), *arguments])


def finds(module: str) -> bool:
    """Whether the environment's Python starts and has this module. It may have been upgraded."""
    test = f"import importlib.util, sys; sys.exit(not importlib.util.find_spec({module!r}))"
    try:
        return PYTHON.exists() and not python("-c", test)
    except OSError:
        return False


def create_environment() -> None:
    """Make it, or mend one whose Python has gone. What else is in the folder stays."""
    # venv keeps a link that leads nowhere, and what was installed may be for another version.
    if (ENVIRONMENT / "pyvenv.cfg").exists():
        for path in list(PYTHON.parent.glob("python*")):
            if re.fullmatch(r"python[\d.]*t?|pythonw?\.exe", path.name):
                path.unlink()
    for stamp in ENVIRONMENT.glob("installed-*"):
        stamp.unlink()
    # As `python -m venv` does: a copy of some interpreters cannot find its library.
    venv.create(ENVIRONMENT, symlinks=os.name != "nt", with_pip=True)


def install(extra: str) -> bool:
    """Install the project with an extra, unless this pyproject.toml was installed already."""
    project = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    digest = hashlib.sha256(project).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra}"
    if stamp.exists() and stamp.read_text() == digest and finds("numpy"):
        return True
    print(f"Installing waveext into {ENVIRONMENT}. This takes a few minutes, once.", flush=True)
    if not finds("pip"):
        create_environment()
    # Skipping byte-compilation halves the time; Python compiles what it imports.
    pip = ("-m", "pip", "install", "--quiet", "--no-compile", "--only-binary", ":all:")
    if python(*pip, "--editable", f".[{extra}]"):
        return False
    stamp.write_text(digest)
    return True


def provide_browser() -> None:
    if os.environ.get("WAVEEXT_CHROMIUM") or shutil.which("chromium"):
        return
    if python("-m", "playwright", "install", "chromium"):
        print("Found no Chromium and could not download one: browser tests will be skipped.")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file may meet any Python)
        sys.exit(f"waveext needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    # Nothing is compiled on install, so each worker process would compile SciPy anew.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a cp1252 pipe cannot take every folder's name
        sys.stdout.reconfigure(errors="backslashreplace")
    command = arguments[0] if arguments else ""
    if not install(EXTRAS.get(command, "sparse")):
        if command in EXTRAS:
            sys.exit("The installation failed; pip's message is above.")
        print("Trying without SuiteSparseQR, which only the sparse-qr solver needs.", flush=True)
        if not install("xarray"):
            sys.exit("The installation failed; pip's message is above.")
    if command == "check":
        return (
            python("-m", "ruff", "check")
            or python("-m", "ruff", "format", "--check")
            or subprocess.call([PYTHON.with_name("lint-imports")], cwd=ROOT)
            or python("-m", "mypy")
        )
    if command == "test":
        if any("browser" in argument for argument in arguments):
            provide_browser()
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the two workers fill two cores
        options = ("--numprocesses=2", "--dist=worksteal", "-m", "not browser")
        return python("-m", "pytest", *options, *arguments[1:])
    return become_python("-m", "waveext_core", *arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
