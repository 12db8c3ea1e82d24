"""The files that GDAL and map software keep beside a raster, and read along with it."""

from __future__ import annotations

import glob
from collections.abc import Mapping
from pathlib import Path

from .._base.atomic import atomic_write
from .._labels.notes import listing

# These follow the raster's whole name, so they describe no other file.
_PIXELS = (".ovr", ".ovr.aux.xml", ".msk", ".msk.ovr", ".msk.aux.xml")
_LABELS = (".aux.xml", ".aux")
_OWN = {
    **dict.fromkeys((".tif", ".tiff", ".asc", ".nc", ".nc4"), _PIXELS + _LABELS),
    ".png": _PIXELS,  # its place on a map is not read, and so not written anew
}
# These replace its suffix, so they may belong to a namesake in another format.
_SHARED = {".asc": (".prj",), **dict.fromkeys((".tif", ".tiff"), (".tfw", ".tifw", ".wld", ".prj"))}


def renew_sidecars(path: Path, contents: Mapping[Path, bytes], is_placed: bool) -> list[str]:
    """Write those of a new raster, and remove those of an older one, which would override it.

    A raster that ``is_placed`` states its own place and system, and these come first.
    """
    suffix, notes = path.suffix.lower(), []
    stale = [path.with_name(path.name + end) for end in _in_both_cases(_OWN.get(suffix, ()))]
    ends = () if is_placed else _in_both_cases(_SHARED.get(suffix, ()))
    if shared := [side for end in ends if (side := path.with_suffix(end)).is_file()]:
        namesakes = path.parent.glob(glob.escape(path.stem) + ".*")
        if any(other not in (path, *stale, *shared) for other in namesakes):
            notes.append(
                f"{listing([side.name for side in shared])} may belong to another file, but map "
                f"software will apply it to {path.name} too."
            )
        else:
            stale += shared
    removed = []
    for side in stale:
        if side.is_file() and side not in contents:
            side.unlink()
            removed.append(side.name)
    for side, content in contents.items():
        with atomic_write(side) as temporary:
            temporary.write_bytes(content)
    if removed:
        notes.append(f"Removed {listing(removed)}, which described an older {path.name}.")
    return notes


def _in_both_cases(ends: tuple[str, ...]) -> list[str]:
    return [*ends, *(end.upper() for end in ends)]
