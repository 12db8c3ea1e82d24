"""pandas: the columns of a table as fields, and the results back in the table."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .._labels.axis import Axis, as_numbers, is_sorted
from .._labels.columns import (
    Arrangement,
    Column,
    Table,
    are_unlike,
    arrange,
    axis_columns,
    coordinate_columns,
    is_track,
)
from .._labels.dates import is_date
from .._labels.field import Field, unused_name
from .._labels.lattice import find_lattice, laid_out, on_cells
from .._labels.notes import Doubt
from .arguments import Options, as_array, checked_coordinates, is_instance, is_padded, result_dtype
from .execution import Result
from .findings import in_python
from .from_arrays import Adapted
from .from_xarray import stepped_on

_MASKS = ("known", "where")


class _Piece(NamedTuple):
    """Where a field's values go: these ``cells`` of it are these ``rows`` of a column."""

    column: int
    rows: Array
    cells: Any


def from_series(series: Any, options: Options) -> Adapted:
    options = _with_plain_masks(options, series)
    if isinstance(options.coordinates, dict):
        options = replace(
            options, coordinates=checked_coordinates(options.coordinates, series.shape).get(0)
        )
    frame = series.to_frame("value" if series.name is None else series.name)
    adapted = _from_columns(frame, [0], options)

    def rebuild(results: Sequence[Result]) -> list[Any]:
        columns = [each.iloc[:, 0].rename(series.name) for each in adapted.rebuild(results)]
        columns[0].attrs = dict(series.attrs)
        return columns

    return adapted._replace(rebuild=rebuild)


def from_frame(frame: Any, options: Options) -> Adapted:
    options = _with_plain_masks(options, frame)
    if _is_matrix(frame, options):
        return _from_matrix(frame, options)
    if options.return_fit:
        raise InputError("return_fit needs one column: table[name].", "return_fit")
    wanted = [
        k
        for k, (_, column) in enumerate(frame.items())
        if _is_amount(column) or (options.classes and _is_coded(column))
    ]
    return _from_columns(frame, wanted, replace(options, axes=None))


def _from_columns(frame: Any, wanted: list[int], options: Options) -> Adapted:
    """The ``wanted`` columns, but for those that turn out to place the rows."""
    if not len(frame):
        raise InputError("There is no known cell: the table has no rows.", "values")
    table, codes = _decoded(frame, wanted, options)
    try:
        fields, pieces = _on_a_grid(table, frame, wanted, options) or _as_series(
            table, frame, wanted, options
        )
    except InputError as error:
        if error.argument != "file":
            raise
        text = in_python(str(error))
        raise InputError(text[0].upper() + text[1:], "values") from None
    if not fields:
        raise InputError(
            "The table has no column with numbers to fill. Convert text with pandas.to_numeric.",
            "values",
        )
    each = [
        replace(
            options,
            coordinates=None,
            classes=True if piece.column in codes else options.classes,
            **{name: _mask_of(options, name, frame, field, piece) for name in _MASKS},
        )
        for field, piece in zip(fields, pieces, strict=True)
    ]
    return Adapted(fields, each, lambda results: _rebuilt(frame, pieces, codes, results))


def _decoded(frame: Any, wanted: list[int], options: Options) -> tuple[Table, dict[int, Any]]:
    """The columns and then the levels of the index; and the classes that codes stand for."""
    import pandas as pd

    levels = [frame.index.get_level_values(k) for k in range(frame.index.nlevels)]
    columns, codes, names = [], {}, set[str]()
    for k, labels in enumerate([*(column for _, column in frame.items()), *levels]):
        if k not in wanted:
            values = _as_labels(pd.Index(labels))
        elif _is_coded(labels) and (options.classes is not False or labels.dtype == "category"):
            numbers, codes[k] = pd.factorize(labels)
            values = np.where(numbers < 0, np.nan, numbers)
        else:
            values = _as_floats(labels)
        label = "" if labels.name is None else str(labels.name)
        names.add(name := unused_name(label or "the index", names))
        columns.append(Column(name, label, values))
    return Table(columns, np.arange(len(frame)), "row"), codes


