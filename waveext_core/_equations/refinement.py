"""Solving on the given grid, or on meshes that are refined until the tolerance is met."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.errors import InputError, LimitError
from .._base.types import Array
from .._discrete.grid import place
from .estimation import Estimate, corner_leaves, estimate
from .forms import Forms
from .gaps import gap_note, gap_notes, ties
from .mesh import Mesh
from .solution import Solution
from .space import Space
from .task import Task

_RAISE_N = "Raise n, or leave it out."
_AIM = 0.5  # of tol
_MOST_ROUNDS, _STALLED_ROUNDS = 60, 6
_FIRST_LEVELS_AT_ONCE, _MOST_LEVELS_AT_ONCE, _STANDS_OUT = 2, 12, 10.0
_FINEST_CELL = 2e-12  # of the largest coordinate
_MOSTLY = 0.7  # the share of level 0 from which on all of it is halved


class Outcome(NamedTuple):
    """A solution with its notes, and the relative error of each function if it was estimated."""

    solution: Solution
    errors: Array | None
    notes: tuple[str, ...]


class Method(NamedTuple):
    """How to solve on one mesh, and how many of the functions that this gives are judged."""

    solve: Callable[[Forms], Solution]
    count: int = 1
    least_unknowns: int = 0
    has_initial: bool = False  # as its first function, which only sets the scale


def solved(task: Task, method: Method) -> Outcome:
    """On the task's grid if it has one, and otherwise to its tolerance."""
    outcome = _on_given_grid(task, method) if task.is_fixed else _refined(task, method)
    if outcome.solution.fault:
        raise outcome.solution.fault
    return outcome._replace(notes=(*task.border.notes, *outcome.solution.notes, *outcome.notes))


def _on_given_grid(task: Task, method: Method) -> Outcome:
    solution = method.solve(task.forms(task.space(task.mesh)))
    gaps = gap_notes(solution.forms.space)
    if task.tol is None:
        return Outcome(solution, None, (*gaps, *solution.doubts))
    task.fraction = 0.2
    finer = method.solve(task.forms(task.space(task.mesh.halved())))
    tied, tips = ties(solution.forms, task.tol)
    gaps = gaps or tuple(gap_note(solution.forms.space, piece, _RAISE_N) for piece in tied[:1])
    found = estimate(solution, finer, method.count, method.has_initial, tips)
    errors = found.errors + found.differences
    misses = _misses(task, errors, found, _RAISE_N)
    return Outcome(solution, errors, (*gaps, *misses))


def _refined(task: Task, method: Method) -> Outcome:
    tol, space = task.tol or 0.0, task.space(task.mesh)
    while space.size < method.least_unknowns:
        space = task.space(space.mesh.halved())
    finer_space, history = task.space(space.mesh.halved()), []
    latest: tuple[Solution, Estimate, tuple[str, ...]] | None = None
    obstacle = "Refinement no longer reduces it: u has a jump, or rounding dominates. Raise tol."
    for _ in range(_MOST_ROUNDS):
        started = time.perf_counter()
        try:
            coarse, fine = (method.solve(task.forms(own)) for own in (space, finer_space))
            tied, tips = ties(coarse.forms, tol)
            found = estimate(coarse, fine, method.count, method.has_initial, tips)
        except InputError as error:
            if latest is None or not (isinstance(error, LimitError) or error.argument == "domain"):
                raise
            obstacle = str(error) if isinstance(error, LimitError) else obstacle
            break
        gaps = tuple(gap_note(space, piece, "Widen it, or allow more time.") for piece in tied[:1])
        history.append(worst := float(found.errors.max()))
        latest = fine, found, gaps
        if worst <= tol and not len(tied):
            break
        if len(tied):
            history.clear()
        elif min(history[-_STALLED_ROUNDS:]) > 0.7 * min(history[:-_STALLED_ROUNDS] or [math.inf]):
            break
        if tol < worst < 1:
            task.fraction = max(task.fraction, 0.95 * math.log(worst) / math.log(tol))
        mesh = _next_mesh(
            space, found, tol, space.pieces.owners[tied], fine.eigenvalues is not None
        )
        if mesh is None:
            obstacle = "The cells there are as small as rounding allows. Raise tol."
            break
        try:
            size, seconds = finer_space.size, time.perf_counter() - started
            space, finer_space = task.space(mesh), task.space(mesh.halved())
            task.require_seconds(seconds * (finer_space.size / size) ** 1.3)
        except LimitError as error:
            obstacle = str(error)
            break
    assert latest is not None
    task.lift_deadline()
    solution, found, gaps = latest
    return Outcome(solution, found.errors, (*gaps, *_misses(task, found.errors, found, obstacle)))


