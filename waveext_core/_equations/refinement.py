"""Solving on the given grid, or on meshes that are refined until the tolerance is met."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from .._base.errors import InputError, LimitError
from .._base.types import Array
from .._discrete.grid import place
from .estimation import Estimate, estimate
from .forms import Forms
from .gaps import gap_note, gap_notes, ties
from .marking import next_mesh
from .solution import Solution
from .task import Task

_RAISE_N = "Raise n, or leave it out."
_MOST_ROUNDS, _STALLED_ROUNDS = 60, 6


class Outcome(NamedTuple):
    """A solution with its notes, and the relative error of each function if it was estimated."""

    solution: Solution
    errors: Array | None
    notes: tuple[str, ...]


class Method(NamedTuple):
    """How to solve on one mesh, and how many of the functions that this gives are judged."""

    solve: Callable[[Forms], Solution]
    functions: int = 1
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
    found = estimate(solution, finer, method.functions, method.has_initial, tips)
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
            found = estimate(coarse, fine, method.functions, method.has_initial, tips)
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
        mesh = next_mesh(space, found, tol, space.pieces.owners[tied], fine.eigenvalues is not None)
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
