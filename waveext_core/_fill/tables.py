"""pandas: each column of numbers is a series along the table's times."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.conventions import layer_kind
from .._base.errors import InputError
from .._base.types import Array
from .arguments import Options, as_numbers, is_instance, is_padded
from .arrays import Labels, Result, fill_array, is_sorted
from .doubts import warn
from .labelled import stepped_on
from .stack import NoDataError


def fill_series(series: Any, options: Options) -> Result:
    if options.coordinates is None:
        options = replace(options, coordinates=_along(series.index, options))
    return _fill_column(series, _aligned(options, series), "")


def fill_table(table: Any, options: Options) -> Result:
    import pandas as pd

    options = _aligned(options, table)
    if _is_matrix(table, options):
        return _fill_matrix(table, options)
    if options.return_fit:
        raise InputError("return_fit needs one column: table[name].", "return_fit")
    clock, times = _times(table, options)
    filled: dict[int, list[Any]] = {}
    for number, (name, column) in enumerate(table.items()):
        if number == clock or not (_is_amount(column) or (options.classes and _is_coded(column))):
            continue
        known, where = (_of_column(mask, number, table) for mask in (options.known, options.where))
        own = replace(options, axes=None, coordinates=times, known=known, where=where)
        try:
            filled[number] = _fill_column(column, own, f"Column {name!r}: ").arrays
        except NoDataError:
            warn(f"Column {name!r} has no known value: it stays empty.")
    if not filled:
        raise InputError(
            "The table has no column with numbers to fill. Convert text with pandas.to_numeric.",
            "values",
        )
    index = next(iter(filled.values()))[0].index
    result = table.reindex(index) if is_padded(options) else table.copy()
    for number, (column, *_) in filled.items():
        result.isetitem(number, column.array)
    if not options.return_std:
        return Result([result])
    std = pd.DataFrame({number: both[1].array for number, both in filled.items()}, index)
    return Result([result, std.set_axis(table.columns[list(filled)], axis=1)])


def _fill_column(column: Any, options: Options, subject: str) -> Result:
    import pandas as pd

    coded = _is_coded(column) and (options.classes is not False or column.dtype == "category")
    if coded:
        codes, classes = pd.factorize(column)
        values, options = np.where(codes < 0, np.nan, codes), replace(options, classes=True)
    else:
        values = _as_floats(column)
    if column.index.nlevels > 1 and not (options.return_fit or is_padded(options)):
        result = _fill_groups(values, column.index, options, subject)
    else:
        result = fill_array(values, options, Labels(subject=subject))
    index = _padded(column.index, result.layout.pad[0]) if result.layout else column.index
    filled, *std = result.arrays
    if coded:
        taken = np.nan_to_num(filled, nan=-1).astype(np.intp)
        filled = pd.array(classes).take(taken, allow_fill=True)
        filled = filled if (taken < 0).any() else filled.astype(column.dtype)
    elif not isinstance(column.dtype, np.dtype):
        keeps_type = column.dtype.kind == "f" or options.classes
        filled = pd.array(filled, dtype=column.dtype if keeps_type else "Float64")
    if options.known is None and index is column.index and not column.hasnans:
        filled = column.array.copy()  # whole numbers stay whole
    arrays = [pd.Series(each, index, name=column.name) for each in (filled, *std)]
    arrays[0].attrs = dict(column.attrs)
    return result._replace(arrays=arrays)


def _fill_groups(values: Array, index: Any, options: Options, subject: str) -> Result:
    """With several levels in the index, one is the time and the others name the series."""
    import pandas as pd

    others = [level for level in range(index.nlevels) if level != _time_level(index)]
    groups = pd.Series(0, index).groupby(level=others, dropna=False, observed=True).ngroup()
    arrays = [np.full(len(values), np.nan, np.result_type(values, np.float32))]
    arrays += [np.full(len(values), np.nan)] * options.return_std
    for rows in groups.groupby(groups.to_numpy()).indices.values():
        given = {name: getattr(options, name) for name in ("known", "where", "coordinates")}
        own = {name: np.asarray(x)[rows] for name, x in given.items() if x is not None}
        try:
            result = fill_array(values[rows], replace(options, **own), Labels(subject=subject))
        except NoDataError:
            warn(f"{subject}The series of row {index[rows[0]]} has no known value: it stays empty.")
            continue
        for array, part in zip(arrays, result.arrays, strict=True):
            array[rows] = part
    return Result(arrays)


def _is_matrix(table: Any, options: Options) -> bool:
    """Whether it is one field: both axes were asked for, or its labels are mere numbers."""
    if options.axes is not None:
        return not np.array_equal(np.ravel(options.axes), [0])
    numbered = all(labels.dtype.kind in "iuf" for labels in table.axes)
    return numbered and options.coordinates is None and all(_is_amount(c) for _, c in table.items())


def _fill_matrix(table: Any, options: Options) -> Result:
    if options.coordinates is None:
        lines = {axis: as_numbers(labels) for axis, labels in enumerate(table.axes)}
        given = {axis: x for axis, x in lines.items() if x is not None and is_sorted(x)}
        options = replace(options, coordinates=given)
    result = fill_array(np.transpose([_as_floats(column) for _, column in table.items()]), options)
    assert result.layout is not None
    pads = dict(zip(result.layout.axes, result.layout.pad, strict=True))
    axes = [_padded(labels, pads.get(axis, (0, 0))) for axis, labels in enumerate(table.axes)]
    return result._replace(arrays=[type(table)(array, *axes) for array in result.arrays])


def _times(table: Any, options: Options) -> tuple[int | None, Any]:
    """The number of the time column, if the index does not serve, and the times."""
    import pandas as pd

    given, index = options.coordinates, table.index
    if isinstance(given, str):
        if given not in table.columns:
            raise InputError(
                f"The table has no column {given!r}, only {list(table.columns)}.", "coordinates"
            )
        dates = _dates(pd.Index(table[given]))
        return list(table.columns).index(given), table[given] if dates is None else dates
    if given is not None:
        return None, given
    if index.nlevels == 1 and index.name is None and _dates(index) is None:
        columns = [pd.Index(column) for _, column in table.items()]
        for number, labels in enumerate(columns):
            if _dates(labels) is not None:
                return number, _along(labels, options)
        for number, labels in enumerate(columns):
            named = layer_kind(labels.name, {}) == "time" or str(labels.name).lower() == "depth"
            line = as_numbers(labels) if named else None
            if line is not None and is_sorted(line) and labels.is_unique:
                return number, line
    return None, _along(index, options)


def _along(labels: Any, options: Options) -> Array | None:
    """Where the rows lie; None if only their order is known."""
    if labels.nlevels > 1:
        grouped = not (options.return_fit or is_padded(options))
        labels = labels.get_level_values(_time_level(labels))
        dates = _dates(labels)
        return as_numbers(labels if dates is None else dates) if grouped else None
    dates = _dates(labels)
    if dates is None:
        line = as_numbers(labels)
        usable = line is not None and labels.is_unique and (is_sorted(line) or labels.name)
        return line if usable else None
    if np.isnat(dates).any():
        raise InputError(
            f"Row {np.isnat(dates).argmax()} has no time. Drop such rows, or give coordinates.",
            "values",
        )
    if len(np.unique(dates)) <= 0.75 * len(dates):
        raise InputError(
            "The times repeat, so the rows seem to hold several series. Put what tells them apart "
            "in the index, as in set_index(['station', 'time']), or give coordinates.",
            "values",
        )
    return as_numbers(dates)


def _time_level(index: Any) -> int:
    dated = [k for k in range(index.nlevels) if _dates(index.levels[k]) is not None]
    return dated[0] if dated else index.nlevels - 1


def _dates(labels: Any) -> Array | None:
    """Dates, durations, periods or text in the order year, month, day; None for anything else."""
    import pandas as pd

    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    if labels.dtype.kind == "m":
        return labels.to_numpy()
    text = labels.inferred_type == "string" and labels.dropna().str.match(r"\d{4}[-/]\d").all()
    if not (text or labels.dtype.kind == "M" or labels.inferred_type in ("date", "datetime")):
        return None
    try:
        return pd.to_datetime(labels, utc=True, format="ISO8601").tz_localize(None).to_numpy()
    except (TypeError, ValueError):
        return None


def _is_amount(column: Any) -> bool:
    return column.dtype.kind in "iufc"


def _is_coded(column: Any) -> bool:
    import pandas as pd

    return pd.api.types.infer_dtype(column) in ("boolean", "categorical")


def _as_floats(column: Any) -> Array:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind != "O":
        return column.to_numpy()
    try:
        return column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(
            f"values must be numbers, but {column.name!r} holds {column.dtype}. For names of "
            "classes, use astype('category').",
            "values",
        ) from None


def _aligned(options: Options, values: Any) -> Options:
    """With plain masks. Labelled ones must have the labels of the values."""
    for name in ("known", "where"):
        mask = getattr(options, name)
        if is_instance(mask, "pandas", "Series") or is_instance(mask, "pandas", "DataFrame"):
            if not all(a.equals(b) for a, b in zip(mask.axes, values.axes, strict=False)):
                raise InputError(f"{name} does not have the same labels as values.", name)
            plain: dict[str, Any] = {name: mask.to_numpy(float, na_value=0)}
            options = replace(options, **plain)
    return options


def _of_column(mask: Any, number: int, table: Any) -> Any:
    return np.asarray(mask)[:, number] if np.shape(mask) == table.shape else mask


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
