"""The memory that ``waveext extend`` takes for a long stack in a NetCDF file."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import netCDF4
import numpy as np

from waveext_core import extend

from ..engine import FillOptions, Measurements
from .memory import in_fresh_process
from .table import Table

_SIDE = 256


def run(quick: bool) -> Iterator[Table]:
    peaks = {}
    with tempfile.TemporaryDirectory() as folder:
        for layers in (4, 40) if quick else (20, 200):
            path = Path(folder, f"{layers}.nc")
            _write_stack(path, layers)
            peaks[layers] = [
                in_fresh_process(way, path).peak_bytes / 1e6 for way in (_streamed, _whole)
            ]
    short, long = peaks.values()
    yield Table(
        f"Peak memory in MB for a compressed stack of {_SIDE} × {_SIDE} maps, from file to file",
        ["layers", "waveext extend", "read whole"],
        [
            *([layers, *row] for layers, row in peaks.items()),
            ["ratio", *np.divide(long, short).tolist()],
        ],
    )


def _write_stack(path: Path, layers: int) -> None:
    rng = np.random.default_rng(0)
    with netCDF4.Dataset(path, "w") as file:
        sizes = {"time": None, "y": _SIDE, "x": _SIDE}
        dimensions = [file.createDimension(*item) for item in sizes.items()]
        variable = file.createVariable("v", "f4", dimensions, compression="zlib", complevel=1)
        for layer in range(layers):
            values = rng.normal(size=(_SIDE, _SIDE)).cumsum(0).cumsum(1)
            values[100:130, 80:140] = np.nan
            variable[layer] = values


def _streamed(path: Path) -> None:
    Measurements.read(path).output([FillOptions()]).write(path.with_name("out.nc"))


def _whole(path: Path) -> None:
    with netCDF4.Dataset(path, "r+") as file:
        file["v"][...] = extend(file["v"][...], axes=(1, 2))
