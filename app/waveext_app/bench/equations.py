"""Poisson's equation on a disk: against finite elements at equal error, and its growth with n."""

from __future__ import annotations

import importlib.util
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from waveext_core import Approximation, Disk, solve

from ..engine import Array
from .table import Table, best_time

_CENTRE, _RADIUS = 0.5, 0.35
_ERROR = 2e-6


def _exact(x: Array, y: Array) -> Array:
    return np.sin(7 * x) * np.cos(5 * y) + x


def _source(x: Array, y: Array) -> Array:
    return 74 * np.sin(7 * x) * np.cos(5 * y)


def run(quick: bool) -> Iterator[Table]:
    yield _against_elements(1e-3 if quick else _ERROR)
    yield _growth([32, 64] if quick else [32, 128, 512])


def _splines(wavelet: str, n: int) -> Approximation:
    disk = Disk((_CENTRE, _CENTRE), _RADIUS)
    return solve(_source, disk, boundary=_exact, wavelet=wavelet, n=n, box=[(0, 1)] * 2)


def _elements(degree: int, halvings: int) -> tuple[Array, Callable[[], float]]:
    """The unknowns, and a function for the error. The mesh is of the inscribed polygon."""
    import skfem
    from skfem.models.poisson import laplace

    mesh = skfem.MeshTri.init_circle(halvings).scaled([_RADIUS] * 2).translated([_CENTRE] * 2)
    element = {2: skfem.ElementTriP2, 4: skfem.ElementTriP4}[degree]()
    basis = skfem.Basis(mesh, element)
    load = skfem.LinearForm(lambda v, w: _source(*w.x) * v).assemble(basis)
    system = laplace.assemble(basis), load
    values = skfem.solve(*skfem.condense(*system, x=_exact(*basis.doflocs), D=basis.get_dofs()))

    def error() -> float:
        points = np.asarray(basis.global_coordinates())
        return float(np.abs(np.asarray(basis.interpolate(values)) - _exact(*points)).max())

    return values, error


def _against_elements(target: float) -> Table:
    """Each method on its coarsest grid that meets the target."""
    rows: list[list] = []
    for wavelet in ("cdf66", "cdf44"):
        n = next(n for n in (32, 64, 128) if _splines(wavelet, n).max_error(_exact) <= target)
        seconds, fit = best_time(partial(_splines, wavelet, n))
        rows.append([f"{wavelet}, n = {n}", fit.max_error(_exact), seconds])
    for degree in (2, 4) if importlib.util.find_spec("skfem") else ():
        halvings = next(h for h in range(1, 9) if _elements(degree, h)[1]() <= target)
        seconds, (values, error) = best_time(partial(_elements, degree, halvings))
        rows.append([f"scikit-fem, degree {degree}, {len(values)} unknowns", error(), seconds])
    rows = [[*row, row[2] / rows[0][2]] for row in rows]
    title = f"Poisson's equation on a disk to an error of {target:g}, meshing included"
    return Table(title, ["method", "largest error", "seconds", "times as long"], rows)


def _growth(sizes: list[int]) -> Table:
    rows = []
    for n in sizes:
        fit = _splines("cdf44", n)
        seconds = fit.seconds
        tracemalloc.start()
        try:
            _splines("cdf44", n)
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
        rows.append([n, fit.max_error(_exact), seconds, peak / 1e6])
    return Table("The same with cdf44 as n grows", ["n", "largest error", "seconds", "MB"], rows)