def _on_a_grid(
    table: Table, frame: Any, wanted: list[int], options: Options
) -> tuple[list[Field], list[_Piece]] | None:
    """Rows of x, y and values, unless they follow each other in time."""
    own = table.columns[: frame.shape[1]]
    found = coordinate_columns([c.label for c in own], [not c.missing.any() for c in own])
    if "y" not in found or options.coordinates is not None or _index_axis(table, frame):
        return None
    if not all(own[k].is_numeric and np.isfinite(own[k].values).all() for k in found.values()):
        return None
    points = np.column_stack([own[k].values for k in found.values()])
    along = axis_columns(replace(table, columns=own))
    if (along and not own[along[0]].is_numeric) or np.ptp(points, axis=0)[:2].max() == 0:
        return None
    lattice = None if is_padded(options) else find_lattice(points)
    numeric = [column for column in own if column.is_numeric]
    if lattice is None or len(np.unique(lattice.cells)) < len(points):
        if lattice is not None and along:  # the same places at several times
            return None
        if is_padded(options) or is_track([c.label for c in numeric], [c.values for c in numeric]):
            return None
        names = " and ".join(own[k].name for k in found.values())
        raise InputError(
            f"The rows are scattered points with {names}, not a series. Fit them with fit_points. "
            "If they do follow each other, name their axis with --along, or pass --along row.",
            "file",
        )
    lines, cells = laid_out(lattice, list(found))
    axes = tuple(
        Axis(own[k].name, line, key, printed=True)
        for (key, k), line in zip(reversed(found.items()), lines, strict=True)
    )
    chosen = [k for k in wanted if k not in found.values()]
    fields = [
        Field(on_cells(lattice.shape[::-1], cells, own[k].values)[0], axes, own[k].name)
        for k in chosen
    ]
    return fields, [_Piece(k, np.arange(len(frame)), cells) for k in chosen]


def _as_series(
    table: Table, frame: Any, wanted: list[int], options: Options
) -> tuple[list[Field], list[_Piece]]:
    table, arrangement = _arranged(table, frame, options)
    if options.return_fit or is_padded(options):  # these need the rows as they are
        if frame.index.nlevels > 1:
            arrangement = arrange(table, [])
        elif len(arrangement.groups) > 1 or not is_sorted(arrangement.axis.centers):
            raise InputError(
                "pad and return_fit need one series with sorted coordinates.", "coordinates"
            )
        arrangement = arrangement._replace(groups={"": np.arange(len(frame))})
    notes = (*table.notes, arrangement.note(table))
    chosen = [k for k in wanted if k not in (*arrangement.along, *arrangement.keys)]
    pairs = [(k, group) for k in chosen for group in arrangement.groups]
    fields = [
        replace(arrangement.field(table, k, group), notes=notes, is_column=frame.shape[1] > 1)
        for k, group in pairs
    ]
    return fields, [_Piece(k, arrangement.groups[group], slice(None)) for k, group in pairs]


def _arranged(table: Table, frame: Any, options: Options) -> tuple[Table, Arrangement]:
    """What the user gives comes first, then a telling index, the columns, and any other index."""
    given, width = options.coordinates, frame.shape[1]
    levels, along = range(width, len(table.columns)), _index_axis(table, frame)
    keys = [k for k in levels if k not in along] if len(levels) > 1 else None
    if isinstance(given, str):
        if given not in frame.columns:
            raise InputError(
                f"The table has no column {given!r}, only {list(frame.columns)}.", "coordinates"
            )
        return table, arrange(table, [list(frame.columns).index(given)], keys)
    if given is not None:
        line = checked_coordinates(given, (len(frame),))[0]
        table = replace(table, columns=[*table.columns, Column("the coordinates", "", line)])
        return table, arrange(table, [len(table.columns) - 1], keys or [])
    if len(levels) > 1:
        return table, arrange(table, along if _places_rows(table.columns[along[0]]) else [], keys)
    index = table.columns[width]
    along = along or (
        axis_columns(replace(table, columns=table.columns[:width])) if width > 1 else []
    )
    try:
        arrangement = arrange(table, along, guessed=True)
    except InputError as error:
        if any(table.columns[k].values.dtype.kind in "mM" for k in along):
            raise
        doubt = f"The rows were taken as evenly spaced, because {error}"
        table.notes.append(Doubt(doubt))
        arrangement = arrange(table, [])
    if not arrangement.along and _places_rows(index) and frame.index.is_unique:
        counts = np.array_equal(index.values, np.arange(len(frame)))
        return table, arrange(table, [width]) if is_sorted(
            index.values
        ) and not counts else arrangement
    return table, arrangement


