"""A result as arrays in a file, and as a script that computes it again."""

from __future__ import annotations

import io
import textwrap
from typing import Any

import numpy as np

from waveext_core import Domain, Polygon

from ..engine import Array, Combination, Grid, Raster, formula_source, with_values
from .experiments.experiment import Outcome
from .experiments.field import FieldExperiment, FieldOutcome
from .experiments.function import ZERO_PADDING, FunctionExperiment
from .experiments.local import LocalExperiment, LocalOutcome
from .experiments.points import PointsExperiment, PointsOutcome
from .fields import script_body

DATA_FILE = "waveext-data.npz"
_VERSION = 1
_BETWEEN = 0.382  # of the step between samples; halfway, an odd error would vanish
_MAX_POINTS = {1: 2**16, 2: 512, 3: 64}
_MOST_LISTED = 400  # points in a script; more are read from the data file
_LOAD = f'data = np.load({DATA_FILE!r})  # the download named "Data", in the working folder\n'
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


def data_file(outcome: Outcome) -> bytes:
    """An .npz file with the result on a grid, indexed [x, y, z], and the coefficients."""
    fit = outcome.fit
    if isinstance(outcome, FieldOutcome):
        axes = outcome.experiment.centres
        extra: dict[str, Any] = {"original": outcome.experiment.values}
        extra |= {"where": outcome.experiment.wanted} if outcome.experiment.where else {}
    elif isinstance(outcome, PointsOutcome):
        experiment, counts = outcome.experiment, (min(_MAX_POINTS[fit.ndim], 512),) * fit.ndim
        axes = Grid(experiment.box, counts, (1,) * fit.ndim).axes()
        extra = {"points": experiment.points, "point_values": experiment.values}
        extra |= {"std": outcome.std(axes)}
    else:
        counts = tuple(
            min(n * q, _MAX_POINTS[fit.ndim]) for n, q in zip(fit.n, fit.oversampling, strict=True)
        )
        axes = Grid(fit.box, counts, (1,) * fit.ndim).axes()
        extra = _between_samples(outcome, axes)
    arrays: dict[str, Any] = dict(zip("xyz", axes, strict=False))
    arrays |= outcome.sample(axes)._asdict() | extra
    if isinstance(outcome, LocalOutcome):
        levels = outcome.fit.levels
        arrays["levels"] = np.repeat(range(len(levels)), [len(each.values) for each in levels])
        arrays["centres"] = np.vstack([each.centres for each in levels])
        arrays["coefficients"] = np.hstack([each.values for each in levels])
    else:
        arrays["coefficients"] = fit.coefficients
    buffer = io.BytesIO()
    np.savez(buffer, version=_VERSION, **arrays)
    return buffer.getvalue()


def _between_samples(outcome: Outcome, axes: list[Array]) -> dict[str, Any]:
    """On the samples themselves the error is only the residual, which may hide most of it."""
    grid = Grid(outcome.fit.box, outcome.fit.n, outcome.fit.oversampling)
    moved = [
        line + _BETWEEN * (high - low) / count
        for line, (low, high), count in zip(axes, grid.box, grid.shape, strict=True)
    ]
    return {f"{name}_between": line for name, line in zip("xyz", moved, strict=False)} | {
        "error_between": outcome.sample(moved).error,
        "max_error": outcome.error,
        "max_error_at": outcome.worst,
    }


def script(outcome: Outcome) -> str:
    """Python source that uses only the public interface. Text enters it through `repr` alone."""
    experiment = outcome.experiment
    if isinstance(experiment, FieldExperiment):
        imports, body = "import numpy as np\n\n", _LOAD + script_body(experiment)
    elif isinstance(experiment, PointsExperiment):
        imports, body = "import numpy as np\n\n", _points_body(experiment)
    else:
        assert isinstance(experiment, FunctionExperiment) and experiment.portable
        imports, body = "", _function_body(experiment)
        domain = experiment.domain
        pieces = domain.steps() if isinstance(domain, Combination) else [domain]
        if any(isinstance(piece, Raster) for piece in pieces):
            imports, body = (
                "import base64\nimport zlib\n\nimport numpy as np\n\n",
                _MASK_READER + body,
            )
    title = '"""Reproduces a result of the waveext dashboard."""'
    return f"{title}\n\n{imports}import waveext_core as wx\n\n{body}"


def _points_body(experiment: PointsExperiment) -> str:
    data = f'{_LOAD}points, values = data["points"], data["point_values"]\n'
    if len(experiment.values) <= _MOST_LISTED:
        rows = np.column_stack([experiment.points, experiment.values]).tolist()
        listed = "".join(f"    {row},\n" for row in rows)
        data = f"rows = np.array([\n{listed}])\npoints, values = rows[:, :-1], rows[:, -1]\n"
    return (
        f"{data}box = wx.Box({list(experiment.box)})\n"
        f"fit = wx.fit_points(points, values, box, smoothing={experiment.smoothing!r})\n"
        'print("residual", fit.residual)\nprint("noise", fit.noise)\n'
    )


def _function_body(experiment: FunctionExperiment) -> str:
    options = {name: value for name, value in experiment.options().items() if value is not None}
    padded = experiment.solver == ZERO_PADDING
    options |= {"dual": "long"} if padded else {"solver": experiment.solver}
    if isinstance(experiment, LocalExperiment):
        options |= {"refine": "local", "tol": experiment.tol}
    if padded:
        options.pop("weights", None)
    arguments = "".join(f"    {name}={value!r},\n" for name, value in options.items())
    if padded:
        solve = (
            f"problem = wx.Problem(\n    domain,\n{arguments})\n"
            "fit = problem.approximation(problem.Z.T @ problem.rhs(f), f)  # zero-padding\n"
        )
    else:
        solve = f"fit = wx.approximate(\n    f,\n    domain,\n{arguments})\n"
    return (
        f"{_formula(experiment)}\ndomain = {_source(experiment.domain)}\n{solve}"
        'print("residual", fit.residual)\nprint("maximum error", fit.max_error(f))\n'
    )


def _formula(experiment: FunctionExperiment) -> str:
    """Each letter is a variable, so that it can be changed in the script as with its slider."""
    values = dict(experiment.params)
    typed = str(experiment.f).removesuffix(with_values("", values))
    lines = [f"{letter} = {value!r}" for letter, value in values.items()]
    return "\n".join([*lines, f"f = {formula_source(typed, values)}"])


def _source(piece: Domain) -> str:
    if isinstance(piece, Combination):
        return piece.fold(lambda leaf, _: _source(leaf), "({1} {0} {2})".format)
    if isinstance(piece, Polygon):
        polygons = [
            "wx.Polygon(\n"
            + textwrap.indent(textwrap.fill(f"{shell}, holes={holes}", 92), "    ")
            + "\n)"
            for shell, *holes in piece.to_dict()["parts"]
        ]
        return polygons[0] if len(polygons) == 1 else f"({' | '.join(polygons)})"
    if isinstance(piece, Raster):
        stored = piece.to_dict()
        return f"from_mask({stored['bits']!r}, {stored['shape']}, {stored['bounds']})"
    return f"wx.{piece!r}"
