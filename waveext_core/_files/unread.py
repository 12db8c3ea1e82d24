"""Formats that people bring and that are not read, each with what to do instead."""

from __future__ import annotations

import re
from pathlib import Path

from .source import Source

_AS_OUTLINE = "Export its outline as plain SVG or GeoJSON."
_AS_IMAGE = "Save it as PNG or TIFF."
_AS_TABLE = "Export it as CSV or .xlsx."
_AS_ARRAY = "Convert it to NetCDF or .npy."
# The name of each, a pattern for its first bytes, and the remedy.
_BY_CONTENT = (
    ("a PDF or Illustrator file", rb"%PDF-", _AS_OUTLINE),
    ("an EPS or PostScript file", rb"%!PS|\xc5\xd0\xd3\xc6", _AS_OUTLINE),
    ("a DXF drawing", rb"AutoCAD Binary DXF|(\s*999\r?\n.*\n)*\s*0\s+SECTION\s", _AS_OUTLINE),
    ("a DWG drawing", rb"AC10\d\d\0", _AS_OUTLINE),
    ("an EMF or WMF drawing", rb"\x01\0\0\0[\0-\xff]{36} EMF|\xd7\xcd\xc6\x9a", _AS_OUTLINE),
    ("a STEP model", rb"ISO-10303-21", _AS_OUTLINE),
    ("an STL model", rb"solid\b.*\s+facet normal", _AS_OUTLINE),
    ("a GIF image", rb"GIF8[79]a", _AS_IMAGE),
    ("a BMP image", rb"BM[\0-\xff]{4}\0\0\0\0", _AS_IMAGE),
    ("a WebP image", rb"RIFF[\0-\xff]{4}WEBP", _AS_IMAGE),
    ("a HEIC or AVIF image", rb"\0\0\0[\0-\xff]ftyp(hei|avi|mif)", _AS_IMAGE),
    ("a Parquet table", rb"PAR1[\0-\x1f]", _AS_TABLE),
    ("a GRIB file", rb"GRIB[\0-\xff]{3}[\x01\x02]", _AS_ARRAY),
    ("a MATLAB file", rb"MATLAB \d\.\d MAT-file", _AS_ARRAY),
    ("compressed with gzip", rb"\x1f\x8b\x08", "Unpack it first."),
)
# These have no mark of their own, or are ZIP archives, as .npz and .xlsx files are.
_BY_SUFFIX = {
    ".dxf": ("a DXF drawing", _AS_OUTLINE),
    ".stl": ("an STL model", _AS_OUTLINE),
    ".cdr": ("a CorelDRAW drawing", _AS_OUTLINE),
    ".odg": ("an OpenDocument drawing", _AS_OUTLINE),
    ".kmz": ("a KMZ archive", "Unzip it, and use the KML file in it."),
}


def refuse_unread(source: Source) -> None:
    """Raise an error that names the file's format, if it is one of these."""
    head = source.head(1024).removeprefix(b"\xef\xbb\xbf")
    named = ((name, remedy) for name, mark, remedy in _BY_CONTENT if re.match(mark, head))
    if found := next(named, None) or _BY_SUFFIX.get(Path(source.name).suffix.lower()):
        raise source.error(f"it is {found[0]}, which waveext does not read. {found[1]}")
