"""``waveext extend IN OUT``: fill the gaps of a field or table in a file."""

from __future__ import annotations

import argparse
import contextlib
import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from waveext_core import InputError

from ..engine import (
    MAX_BYTES,
    OPTIONS,
    Array,
    Field,
    checked_crs,
    covered,
    map_bounds,
    on_grid_of,
    read_domain,
    read_fields,
    read_points,
    write_fields,
)
from ..model.filling import Ends, Filling, FillOptions

_MAP_SUFFIXES = ("json", ".kml", ".shp", ".zip", ".gpkg")
_READING = ("variable", "nodata", "classes", "along", "sheet", *OPTIONS)
_PASSED_ON = (
    "axes",
    "periodic",
    "pad",
    "smoothing",
    "max_gap",
    "max_distance",
    "bounds",
    "angles",
    "std",
    "max_bytes",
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
        help="fill all cells outside this outline: GeoJSON, KML, Shapefile, GeoPackage, "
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
        default=MAX_BYTES,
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
        choices=OPTIONS["layout"],
        help="a bare matrix, one with coordinates along its top and left, rows of x, y, value, "
        "or columns that are each a series",
    )
    reading.add_argument("--decimal", choices=OPTIONS["decimal"], help="the decimal mark")
    reading.add_argument(
        "--blank", choices=OPTIONS["blank"], help="what rows and columns of empty cells are"
    )
    reading.add_argument("--dates", choices=OPTIONS["dates"], help="how to read 01/02/2024")


def run(arguments: argparse.Namespace) -> None:
    _protect_inputs(arguments)
    options = FillOptions(
        known=(lambda field: _known(field, arguments)) if arguments.keep or arguments.cut else None,
        where=(lambda field: _where(field, arguments)) if arguments.where else None,
        **{key: getattr(arguments, key) for key in _PASSED_ON},
    )
    (_fill if arguments.spacing is None else _grid)(arguments, options)


def _grid(arguments: argparse.Namespace, options: FillOptions) -> None:
    from ..model.gridding import gridded

    if arguments.classes:
        raise InputError("--classes does not apply to scattered points.", "classes")
    reading = {
        key: getattr(arguments, key) for key in ("variable", "axes", "nodata", "decimal", "sheet")
    }
    points = read_points(arguments.input, **reading)
    points = points._replace(crs=checked_crs(arguments.crs, points.crs))
    notes = list(points.notes)
    fields = gridded(points, arguments.spacing, options, notes)
    _note([*notes, *write_fields(fields, arguments.output)])
    done = f"Gridded {points.name} from {len(points.values):,} points."
    print(f"{done} Wrote {arguments.output} ({_shape(fields[0])}).")


def _fill(arguments: argparse.Namespace, options: FillOptions) -> None:
    fields = read_fields(arguments.input, **{key: getattr(arguments, key) for key in _READING})
    fields = [replace(field, crs=checked_crs(arguments.crs, field.crs)) for field in fields]
    _note(fields[0].notes)
    if arguments.angles and len(fields) > 1 and arguments.variable is None:
        raise InputError("Name the columns or bands that hold angles with --variable.", "angles")
    filling = Filling(fields, options)
    losses = write_fields(filling.outputs, arguments.output, filling.blocks())

    tally, plan = filling.tally, filling.plans[0]
    _note([*tally.notes, *losses])
    if fields[0].origin is not None and plan.output.origin is None:
        _note(["With --pad, the file's other arrays or columns no longer fit, and are left out."])
    if not tally.gaps and not np.any(plan.pads):
        _note(["No cell was missing. Mark the cells to fill with --nodata, --keep or --cut."])
    names = f" in {_listing([field.name for field in fields])}" * (len(fields) > 1)
    each = f", each {' and '.join(fields[0].axes[k].name for k in plan.layers)} by itself"
    left = f" {tally.left:,} stay empty." * bool(tally.left)
    filled = f"Filled {tally.gaps - tally.left:,} of {tally.cells:,} cells{names}"
    each *= bool(plan.layers)
    print(f"{filled}{each}.{left} Wrote {arguments.output} ({_shape(plan.output)}).")


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _bounds(text: str) -> tuple[float, float]:
    try:
        low, high = _names(text)
        return float(low or -math.inf), float(high or math.inf)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give two numbers, such as 0,inf, not {text!r}") from None


def _pad(text: str) -> list[Ends] | dict[str, Ends]:
    def ends(cells: str) -> Ends:
        before, colon, after = cells.partition(":")
        return int(before), int(after if colon else before)

    try:
        if "=" in text:
            return {name: ends(cells) for name, cells in (item.split("=") for item in _names(text))}
        return [ends(cells) for cells in _names(text)]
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


def _known(field: Field, arguments: argparse.Namespace) -> Array:
    known = _inside(field, arguments.keep, arguments) if arguments.keep else np.array(True)
    return known & ~_inside(field, arguments.cut, arguments) if arguments.cut else known


def _inside(field: Field, path: str, arguments: argparse.Namespace) -> Array:
    bounds = map_bounds(field)
    if field.positions and path.lower().endswith(_MAP_SUFFIXES):
        inside = covered(field, read_domain(path, crs="EPSG:4326"), in_degrees=True)
        if inside.any():
            return inside
    domain = read_domain(path, image_bounds=bounds, crs=field.crs, decimal=arguments.decimal)
    inside = covered(field, domain)
    if not inside.any():
        raise InputError(
            f"The outline in {path} covers no cell: it lies within {list(domain.bounds)}, "
            f"and the field within {list(bounds)}. Give both in the same coordinates.",
            "domain",
        )
    return inside


def _where(field: Field, arguments: argparse.Namespace) -> Array:
    """The mask is a variable of the input, a file with the field's grid, or else an outline."""
    name, path = arguments.where, Path(arguments.where).expanduser()
    if not path.exists() and not path.suffix:
        reading = {key: getattr(arguments, key) for key in ("along", "sheet", *OPTIONS)}
        return on_grid_of(field, read_fields(arguments.input, variable=name, **reading)[0])
    if path.suffix.lower() in (".npy", ".npz", ".nc", ".nc4", ".asc"):
        return on_grid_of(field, read_fields(path)[0])
    if path.suffix.lower() in (".tif", ".tiff", ".csv", ".tsv", ".txt"):
        with contextlib.suppress(InputError):
            return on_grid_of(field, read_fields(path)[0])
    return _inside(field, name, arguments)
