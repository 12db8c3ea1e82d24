"""The checked grid, tolerance and limits of one call, and the spaces that they allow."""

from __future__ import annotations

import math
import time

import numpy as np

from .._base.errors import InputError, LimitError
from .._discrete import arguments
from .._discrete.budget import Cost
from .._domains import Domain, DomainLike
from .._solvers.base import Progress
from .._wavelets import Wavelet
from .border import Border
from .conditions import Operator
from .forms import Forms
from .mesh import Mesh
from .space import Space

DEFAULT_TOL = 1e-6
_FIRST_N = {1: 64, 2: 16}
_LARGEST_FIRST_N = {1: 4096, 2: 256}


def checked_domain(value: DomainLike) -> Domain:
    domain = arguments.checked_domain(value)
    if domain.ndim > 2:
        raise InputError(
            "Equations are solved in 1-D and 2-D: they need integrals over the boundary, which "
            "are not available for a 3-D domain.",
            "domain",
        )
    return domain


class Task:
    """``mesh`` is the given grid if ``is_fixed``, and otherwise the one to start from.

    ``vectors`` is about how many functions a method keeps at once, for the estimate of its cost.
    """

    def __init__(
        self,
        domain: Domain,
        operator: Operator,
        vectors: int,
        wavelet: str | Wavelet,
        n: arguments.PerAxis | None,
        tol: float | None,
        box: arguments.BoxLike | None,
        max_seconds: float,
        max_bytes: float,
        progress: Progress | None,
    ) -> None:
        self._started, self.fraction = time.perf_counter(), 0.0
        self.operator, self.wavelet, self._vectors = operator, Wavelet(wavelet), vectors
        if not self.wavelet._father.is_spline or self.wavelet.order < 2:
            raise InputError(
                f"Equations need splines of order 2 or more, whose gradients can be integrated "
                f"exactly, and {self.wavelet.name} is none. Use a CDF wavelet such as cdf44.",
                "wavelet",
            )
        self.is_fixed = n is not None
        default = None if self.is_fixed else DEFAULT_TOL
        self.tol = default if tol is None else arguments.checked_positive(tol, "tol")
        self._limit = Cost(
            arguments.checked_positive(max_seconds, "max_seconds"),
            arguments.checked_positive(max_bytes, "max_bytes"),
        )
        self._progress = progress or (lambda fraction, text: None)
        self._deadline, self._text = math.inf, "Assembling"
        sizes = arguments.checked_n(_FIRST_N[domain.ndim] if n is None else n, domain.ndim)
        self.border = Border(domain, operator.parts)
        self.mesh = self._with_room(Mesh(arguments.checked_box(box, domain), sizes))

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def checkpoint(self) -> None:
        self._progress(self.fraction, self._text)
        if self.seconds > self._deadline:
            raise self._out_of_time()

    def finish(self) -> None:
        self._progress(1.0, "Done")

    def require_seconds(self, seconds: float) -> None:
        """Before a further round of refinement, which is also stopped if it overruns."""
        self._deadline = self._limit.seconds
        if self.seconds + seconds > self._deadline:
            raise self._out_of_time()

    def lift_deadline(self) -> None:
        self._deadline = math.inf

    def space(self, mesh: Mesh) -> Space:
        """The space on a mesh, unless solving on it would be past a limit."""
        self._check_cost(mesh)
        order = self.wavelet.order
        # Enough for two B-splines, times the polynomial that stands for a coefficient.
        nodes = 2 * order - 1 if self.operator.is_constant else 3 * order - 2
        space = Space(self.border, mesh, self.wavelet._father, nodes, self.checkpoint)
        if not space.size:
            raise InputError("The domain is empty, or too thin for its box.", "domain")
        return space

    def forms(self, space: Space) -> Forms:
        self._text = f"Solving for {space.size:,} unknowns"
        return Forms(space, self.operator, self.checkpoint)

    def _out_of_time(self) -> LimitError:
        return LimitError(
            f"Refinement stopped at the limit of {self._limit.seconds:.3g} s; in Python, "
            "max_seconds raises the limit."
        )

    def _cost(self, mesh: Mesh) -> Cost:
        """From the number of leaves in the domain. The constants are measured on a disk."""
        ndim, order = len(mesh.n), self.wavelet.order
        domain, cells = self.border.domain, self.border.measure / mesh.widths().prod()
        cells += 2 * ndim * order * max(mesh.n) ** (ndim - 1)  # round the boundary
        for level, divided in enumerate(mesh.divided):
            centres = mesh.low + (divided.indices.T + 0.5) * mesh.widths(level)
            cells += (2**ndim - 1) * np.count_nonzero(domain.contains(*centres.T))
        entries = cells * (2 * order + 1) ** ndim
        fill = cells * order**2 * (4 * math.log2(cells) if ndim == 2 else 1)
        factors = 4 if self.operator.advection else 1
        seconds = 1.5e-7 * entries + 2e-8 * fill * factors + 2e-9 * fill * self._vectors
        vectors = 8 * self._vectors * (cells + math.prod(mesh.n))
        return Cost(seconds, 70 * entries + 8 * fill * factors + vectors + 200 * math.prod(mesh.n))

    def _check_cost(self, mesh: Mesh) -> None:
        cost, limit = self._cost(mesh), self._limit
        if cost.within(limit):
            return
        if cost.bytes > limit.bytes:
            need = f"{cost.bytes / 1e9:.3g} GB, past the limit of {limit.bytes / 1e9:.3g} GB"
        else:
            need = f"{cost.seconds:.3g} s, past the limit of {limit.seconds:.3g} s"
        knob = f"in Python, max_{'bytes' if cost.bytes > limit.bytes else 'seconds'} raises it."
        if not self.is_fixed:
            raise LimitError(f"A finer grid would take about {need}; {knob}")
        growth = 1 if self.tol is None else 2  # the estimate solves on a finer grid
        sizes = (2**exponent for exponent in range(max(self.mesh.n).bit_length() - 2, 2, -1))
        meshes = ((n, Mesh(mesh.box, (growth * n,) * len(mesh.n))) for n in sizes)
        largest = next((n for n, own in meshes if self._cost(own).within(limit)), None)
        remedy = f"The largest n that fits is {largest}" if largest else "No n fits"
        raise LimitError(
            f"The equation at n = {max(self.mesh.n)} would take about {need}. {remedy}; {knob}",
            largest_n=largest,
        )

    def _with_room(self, mesh: Mesh) -> Mesh:
        """The basis is periodic, so no function may reach the domain from both ends of the box."""
        border, ndim, given = self.border, len(mesh.n), mesh
        if ndim == 1:
            extent = np.array([[border.ends.min(), border.ends.max()]])
        else:
            extent = np.array([[spans.min(), spans.max()] for spans in border.arcs.spans])
        while True:
            first, last = (extent.T - mesh.low) / mesh.widths()
            needed = np.ceil(last) - np.floor(first) + self.wavelet.order - 1
            if (needed <= mesh.n).all():
                break
            if min(mesh.n) >= _LARGEST_FIRST_N[ndim]:
                raise InputError(
                    "The box leaves no room round the domain, so the periodic basis would tie "
                    "its opposite sides together. Enlarge the box, or leave it out.",
                    "box",
                )
            mesh = mesh.halved()
        if self.is_fixed and mesh is not given:
            raise InputError(
                f"At n = {max(given.n)} the functions of {self.wavelet.name} reach round the "
                f"periodic box and tie opposite sides of the domain together. Use n = "
                f"{max(mesh.n)} or more, or a larger box.",
                "n",
            )
        return mesh
