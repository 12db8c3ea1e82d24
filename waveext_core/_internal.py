"""What the app needs beyond the public names. None of it is promised to anybody else."""

from ._approximate.api import compute
from ._approximate.fitting import approximator
from ._approximate.own_solver import own_solver
from ._base.atomic import atomic_write
from ._base.processes import Worker, WorkerError
from ._base.threads import blas_threads
from ._base.types import Array, Bounds
from ._discrete.accuracy import off_grid_error
from ._discrete.budget import MAX_BYTES, Cost, check_budget
from ._discrete.grid import Grid, inside
from ._discrete.sampling import Function, Sampler
from ._discrete.setup import Setup
from ._domains import Raster
from ._domains.base import Combination
from ._domains.gallery import GALLERY
from ._domains.outline import outline
from ._domains.strokes import polygon_from_stroke
from ._equations import quiet as equations
from ._extend.calibration import DEVIATIONS
from ._files import DOMAIN_SUFFIXES, read_domain
from ._fill.arguments import Options as FillOptions
from ._formula import (
    MAX_LENGTH,
    formula_source,
    free_letters,
    parse_condition,
    parse_formula,
    with_values,
)
from ._functions.approximation import Record
from ._functions.function import BoxFunction
from ._functions.point_fit import PointFit
from ._labels.field import Field
from ._linalg.taps import Taps
from ._local import LocalApproximation, local_error, typical_cost, up_to_level
from ._measured import Measurements, Survey
from ._points.api import compute_points
from ._points.footprint import hugging
from ._problem import System, system_for
from ._problem.duals import PAPER_WAVELETS
from ._problem.quadrature import has_square_integrable_dual
from ._problem.supports import INSIDE
from ._solvers import SOLVERS, solver_for
from ._solvers.az.reduced import reduced_steps
from ._solvers.base import Progress, Solver
from ._solvers.cascade import cache
from ._solvers.linear import suitesparse
from ._wavelets import levels