def _misses(task: Task, errors: Array, found: Estimate, obstacle: str) -> tuple[str, ...]:
    if task.tol is None or errors.max() <= task.tol:
        return ()
    return (
        f"The relative error is about {errors.max():.1e}, above tol = {task.tol:g}; most of it "
        f"arises near {place(found.worst, 4)}. {obstacle}",
    )


def _next_mesh(
    space: Space, found: Estimate, tol: float, forced: Array, is_sum: bool
) -> Mesh | None:
    """Halve the leaves with large indicators, and go down several levels at once at corners."""
    indicators, worst = found.indicators, found.errors.max()
    reduction = min(_AIM * tol / max(worst, 1e-300), 0.5)
    if is_sum:  # the leaves that stay may hold this share of the error between them
        ordered = np.sort(indicators)
        sums = np.cumsum(ordered)
        target, threshold = (
            ordered[sums.searchsorted(share * sums[-1])]
            for share in (reduction, max(reduction, 3e-3))
        )
    else:
        target = reduction * indicators.max()
        threshold = max(target, 0.01 * indicators.max())
    corners, leaves = corner_leaves(space)
    points, powers = space.border.corners
    marked = (indicators >= threshold) & (worst > tol)
    marked[forced] = True
    finest = _FINEST_CELL * np.abs(space.mesh.box).max()
    deepest = math.floor(math.log2(space.mesh.widths().min() / finest)) - 2
    marked &= space.depths <= deepest
    if not marked.any() or (worst > tol and not marked[indicators.argmax()] and not len(forced)):
        return None
    depths, cells = [space.depths[marked]], [space.cells[:, marked]]

    # Each level at a corner where u is like rᵃ gains 2ᵃ, and 4ᵃ in an eigenvalue.
    gains = np.log2((indicators[leaves] / max(target, 1e-300)).clip(1)) / (1 + is_sum)
    steps = np.ceil(gains / powers[corners]).clip(0, _MOST_LEVELS_AT_ONCE).astype(int)
    last = np.full(len(powers), -1)
    # Where u is smooth, a corner's leaves do not stand out from the others of their level.
    usual = np.array([_median(indicators[space.depths == d]) for d in range(len(space.levels))])
    stands_out = indicators[leaves] > _STANDS_OUT ** (1 + is_sum) * usual[space.depths[leaves]]
    wanted = marked[leaves] & stands_out & (powers[corners] < space.order - 1)
    steps = np.minimum(steps, _FIRST_LEVELS_AT_ONCE + 2 * space.depths[leaves])
    np.maximum.at(last, corners[wanted], (space.depths[leaves] + steps - 1)[wanted])
    last = last.clip(max=deepest)
    widths = space.mesh.widths()[:, None] / 2.0 ** last[last >= 0]
    depths.append(last[last >= 0])
    cells.append(
        np.floor((points[:, last >= 0] - space.mesh.low[:, None]) / widths).astype(np.int64)
    )

    mesh = space.mesh.refined(np.concatenate(depths), np.hstack(cells), space.order)
    left = np.count_nonzero(mesh.divided[0].find(space.levels[0].leaves.indices) < 0)
    covered = (0.5 ** (space.ndim * space.depths)).sum()
    return mesh.without_level_0() if left < (1 - _MOSTLY) * covered else mesh


def _median(values: Array) -> float:
    return float(np.median(values)) if len(values) else 0.0
