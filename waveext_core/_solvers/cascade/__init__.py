"""The default solver. docs/cascade.md explains the method."""

from ..base import Solver
from .cost import cost
from .solve import solve

CASCADE = Solver(
    name="cascade",
    summary="Corrections from coarse to fine: fast, accurate up to the boundary, smooth beyond it.",
    solve=solve,
    cost=cost,
    exponent=lambda ndim: 1.0,
    options=frozenset({"outside"}),
)