def _index_axis(table: Table, frame: Any) -> list[int]:
    """The level of the index that is the time, or a named one of distinct numbers."""
    levels = range(frame.shape[1], len(table.columns))
    dated = [
        k
        for k in levels
        if table.columns[k].values.dtype.kind in "mM" or is_date(table.columns[k].first_text)
    ]
    if dated or len(levels) > 1:
        return dated[:1] or [levels[-1]]
    index = table.columns[levels[0]]
    return [levels[0]] if index.label and _places_rows(index) and frame.index.is_unique else []


def _places_rows(column: Column) -> bool:
    return not column.is_text and not column.missing.any()


def _rebuilt(
    frame: Any, pieces: list[_Piece], codes: dict[int, Any], results: Sequence[Result]
) -> list[Any]:
    import pandas as pd

    pad = results[0].plan.pads[0]
    if any(pad) and any(not np.array_equal(p.rows, np.arange(len(frame))) for p in pieces):
        raise InputError("pad needs one series with sorted coordinates.", "pad")
    index = _padded(frame.index, pad)
    arrays: dict[int, list[Array]] = {}
    changed = set()
    for piece, result in zip(pieces, results, strict=True):
        if piece.column not in arrays:
            arrays[piece.column] = [np.empty(len(index), each.dtype) for each in result.arrays]
        for array, part in zip(arrays[piece.column], result.arrays, strict=True):
            array[slice(None) if any(pad) else piece.rows] = part.reshape(-1)[piece.cells]
        if any(pad) or result.plan.known is not None or frame.iloc[:, piece.column].hasnans:
            changed.add(piece.column)
    filled = frame.reindex(index) if any(pad) else frame.copy()
    classes = {p.column: r.plan.rules.classes for p, r in zip(pieces, results, strict=True)}
    for k in changed:  # in the others, whole numbers stay whole
        filled.isetitem(k, _encoded(arrays[k][0], frame.iloc[:, k], codes.get(k), classes[k]))
    if not results[0].plan.rules.std:
        return [filled]
    std = pd.DataFrame({k: both[1] for k, both in arrays.items()}, index)
    return [filled, std.set_axis(frame.columns[list(arrays)], axis=1)]


def _encoded(filled: Array, column: Any, names: Any, classes: bool) -> Any:
    """In the column's own type, if that can hold the values."""
    import pandas as pd

    if names is not None:
        taken = np.nan_to_num(filled, nan=-1).astype(np.intp)
        named = pd.array(names).take(taken, allow_fill=True)
        return named if (taken < 0).any() else named.astype(column.dtype)
    if isinstance(column.dtype, np.dtype):
        return filled
    return pd.array(
        filled, dtype=column.dtype if column.dtype.kind == "f" or classes else "Float64"
    )


def _is_matrix(frame: Any, options: Options) -> bool:
    """Whether it is one field: both axes were asked for, or its labels are mere numbers."""
    if options.axes is not None:
        return not np.array_equal(np.ravel(options.axes), [0])
    numbered = all(labels.dtype.kind in "iuf" for labels in frame.axes)
    if not numbered or options.coordinates is not None:
        return False
    if not all(_is_amount(column) for _, column in frame.items()):
        return False
    counted = np.array_equal(frame.columns, np.arange(frame.shape[1]))  # as read without a header
    return not (counted and are_unlike(_as_matrix(frame)))


def _as_matrix(frame: Any) -> Array:
    return np.transpose([_as_floats(column) for _, column in frame.items()])


