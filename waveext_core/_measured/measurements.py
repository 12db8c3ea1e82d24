"""Gridded fields or series, from a file or from a Python object."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, ClassVar

import numpy as np

from .._base.errors import InputError, LimitError
from .._base.types import Array
from .._files import FIELD_SUFFIXES, read_fields
from .._files.formats import MOST_FIELDS, OPTIONS
from .._files.masks import inside_outline, on_grid_of, read_mask
from .._files.source import FileOrBytes, ScatteredError
from .._files.writing import left_out
from .._fill.api import adapt
from .._fill.arguments import Options, is_instance, is_lazy
from .._fill.execution import Result, fill_whole
from .._fill.filling import Filling
from .._fill.from_arrays import Adapted
from .._labels.axis import picture_axes
from .._labels.field import Field, with_gaps
from .._labels.notes import ChoiceError
from .output import Output


@dataclass(frozen=True, eq=False)
class Measurements:
    """The fields of one file or Python object."""

    fields: Sequence[Field]
    adapted: Adapted | None = None  # for a Python object

    SUFFIXES: ClassVar = FIELD_SUFFIXES
    CHOICES: ClassVar = OPTIONS  # of the options that settle how a file is read
    # What `read` raises for a file that needs an option, and for one that is a `Survey`.
    Ambiguous = ChoiceError
    Scattered = ScatteredError

    @classmethod
    def read(cls, file: FileOrBytes, name: str | None = None, **options: Any) -> Measurements:
        """From a path, or from the bytes of a file called ``name``; see `read_fields`."""
        return cls(read_fields(file, name, **options))

    @classmethod
    def of(cls, values: Any, max_cells: int) -> Measurements:
        """A copy in memory of anything that `extend` takes. Infinite values become gaps."""
        is_table = any(is_instance(values, "pandas", name) for name in ("DataFrame", "Series"))
        adapted = adapt(values.copy() if is_table else values, Options())
        sizes = [field.data.size for field in adapted.fields]
        if max(sizes) > max_cells or sum(sizes) > MOST_FIELDS * max_cells:
            raise LimitError(
                f"The data have {sum(sizes):,} cells, and the limit is {max_cells:,} for a field. "
                "Crop or coarsen them, or fill them with waveext_core.extend.",
                "values",
            )
        if not min(sizes) or not min(field.data.ndim for field in adapted.fields):
            raise InputError("The data are no grid of values.", "values")
        each = zip(adapted.fields, adapted.options, strict=True)
        return cls([_in_memory(field, options) for field, options in each], adapted)

    def filling(self, options: Sequence[Options]) -> Filling:
        """The plans for the fields, each with its own options."""
        return Filling(self.fields, options)

    def output(self, options: Sequence[Options]) -> Output:
        """The fields filled. The work is done when it is written."""
        return Output.of(self.filling(options))

    def left_out(self, name: str, padded: bool) -> list[str]:
        """Notes on what the data's own file held, and an output of this name will not."""
        first = replace(self.fields[0], margin=((1, 1),) * padded)
        return left_out([first, *self.fields[1:]], PurePath(name).suffix.lower())

    def as_python(self, options: Sequence[Options], filled: Mapping[int, Array]) -> Any:
        """An object of the kind that came. The fields whose values are not given are filled."""
        assert self.adapted is not None
        results = [
            Result(plan, [filled[k]], None) if k in filled else fill_whole(plan)
            for k, plan in enumerate(self.filling(options).plans)
        ]
        return self.adapted.rebuild(results)[0]

    def outline(self, number: int, path: str, decimal: str | None = None) -> Array:
        """The cells of a field that lie in the outline in a file. It broadcasts against them."""
        return inside_outline(self.fields[number], path, decimal)

    def mask(self, number: int, mask: Measurements | str, decimal: str | None = None) -> Array:
        """Like `outline`, for other data on the same grid or for a file of either kind."""
        if isinstance(mask, str):
            return read_mask(self.fields[number], mask, decimal)
        return on_grid_of(self.fields[number], mask.fields[0])


def _in_memory(field: Field, options: Options) -> Field:
    if field.data.dtype.kind not in "biufc":
        raise InputError(
            f"The array holds {field.data.dtype}, not numbers with NaN in the gaps.", "values"
        )
    stored = np.asanyarray(field.data.compute() if is_lazy(field.data) else field.data)
    data, notes = with_gaps(stored), field.notes
    if infinite := np.count_nonzero(np.isinf(data)):
        data[np.isinf(data)] = np.nan
        notes += (f"Infinite values were read as gaps ({infinite:,}).",)
    return replace(
        field,
        data=data,
        axes=field.axes or picture_axes(data.shape),
        notes=notes,
        classes=bool(options.classes) or stored.dtype.kind == "b",
    )
