"""Saved fits: a NumPy ``.npz`` archive of a JSON header and arrays.

Version 1 holds a uniform fit (docs/api.md). Version 2 adds the levels of a locally refined one
(docs/local.md). Version 3 is either of them on a domain with a Curve. A file has the lowest
version that can hold it.
"""

from __future__ import annotations

import json
import math
import os
import tokenize
import zipfile
import zlib
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base.atomic import atomic_write
from .._base.errors import InputError
from .._base.types import Array, Shape
from .._discrete.arguments import checked_choice, checked_n
from .._discrete.grid import Grid, inside
from .._domains import Domain, Raster, as_bounds, domain_from_dict
from .._wavelets import Wavelet

FORMAT = "waveext-approximation"
UNIFORM_VERSION, LOCAL_VERSION, VERSION = 1, 2, 3

_MAX_HEADER_BYTES = 1 << 28
MAX_COEFFICIENTS = 1 << 29
_MAX_EXTRA = 1 << 26  # corrections, points or standard errors
_MAX_CELLS_PER_AXIS = 1 << 53
_NUMBERS = ("float64", "complex128")
_RASTER_CELLS = {1: 2**16, 2: 2048, 3: 192}
_RASTER_NOTE = "The domain was given by a Python function, and was saved as a fine mask."


@dataclass(frozen=True)
class Record:
    """How a fit came about."""

    solver: str
    residual: float
    samples: int
    seconds: float
    basis: str = "wavelet"
    error_estimate: float | None = None
    notes: tuple[str, ...] = ()
    axis_names: tuple[str, ...] = ()

    @property
    def is_edited(self) -> bool:
        return math.isnan(self.residual)


class Scattered(NamedTuple):
    """What a fit to points adds. ``std`` is on an even grid that spans ``bounds``."""

    points: Array
    noise: float
    std: Array
    bounds: Array


class Stored(NamedTuple):
    """An edited uniform fit's ``array`` is its coefficients, so that zeros stay zeros and pack.

    ``levels`` holds the indices and values of each finer level of a locally refined fit.
    """

    array: Array
    wavelet: Wavelet
    grid: Grid
    domain: Domain
    record: Record
    levels: list[tuple[Array, Array]] | None = None
    scattered: Scattered | None = None


class _UnreadableError(InputError):
    """A refusal that is already worded for the user."""


def write(fit: Stored, path: str | os.PathLike[str]) -> None:
    levels, record = fit.levels, asdict(fit.record)
    if not fit.record.axis_names:
        del record["axis_names"]
    try:
        domain = fit.domain.to_dict()
    except TypeError:
        cells = Grid(
            fit.domain.bounds, (_RASTER_CELLS[fit.grid.ndim],) * fit.grid.ndim, (1,) * fit.grid.ndim
        )
        domain = Raster(inside(fit.domain, cells.axes(0.5)), cells.box).to_dict()
        record["notes"] += (_RASTER_NOTE,)
    edited = fit.record.is_edited
    header = {
        "format": FORMAT,
        "version": _version(domain, levels is not None),
        "wavelet": fit.wavelet.name,
        "n": fit.grid.n,
        "oversampling": fit.grid.q,
        "box": fit.grid.box,
        "domain": domain,
        **record,
        "residual": None if edited else fit.record.residual,
    }
    arrays: dict[str, Any] = {"coefficients" if edited and levels is None else "values": fit.array}
    if levels is not None:
        header["levels"] = [len(values) for _, values in levels]
        nothing = np.zeros((fit.grid.ndim, 0), np.int64)
        arrays["indices"] = np.hstack([nothing, *(indices for indices, _ in levels)])
        arrays["corrections"] = np.hstack([np.zeros(0), *(values for _, values in levels)])
    if fit.scattered is not None:
        points, noise, std, bounds = fit.scattered
        header["scattered"] = {
            "points": len(points),
            "noise": noise,
            "shape": std.shape,
            "bounds": bounds.tolist(),
        }
        arrays |= {"points": points, "std": std}
    with atomic_write(path) as temporary, open(temporary, "wb") as file:
        text = np.frombuffer(json.dumps(header).encode(), np.uint8)
        (np.savez_compressed if edited or levels else np.savez)(file, header=text, **arrays)


def _version(domain: dict[str, Any], is_local: bool) -> int:
    pieces = [step for step in domain.get("steps", [domain]) if isinstance(step, dict)]
    if any(piece["type"] == "curve" for piece in pieces):
        return VERSION
    return LOCAL_VERSION if is_local else UNIFORM_VERSION


