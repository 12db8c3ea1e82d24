"""``waveext extend IN OUT``: fill the gaps of a gridded field in a file."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import numpy as np

from waveext_core import InputError, extend

from ..engine import (
    MAX_BYTES,
    OPTIONS,
    Field,
    atomic_write,
    axis_numbers,
    covered,
    default_axes,
    field_writer,
    map_bounds,
    read_domain,
    read_field,
    with_data,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help="CSV, TSV, .npy, .npz, NetCDF, PNG or TIFF")
    parser.add_argument(
        "output", metavar="OUT", help="the file to write; its suffix sets the format"
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="allow OUT to be the same file as IN"
    )

    gaps = parser.add_argument_group("which cells to fill, besides NaN, empty and transparent ones")
    gaps.add_argument("--nodata", type=float, metavar="VALUE", help="a marker such as -9999")
    gaps.add_argument(
        "--keep",
        metavar="OUTLINE",
        help="fill all cells outside this outline: GeoJSON, a CSV of corners or an image",
    )
    gaps.add_argument("--cut", metavar="OUTLINE", help="fill all cells inside this outline")

    how = parser.add_argument_group("how to fill them")
    how.add_argument(
        "--axes",
        type=_names,
        metavar="NAMES",
        help="the axes to fill across, such as lat,lon (default: all but time and depth)",
    )
    how.add_argument(
        "--periodic",
        type=_names,
        default=[],
        metavar="NAMES",
        help="axes that wrap round, such as lon",
    )
    how.add_argument(
        "--pad",
        type=int,
        default=0,
        metavar="CELLS",
        help="add a margin that makes the result smoothly periodic, ready for an FFT",
    )
    how.add_argument(
        "--smoothing",
        type=float,
        metavar="CELLS",
        help="treat detail smaller than this as noise (default: decided by the data)",
    )
    how.add_argument(
        "--max-bytes",
        type=float,
        default=MAX_BYTES,
        metavar="B",
        help="refuse work estimated to need more memory (default: %(default)g)",
    )

    reading = parser.add_argument_group("how to read a file that is ambiguous")
    reading.add_argument("--variable", metavar="NAME", help="the variable, array or column to fill")
    reading.add_argument(
        "--layout",
        choices=OPTIONS["layout"],
        help="a bare matrix, one with coordinates along its top and left, or rows of x, y, value",
    )
    reading.add_argument("--decimal", choices=OPTIONS["decimal"], help="the decimal mark")
    reading.add_argument(
        "--blank", choices=OPTIONS["blank"], help="what rows and columns of empty cells are"
    )


def run(arguments: argparse.Namespace) -> None:
    _protect_inputs(arguments)
    options = {key: getattr(arguments, key) for key in ("variable", "nodata", *OPTIONS)}
    field = read_field(arguments.input, **options)
    for note in field.notes:
        _note(note)
    write = field_writer(field, arguments.output)
    _apply_outlines(field, arguments)
    gaps = int(np.isnan(field.data).sum())
    axes = axis_numbers(field, arguments.axes) if arguments.axes else default_axes(field)

    # Entered first, so that a bad path is reported before the work is done.
    with atomic_write(arguments.output) as temporary:
        filled = extend(
            field.data,
            axes=axes,
            periodic=axis_numbers(field, arguments.periodic),
            pad=arguments.pad,
            smoothing=arguments.smoothing,
            max_bytes=arguments.max_bytes,
        )
        write(with_data(field, filled), temporary)

    if Path(arguments.output).suffix.lower() == ".png":
        top = np.iinfo(field.origin.dtype).max
        if clipped := int(((filled < -0.5) | (filled > top + 0.5)).sum()):
            _note(
                f"{clipped:,} values were clipped to the grey levels 0 to {top}; .tif keeps them."
            )
    if not gaps and not arguments.pad:
        _note("No cell was missing. Mark the cells to fill with --nodata, --keep or --cut.")
    shape = ", ".join(f"{a.name}: {n}" for a, n in zip(field.axes, filled.shape, strict=True))
    stacked = [field.axes[k].name for k in sorted(field.order) if k not in axes]
    each = f", each {' and '.join(stacked)} by itself" if stacked else ""
    print(
        f"Filled {gaps:,} of {field.data.size:,} cells{each}. Wrote {arguments.output} ({shape})."
    )


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _note(text: str) -> None:
    print(f"waveext: note: {text}", file=sys.stderr)


def _protect_inputs(arguments: argparse.Namespace) -> None:
    output = Path(arguments.output).expanduser()
    if arguments.overwrite or not output.exists():
        return
    for name in filter(None, (arguments.input, arguments.keep, arguments.cut)):
        if (path := Path(name).expanduser()).exists() and path.samefile(output):
            raise InputError(
                f"Writing {arguments.output} would replace the input {name}. "
                "Choose another name, or pass --overwrite.",
                "file",
            )


def _apply_outlines(field: Field, arguments: argparse.Namespace) -> None:
    for path, fills_inside in ((arguments.keep, False), (arguments.cut, True)):
        if path is None:
            continue
        bounds = map_bounds(field)
        domain = read_domain(path, image_bounds=bounds, decimal=arguments.decimal)
        inside = covered(field, domain)
        if not inside.any():
            raise InputError(
                f"The outline in {path} covers no cell: it lies within {list(domain.bounds)}, "
                f"and the field within {list(bounds)}. Give both in the same coordinates.",
                "domain",
            )
        np.copyto(field.data, np.nan, where=inside == fills_inside)