def _from_matrix(frame: Any, options: Options) -> Adapted:
    def axis(name: str, labels: Any) -> Axis:
        line = as_numbers(labels)
        own = Axis.labelled(
            name, len(labels), line if line is not None and is_sorted(line) else None
        )
        counted = np.array_equal(own.centers, np.arange(len(labels))) and name == "y"
        return replace(own, centers=own.centers[::-1], given=False) if counted else own

    def rebuild(results: Sequence[Result]) -> list[Any]:
        (result,) = results
        axes = list(map(_padded, frame.axes, result.plan.pads))
        return [type(frame)(array, *axes) for array in result.arrays]

    field = Field(_as_matrix(frame), (axis("y", frame.index), axis("x", frame.columns)))
    return Adapted([field], [options], rebuild)


def _as_labels(labels: Any) -> Array:
    """Dates, durations, numbers, or else text."""
    import pandas as pd

    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    if labels.dtype.kind == "m":
        return labels.to_numpy()
    if labels.dtype.kind in "iuf":
        return labels.to_numpy(float, na_value=np.nan)
    iso = labels.inferred_type == "string" and labels.dropna().str.match(r"\d{4}[-/]\d").all()
    if iso or labels.dtype.kind == "M" or labels.inferred_type in ("date", "datetime"):
        with contextlib.suppress(TypeError, ValueError):
            return pd.to_datetime(labels, utc=True, format="ISO8601").tz_localize(None).to_numpy()
    return labels.astype("string").fillna("").str.strip().to_numpy(object)


def _is_amount(column: Any) -> bool:
    return column.dtype.kind in "iufc"


def _is_coded(column: Any) -> bool:
    import pandas as pd

    return pd.api.types.infer_dtype(column) in ("boolean", "categorical")


def _as_floats(column: Any) -> Array:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind != "O":
        values = column.to_numpy()
        return values.astype(result_dtype(values.dtype), copy=False)
    try:
        return column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(
            f"values must be numbers, but {column.name!r} holds {column.dtype}. For names of "
            "classes, use astype('category').",
            "values",
        ) from None


def _with_plain_masks(options: Options, values: Any) -> Options:
    """Labelled masks must have the labels of the values."""
    for name in _MASKS:
        mask = getattr(options, name)
        if is_instance(mask, "pandas", "Series") or is_instance(mask, "pandas", "DataFrame"):
            if not all(a.equals(b) for a, b in zip(mask.axes, values.axes, strict=False)):
                raise InputError(f"{name} does not have the same labels as values.", name)
            plain: dict[str, Any] = {name: mask.to_numpy(float, na_value=0)}
            options = replace(options, **plain)
    return options


def _mask_of(options: Options, name: str, frame: Any, field: Field, piece: _Piece) -> Any:
    """The part of a mask, of the table's shape or of a column's, that belongs to a field."""
    if (given := getattr(options, name)) is None:
        return None
    mask = np.ma.filled(as_array(given, name), False)
    if mask.shape not in (frame.shape, frame.shape[:1]):
        raise InputError(f"{name} has shape {mask.shape}, but values has {frame.shape[:1]}.", name)
    own = np.zeros(field.data.shape, mask.dtype)
    own.reshape(-1)[piece.cells] = (mask[:, piece.column] if mask.ndim == 2 else mask)[piece.rows]
    return own


def _padded(labels: Any, width: tuple[int, int]) -> Any:
    import pandas as pd

    if not any(width):
        return labels
    if getattr(labels, "freq", None) is not None:
        before = [labels[0] - k * labels.freq for k in range(width[0], 0, -1)]
        after = [labels[-1] + k * labels.freq for k in range(1, width[1] + 1)]
        return pd.Index([*before, *labels, *after], name=labels.name)
    if labels.dtype.kind not in "iufmM" or len(labels) < 2 or not labels.is_unique:
        raise InputError("pad needs an index of distinct numbers or dates to step on.", "pad")
    padded = pd.Index(stepped_on(np.asarray(labels.values), 0, width), name=labels.name)
    zone = getattr(labels, "tz", None)
    return padded if zone is None else padded.tz_localize("UTC").tz_convert(zone)
