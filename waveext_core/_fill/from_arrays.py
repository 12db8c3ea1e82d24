"""Arrays without labels, and what all adapters of Python objects share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from .._base.errors import InputError
from .._labels.field import Field
from .arguments import Options, as_array, is_instance
from .execution import Result


class Adapted(NamedTuple):
    """A Python object as fields, as a reader gives those of a file.

    ``rebuild`` turns their results into objects of the kind given: the filled one, and that of
    the standard errors if they were asked for.
    """

    fields: list[Field]
    options: list[Options]
    rebuild: Callable[[Sequence[Result]], list[Any]]


def from_array(values: Any, options: Options) -> Adapted:
    data, options, with_units = without_units(values, options)
    field = Field(as_array(data, "values"), ())
    return Adapted([field], [options], lambda results: with_units(results[0].arrays))


def without_units(
    values: Any, options: Options
) -> tuple[Any, Options, Callable[[list[Any]], list[Any]]]:
    """The magnitudes of a pint quantity, bounds in its units, and a way to put the units back."""
    if not is_instance(values, "pint", "Quantity"):
        return values, options, list
    if isinstance(options.bounds, tuple | list) or is_instance(options.bounds, "pint", "Quantity"):
        try:
            ends = [e.m_as(values.units) if hasattr(e, "m_as") else e for e in options.bounds]
        except TypeError as error:
            raise InputError(f"bounds do not suit the values: {error}", "bounds") from None
        options = replace(options, bounds=ends)
    one = type(values)(1.0, values.units)
    units = values.units, (one - one).units  # the error of a temperature in °C is a difference
    return values.magnitude, options, lambda arrays: list(map(type(values), arrays, units))