def read(path: str | os.PathLike[str]) -> Stored:
    with open(os.path.expanduser(path), "rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                return _read(archive)
        except _UnreadableError as error:
            raise InputError(f"{path} {error}", "path") from None
        except (
            *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
            *(LookupError, TypeError, ValueError, SyntaxError, OverflowError, tokenize.TokenError),
        ) as error:
            raise damaged(path, str(error)) from None


def damaged(path: str | os.PathLike[str], reason: str) -> InputError:
    return InputError(
        f"{path} is damaged or is not a saved waveext fit ({reason}). Restore it from a copy, or "
        "compute and save the fit again.",
        "path",
    )


def _read(archive: zipfile.ZipFile) -> Stored:
    if archive.getinfo("header.npy").file_size > _MAX_HEADER_BYTES:
        raise ValueError("its header is too large")
    header = json.loads(_array(archive, "header", None, ("uint8",)).tobytes())
    if header["format"] != FORMAT or header["version"] < 1:
        raise ValueError("unknown format")
    if header["version"] > VERSION:
        raise _UnreadableError(
            f"has format version {header['version']}, and this waveext reads up to {VERSION}. "
            "Upgrade waveext."
        )
    domain, box = domain_from_dict(header["domain"], max_items=2**31), as_bounds(header["box"])
    grid = Grid(box, checked_n(header["n"], domain.ndim), tuple(map(int, header["oversampling"])))
    if not len(grid.box) == len(grid.q) == grid.ndim or min(grid.q) < 1:
        raise ValueError("its box, oversampling and domain do not agree")
    if grid.unknowns > MAX_COEFFICIENTS:
        raise _UnreadableError(f"declares more than the limit of {MAX_COEFFICIENTS} coefficients.")
    edited, estimate = header["residual"] is None, header["error_estimate"]
    record = Record(
        solver=str(header["solver"]),
        residual=math.nan if edited else float(header["residual"]),
        samples=int(header["samples"]),
        seconds=float(header["seconds"]),
        basis=checked_choice(header["basis"], ("wavelet", "scaling"), "basis"),
        error_estimate=None if estimate is None else float(estimate),
        notes=tuple(map(str, header["notes"])),
        axis_names=_axis_names(header.get("axis_names", []), grid.ndim),
    )
    if header["version"] == LOCAL_VERSION or (header["version"] == VERSION and "levels" in header):
        values = _array(archive, "values", grid.n, _NUMBERS)
        base = Stored(values, Wavelet(header["wavelet"]), grid, domain, record)
        return base._replace(levels=_levels(archive, header["levels"], base))
    stored = _array(archive, "coefficients" if edited else "values", grid.n, _NUMBERS)
    if edited and not np.isfinite(stored).all():
        raise ValueError("its coefficients are not finite")
    scattered = _scattered(archive, header["scattered"], grid) if "scattered" in header else None
    return Stored(stored, Wavelet(header["wavelet"]), grid, domain, record, scattered=scattered)


def _axis_names(names: Any, ndim: int) -> tuple[str, ...]:
    is_text = isinstance(names, list) and all(isinstance(name, str) for name in names)
    if not is_text or len(names) not in (0, ndim):
        raise ValueError("its axis names are not one text an axis")
    return tuple(names)


def _scattered(archive: zipfile.ZipFile, facts: Any, grid: Grid) -> Scattered:
    count, *shape = _counts([facts["points"], *facts["shape"]], "sizes")
    noise, bounds = float(facts["noise"]), np.array(as_bounds(facts["bounds"]))
    if max(count, math.prod(shape)) > _MAX_EXTRA:
        raise _UnreadableError(f"declares more than the limit of {_MAX_EXTRA} points or errors.")
    if not len(shape) == len(bounds) == grid.ndim or min(shape) < 1:
        raise ValueError("its standard errors and its domain do not agree")
    points = _array(archive, "points", (count, grid.ndim), ("float64",))
    std = _array(archive, "std", tuple(shape), ("float64",))
    if not (np.isfinite(points).all() and (std >= 0).all() and noise >= 0):
        raise ValueError("its points are not finite, or its errors are negative or not numbers")
    return Scattered(points, noise, std, bounds)


def _counts(numbers: Any, name: str) -> list[int]:
    if not isinstance(numbers, list) or not all(type(c) is int and c >= 0 for c in numbers):
        raise ValueError(f"its {name} are not a list of counts")
    return numbers


def _levels(archive: zipfile.ZipFile, counts: Any, base: Stored) -> list[tuple[Array, Array]]:
    grid, father = base.grid, base.wavelet._father
    counts = _counts(counts, "levels")
    if max(grid.n) << len(counts) > _MAX_CELLS_PER_AXIS or not father.is_spline:
        raise ValueError("it has too many levels, or a wavelet that cannot have any")
    if (total := sum(counts)) > _MAX_EXTRA:
        raise _UnreadableError(f"declares more than the limit of {_MAX_EXTRA} corrections.")
    indices = _array(archive, "indices", (grid.ndim, total), ("int64",))
    values = _array(archive, "corrections", (total,), _NUMBERS)
    if not (np.isfinite(values).all() and np.isfinite(base.array).all()):
        raise ValueError("its coefficients are not finite")
    levels, start = [], 0
    for level, count in enumerate(counts, 1):
        own, reach = (
            indices[:, start : start + count],
            (np.array(grid.n)[:, None] << level) + father.width,
        )
        if ((own < -reach) | (own > 2 * reach)).any():
            raise ValueError("it has functions far outside its box")
        levels.append((own, values[start : start + count]))
        start += count
    return levels


def _array(
    archive: zipfile.ZipFile, name: str, shape: Shape | None, types: tuple[str, ...]
) -> Array:
    """One member, checked against what it declares before any memory is taken."""
    member = archive.getinfo(f"{name}.npy")
    with archive.open(member) as file:
        if np.lib.format.read_magic(file) != (1, 0):
            raise ValueError(f"its {name} array has an unknown layout")
        found, _, dtype = np.lib.format.read_array_header_1_0(file)
        expected_size = file.tell() + math.prod(found) * dtype.itemsize
        if (
            dtype.name not in types
            or shape not in (None, found)
            or expected_size != member.file_size
        ):
            raise ValueError(f"its {name} array has the wrong shape or type")
        file.seek(0)
        array = np.lib.format.read_array(file, allow_pickle=False)
    return array.astype(dtype.name, copy=False)
