"""Filling the fields of one file, Dataset or table with the same options."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._base.errors import InputError
from .._base.types import Array, Bounds
from .._domains import Domain
from .._functions.approximation import Approximation
from .._labels.field import Field, Index
from .._labels.notes import Doubt
from .arguments import Options, is_flag, listed
from .execution import Result, fill_in_parts, fill_whole, fill_with_fit
from .findings import Findings
from .plan import Plan, plan_for
from .stack import NoDataError
from .upright import upright_fit


class Filling:
    """The plans for some fields, each with its own options, and what came of them.

    Call one of `results`, `result_and_fit`, `result_and_picture` and `blocks`, once.
    ``notes`` are complete after that.
    """

    def __init__(
        self, fields: Sequence[Field], options: Sequence[Options], may_be_empty: bool = False
    ) -> None:
        self._fields, self._options, self._may_be_empty = fields, options, may_be_empty
        self._findings: dict[int, Findings] = {}
        self.left = 0  # gaps that `blocks` left empty
        self.plans: list[Plan] = []
        for field, own in zip(fields, options, strict=True):
            with self._blaming(field):
                self.plans.append(plan_for(field, self._own(field, own), len(fields) == 1))

    @property
    def notes(self) -> list[str]:
        """What holds for all fields is said once. The other notes begin with the field's name."""
        each = [
            [*plan.notes, *self._findings.get(k, Findings()).notes(plan.field.packing)]
            for k, plan in enumerate(self.plans)
        ]
        common = set(each[0]).intersection(*each[1:])
        notes = [note for field in self._fields for note in field.notes]
        for field, own in zip(self._fields, each, strict=True):
            notes += [n if n in common else type(n)(f"{field.name}: {n}") for n in own]
        return list(dict.fromkeys(notes))

    @property
    def doubts(self) -> list[str]:
        return [note for note in self.notes if isinstance(note, Doubt)]

    @property
    def gaps(self) -> int:
        return sum(findings.gaps for findings in self._findings.values())

    @property
    def outputs(self) -> list[Field]:
        """What `blocks` gives the values of: the fields, and then their standard errors."""
        outputs = [plan.output for plan in self.plans]
        errors = zip(outputs, self.plans, strict=True)
        return outputs + [output.for_errors() for output, plan in errors if _has_errors(plan)]

    def results(self, keep_fit: bool = False) -> list[Result]:
        results = []
        for k, (plan, options) in enumerate(zip(self.plans, self._options, strict=True)):
            with self._blaming(plan.field):
                results.append(fill_whole(plan, options.progress, keep_fit))
            if (findings := results[-1].findings) is not None:
                self._findings[k] = findings
        self._check_known()
        return results

    def result_and_fit(self) -> tuple[Result, Approximation]:
        (plan,) = self.plans
        result, fit = fill_with_fit(plan, self._options[0].progress)
        self._findings[0] = result.findings or Findings()
        self._check_known()
        assert fit is not None
        return result, fit

    def result_and_picture(
        self, known: Array, box: Bounds, domain: Domain
    ) -> tuple[Result, Approximation]:
        """For a single field or stack; see `upright_fit`."""
        started = time.perf_counter()
        (result,) = self.results(keep_fit=True)
        return result, upright_fit(result, known, box, domain, started)

    def blocks(self) -> Iterator[tuple[int, Index, Array]]:
        error = len(self.plans)
        for k, plan in enumerate(self.plans):
            findings = self._findings[k] = Findings()
            bare = replace(plan, rules=replace(plan.rules, std=_has_errors(plan)))
            own = tuple(slice(before, -after or None) for before, after in plan.pads)
            with self._blaming(plan.field):
                for index, arrays in fill_in_parts(bare, findings):
                    empty = int(np.count_nonzero(np.isnan(arrays[0][own])))
                    # A layer that comes again was counted as empty before.
                    self.left += empty - arrays[0][own].size * bool(findings.bridged)
                    for number, values in zip((k, error), arrays, strict=False):
                        yield number, index, values
            error += _has_errors(plan)
        self._check_known()

    def _check_known(self) -> None:
        empty = [len(self._findings.get(k, Findings()).empty) for k in range(len(self.plans))]
        if any(empty) and not self._may_be_empty and empty == [plan.count for plan in self.plans]:
            raise NoDataError

    def _own(self, field: Field, options: Options) -> Options:
        """Without the names of axes that only other fields have."""

        def applies(name: object) -> bool:
            if not isinstance(name, str) or any(axis.name == name for axis in field.axes):
                return True
            if any(axis.name == name for other in self._fields for axis in other.axes):
                return False
            found = (other.find_axis(name) is not None for other in self._fields)
            return field.find_axis(name) is not None or not any(found)

        if options.periodic is not None and not is_flag(options.periodic):
            options = replace(options, periodic=list(filter(applies, listed(options.periodic))))
        if isinstance(options.coordinates, Mapping):
            lines = {name: line for name, line in options.coordinates.items() if applies(name)}
            options = replace(options, coordinates=lines)
        return options

    @contextlib.contextmanager
    def _blaming(self, field: Field) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if len(self._fields) > 1 and error.argument != "file":
                error.args = (f"{field.name}: {error}",)
            raise


def _has_errors(plan: Plan) -> bool:
    return plan.rules.std and not plan.rules.classes
