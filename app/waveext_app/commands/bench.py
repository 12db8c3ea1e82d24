"""``waveext bench``: run benchmark suites and print their tables as Markdown."""

from __future__ import annotations

import argparse
import importlib
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

from waveext_core import InputError

_SUITES = {
    "cascade": "the default solver against SciPy, SuiteSparseQR and an FFT",
    "evaluation": "evaluating a fit against SciPy's splines",
    "local": "local refinement against a uniform grid at equal error",
    "equations": "Poisson's equation against finite elements, and its growth with n",
    "solvers": "the paper's solvers against its theorems",
    "extend": "filling gaps against biharmonic inpainting and others",
    "uncertainty": "the error bars of filled values against the truth and kriging",
    "points": "fitting scattered points against SciPy's RBFInterpolator",
    "files": "the memory that filling a long stack in a file takes",
    "browser": "the dashboard against a bare Bokeh page",
    "drag": "dragging against a bare Panel page, and beside five who drag",
    "classroom": "many visitors on one server",
}
_NEEDING_A_SERVER = ("browser", "drag", "classroom")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    listing = "; ".join(f"{name}: {summary}" for name, summary in _SUITES.items())
    parser.add_argument(
        "suites",
        nargs="*",
        metavar="SUITE",
        help=f"{listing}. By default all but {', '.join(_NEEDING_A_SERVER)}",
    )
    parser.add_argument("--quick", action="store_true", help="small sizes only")
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the timings into an .svg, .png or .pdf file"
    )


def run(arguments: argparse.Namespace) -> int:
    names = arguments.suites or [name for name in _SUITES if name not in _NEEDING_A_SERVER]
    for name in names:
        if name not in _SUITES:
            raise InputError(f"Unknown suite {name!r}. Choose from {', '.join(_SUITES)}.")
    plot = arguments.plot
    if plot and not (plot.suffix in (".svg", ".png", ".pdf") and plot.parent.is_dir()):
        raise InputError("--plot needs an .svg, .png or .pdf file in a folder that exists.")

    libraries = ", ".join(f"{name} {version(name)}" for name in ("waveext", "numpy", "scipy"))
    print(f"{libraries}; {platform.system()} {platform.machine()}, {os.cpu_count()} cores\n")
    tables = []
    try:
        for name in names:
            suite = importlib.import_module(f"..bench.{name}", __package__)
            for table in suite.run(arguments.quick):
                print(table.markdown(), flush=True)
                tables.append(table)
        if plot:
            from ..bench.chart import draw

            draw(tables, plot)
    except ModuleNotFoundError as missing:
        print(f"waveext: this needs {missing.name}. Install waveext[bench].", file=sys.stderr)
        return 1
    return 0
