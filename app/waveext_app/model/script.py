"""Pieces of the Python script that computes a result again.

A script uses only the public interface, and a visitor's text enters it through `repr` alone.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterable

from waveext_core import Curve, Domain, Polygon

from ..engine import Combination, Raster

DATA_FILE = "waveext-data.npz"
LOAD_DATA = f'data = np.load({DATA_FILE!r})  # the download named "Data", in the working folder\n'
NUMPY = "import numpy as np\n\n"
_MASK_READER = '''
def from_mask(packed, shape, bounds):
    """The closed cells of a picture's mask."""
    bits = np.unpackbits(np.frombuffer(zlib.decompress(base64.b64decode(packed)), np.uint8))
    cells = np.pad(bits[: shape[0] * shape[1]].reshape(shape), 1).astype(bool)
    walls = [np.linspace(low, high, count + 1) for (low, high), count in zip(bounds, shape)]

    def contains(x, y):
        rows = [walls[0].searchsorted(x, side) for side in ("left", "right")]
        columns = [walls[1].searchsorted(y, side) for side in ("left", "right")]
        return np.any([cells[row, column] for row in rows for column in columns], axis=0)

    return wx.Region(contains, bounds)

'''

_CURVE_READER = '''
def from_series(x, y):
    """The curve whose k-th part has the Chebyshev coefficients x[k] and y[k]."""
    series = np.array(x) + 1j * np.array(y)

    def path(t):
        k = np.minimum(t.astype(int), len(series) - 1)
        z = np.polynomial.chebyshev.chebval(2 * (t - k) - 1, series[k].T, tensor=False)
        return z.real, z.imag

    return wx.Curve(path, (0, len(series)))

'''


def script(body: str, imports: str = "", domain: Domain | None = None) -> str:
    """The whole file. If there is a ``domain``, the body may use `domain_source` of it."""
    pieces = list(domain.steps()) if isinstance(domain, Combination) else [domain]
    if any(isinstance(piece, Curve) for piece in pieces):
        imports, body = imports or NUMPY, _CURVE_READER + body
    if any(isinstance(piece, Raster) for piece in pieces):
        imports, body = f"import base64\nimport zlib\n\n{imports or NUMPY}", _MASK_READER + body
    title = '"""Reproduces a result of the waveext dashboard."""'
    return f"{title}\n\n{imports}import waveext_core as wx\n\n{body}"


def call(function: str, arguments: Iterable[str]) -> str:
    """A call with one argument a line."""
    return f"{function}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")\n"


def domain_source(piece: Domain) -> str:
    """The expression that makes a domain."""
    if isinstance(piece, Combination):
        return piece.fold(lambda leaf, _: domain_source(leaf), "({1} {0} {2})".format)
    if isinstance(piece, Polygon):
        polygons = [
            "wx.Polygon(\n"
            + textwrap.indent(textwrap.fill(f"{shell}, holes={holes}", 92), "    ")
            + "\n)"
            for shell, *holes in piece.to_dict()["parts"]
        ]
        return polygons[0] if len(polygons) == 1 else f"({' | '.join(polygons)})"
    if isinstance(piece, Curve):
        stored = piece.to_dict()
        return call("from_series", [str(stored["x"]), str(stored["y"])]).strip()
    if isinstance(piece, Raster):
        stored = piece.to_dict()
        return f"from_mask({stored['bits']!r}, {stored['shape']}, {stored['bounds']})"
    return f"wx.{piece!r}"
