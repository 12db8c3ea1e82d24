"""``waveext extend IN OUT``: fill the gaps of a field or table in a file."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from waveext_core import InputError

from ..engine import Field, FillOptions, Measurements, Survey

_CHOICES = Measurements.CHOICES
_OF_TABLES = ("along", "sheet", *_CHOICES)
_OF_POINTS = ("variable", "axes", "nodata", "crs", "decimal", "sheet")
_PASSED_ON = (
    *("periodic", "pad", "smoothing", "max_gap", "max_distance"),
    *("bounds", "angles", "classes", "max_bytes"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", metavar="IN", help="CSV, TSV, .xlsx, .npy, .npz, NetCDF, PNG, TIFF or an ESRI grid"
    )
    parser.add_argument(
        "output", metavar="OUT", help="the file to write; its suffix sets the format"
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="allow OUT to be the same file as IN"
    )

    gaps = parser.add_argument_group("which cells to fill, besides NaN, empty and transparent ones")
    gaps.add_argument(
        "--nodata",
        type=float,
        action="append",
        metavar="VALUE",
        help="a marker such as -9999; repeat it for several",
    )
    gaps.add_argument(
        "--keep",
        metavar="OUTLINE",
        help="fill all cells outside this outline: GeoJSON, KML, SVG, Shapefile, GeoPackage, "
        "a table of corners or an image",
    )
    gaps.add_argument("--cut", metavar="OUTLINE", help="fill all cells inside this outline")

    left = parser.add_argument_group("which gaps to leave empty")
    left.add_argument("--max-gap", type=float, metavar="CELLS", help="whole gaps of more cells")
    left.add_argument(
        "--max-distance", type=float, metavar="CELLS", help="cells further from a known one"
    )
    left.add_argument(
        "--where",
        metavar="MASK",
        help="fill only inside this outline, or where this file or this variable of IN is not 0",
    )

    how = parser.add_argument_group("how to fill them")
    how.add_argument(
        "--axes",
        type=_names,
        default=[],
        metavar="NAMES",
        help="the axes to fill across, such as lat,lon (default: all but time, depth and the like)",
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
        type=_pad,
        default=FillOptions.pad,
        metavar="CELLS",
        help="add a margin that makes the result smoothly periodic, ready for an FFT: "
        "16, or 0:16 for each end, or x=0:16,y=8",
    )
    how.add_argument(
        "--smoothing",
        type=float,
        metavar="CELLS",
        help="treat detail smaller than this as noise (default: decided by the data)",
    )
    how.add_argument(
        "--bounds",
        type=_bounds,
        metavar="LOW,HIGH",
        help="limits on the filled values, such as 0,inf",
    )
    how.add_argument(
        "--angles", choices=("degrees", "radians"), help="the values are directions, and wrap round"
    )
    how.add_argument(
        "--classes",
        action=argparse.BooleanOptionalAction,
        help="the values are class codes: take the nearest (default: as the file says)",
    )
    how.add_argument(
        "--std", action="store_true", help="add the standard errors as a variable, band or column"
    )
    how.add_argument(
        "--max-bytes",
        type=float,
        default=FillOptions.max_bytes,
        metavar="B",
        help="refuse work estimated to need more memory (default: %(default)g)",
    )

    points = parser.add_argument_group("scattered points")
    points.add_argument(
        "--spacing",
        type=float,
        metavar="LENGTH",
        help="put rows of x, y, value on a grid with cells this wide",
    )
    points.add_argument(
        "--crs", metavar="CODE", help="the coordinate system, if IN does not state it: EPSG:2056"
    )

    reading = parser.add_argument_group("how to read a file that is ambiguous")
    reading.add_argument(
        "--variable",
        metavar="NAMES",
        help="the variables, arrays, bands or columns to fill, or all",
    )
    reading.add_argument(
        "--along",
        metavar="COLUMN",
        help="the column of times or positions, or row to count the rows",
    )
    reading.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    reading.add_argument(
        "--layout",
        choices=_CHOICES["layout"],
        help="a bare matrix, one with coordinates along its top and left, rows of x, y, value, "
        "or columns that are each a series",
    )
    reading.add_argument("--decimal", choices=_CHOICES["decimal"], help="the decimal mark")
    reading.add_argument(
        "--blank", choices=_CHOICES["blank"], help="what rows and columns of empty cells are"
    )
    reading.add_argument("--dates", choices=_CHOICES["dates"], help="how to read 01/02/24")


def run(arguments: argparse.Namespace) -> None:
    _protect_inputs(arguments)
    options = FillOptions(return_std=arguments.std, **_picked(arguments, _PASSED_ON))
    (_fill if arguments.spacing is None else _grid)(arguments, options)


def _grid(arguments: argparse.Namespace, options: FillOptions) -> None:
    survey = Survey.read(arguments.input, **_picked(arguments, _OF_POINTS))
    grid = survey.grid(arguments.spacing)
    output = survey.gridded(grid, _with_masks(options, Measurements([grid]), 0, arguments))
    _note(output.write(arguments.output))
    done = f"Gridded {survey.name} from {len(survey.values):,} points."
    print(f"{done} Wrote {arguments.output} ({_shape(grid)}).")


def _fill(arguments: argparse.Namespace, options: FillOptions) -> None:
    reading = _picked(arguments, ("variable", "nodata", "crs", *_OF_TABLES))
    data = Measurements.read(arguments.input, **reading)
    fields = data.fields
    if arguments.angles and len(fields) > 1 and arguments.variable is None:
        raise InputError("Name the columns or bands that hold angles with --variable.", "angles")
    if options.classes:  # the nearest code needs neither
        options = replace(options, bounds=None, angles=None)
    each = []
    for number, field in enumerate(fields):
        # A list of pads follows the order of the file, so the axes do too.
        axes = sorted({field.axis_number(name, "axes") for name in arguments.axes}) or None
        pad = options.pad
        if (
            len(axes or field.order) == 1
            and isinstance(pad, list)
            and list(map(type, pad)) == [int, int]
        ):
            pad = {...: tuple(pad)}  # the two ends of a series
        each.append(_with_masks(replace(options, axes=axes, pad=pad), data, number, arguments))
    output = data.output(each)
    _note(output.write(arguments.output))

    filling, first = output.filling, output.fields[0]
    assert filling is not None
    if not filling.gaps and not first.margin:
        _note(["No cell was missing. Mark the cells to fill with --nodata, --keep or --cut."])
    cells = sum(field.data.size for field in fields)
    names = f" in {_listing([field.name for field in fields])}" * (len(fields) > 1)
    left = f" {filling.left:,} stay empty." * bool(filling.left)
    filled = f"Filled {filling.gaps - filling.left:,} of {cells:,} cells{names}"
    print(f"{filled}.{left} Wrote {arguments.output} ({_shape(first)}).")


def _picked(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in names}


def _with_masks(
    options: FillOptions, data: Measurements, number: int, arguments: argparse.Namespace
) -> FillOptions:
    shape, known, where = data.fields[number].data.shape, None, None
    if arguments.keep:
        known = data.outline(number, arguments.keep, arguments.decimal)
    if arguments.cut:
        outside = ~data.outline(number, arguments.cut, arguments.decimal)
        known = outside if known is None else known & outside
    if (mask := arguments.where) is not None:
        if not (path := Path(mask).expanduser()).exists() and not path.suffix:
            mask = Measurements.read(
                arguments.input, variable=mask, **_picked(arguments, _OF_TABLES)
            )
        where = data.mask(number, mask, arguments.decimal)
    # One map serves a whole stack, and takes no more memory by it.
    known, where = (
        None if each is None else np.broadcast_to(each, shape) for each in (known, where)
    )
    return replace(options, known=known, where=where)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _bounds(text: str) -> tuple[float, float]:
    try:
        low, high = _names(text)
        return float(low or -math.inf), float(high or math.inf)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give two numbers, such as 0,inf, not {text!r}") from None


def _pad(text: str) -> Any:
    """As `extend` takes it, or by the names of axes, where ``...`` stands for all."""

    def ends(cells: str) -> int | tuple[int, int]:
        before, colon, after = cells.partition(":")
        return (int(before), int(after)) if colon else int(before)

    try:
        if "=" in text:
            return {name: ends(cells) for name, cells in (item.split("=") for item in _names(text))}
        return [ends(cells) for cells in _names(text)] if "," in text else {...: ends(text)}
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"give cells as 16, 0:16 or x=0:16,y=8, not {text!r}"
        ) from None


def _note(texts: Iterable[str]) -> None:
    for text in texts:
        print(f"waveext: note: {text}", file=sys.stderr)


def _listing(names: Sequence[str]) -> str:
    return ", ".join(names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)


def _shape(field: Field) -> str:
    return ", ".join(f"{axis.name}: {len(axis.centers)}" for axis in field.axes)


def _protect_inputs(arguments: argparse.Namespace) -> None:
    output = Path(arguments.output).expanduser()
    if arguments.overwrite or not output.exists():
        return
    for name in filter(None, (arguments.input, arguments.keep, arguments.cut, arguments.where)):
        if (path := Path(name).expanduser()).exists() and path.samefile(output):
            raise InputError(
                f"Writing {arguments.output} would replace the input {name}. "
                "Choose another name, or pass --overwrite.",
                "file",
            )
