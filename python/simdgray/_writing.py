"""Tables to records, by a schema."""

from numbers import Integral
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import TYPES, Array, without_nulls
from ._faults import Faults, reported
from ._schema import Schema, text_of

Bytes: TypeAlias = NDArray[np.uint8]


def _names_in(table: Any) -> list[Any]:
    if isinstance(table, np.ndarray) and table.dtype.names:
        return list(table.dtype.names)
    for attribute in ("column_names", "columns"):  # pyarrow's; those of pandas and polars
        if hasattr(type(table), attribute):
            return list(getattr(table, attribute))
    if hasattr(table, "keys"):
        return list(table.keys())
    raise TypeError(
        f"table must be a dict, a DataFrame or a structured array, not {type(table).__name__}"
    )


def _integers(name: str, column: Any) -> Array:
    column = without_nulls(column, f"column {name!r}")
    values = np.asarray(column)
    if values.dtype.kind in "iub" or values.size == 0:
        return values if values.dtype.kind in "iu" else values.astype(np.uint8)
    # NumPy makes floats or objects of Python ints that no one type holds.
    if isinstance(column, list | tuple | range) or values.dtype == object:
        exact = np.array(column, object)
        if all(isinstance(value, Integral) for value in exact.flat):
            return exact
    raise TypeError(f"column {name!r} must hold integers and no missing value, not {values.dtype}")


def _as_type(values: Array, dtype: np.dtype[Any]) -> tuple[Array, NDArray[np.intp]]:
    """The values in that type, and the numbers of those that it cannot hold."""
    if np.can_cast(values.dtype, dtype):
        return np.require(values, dtype, ["C", "A"]), np.empty(0, np.intp)
    lowest, highest = np.iinfo(dtype).min, np.iinfo(dtype).max
    if values.dtype != object:  # older NumPy compares with other ints as floats
        own = np.iinfo(values.dtype)
        lowest, highest = max(lowest, own.min), min(highest, own.max)
    misfits = (values < values.dtype.type(lowest)) | (values > values.dtype.type(highest))
    fitting = np.where(misfits, 0, values) if values.dtype == object else values
    return fitting.astype(dtype, order="C"), np.flatnonzero(misfits)


def _common_length(given: dict[str, Array], tails: dict[str, tuple[int, ...]]) -> int:
    """Each column's shape must be that length, and then its tail."""
    shapes = {name: values.shape or (1,) for name, values in given.items()}
    fitting = [shape for name, shape in shapes.items() if shape[1:] == tails[name]]
    length: int = max(shape[0] for shape in fitting or shapes.values())
    for name, values in given.items():
        if values.shape != (wanted := (length, *tails[name])):
            why = (
                "the columns must be equally long"
                if values.ndim and values.shape[1:] == tails[name]
                else "it has a value for each scan and channel"
                if tails[name]
                else "it has one dimension"
            )
            raise ValueError(
                f"column {name!r} must have the shape {wanted}, not {values.shape}, as {why}"
            )
    return length


@overload
def write(schema: Schema, table: Any, *, return_faults: Literal[False] = False) -> Bytes: ...
@overload
def write(schema: Schema, table: Any, *, return_faults: Literal[True]) -> tuple[Bytes, Faults]: ...
def write(
    schema: Schema, table: Any, *, return_faults: bool = False
) -> Bytes | tuple[Bytes, Faults]:
    """The records of a table's rows, as bytes that `read` takes.

    The table is a dict, a DataFrame or a structured array. Its columns are found by name, and may
    be of any integer types. A value out of range is a fault, and its field is written as zeros.
    With `channels N` they have the shape `(scans, N)`, or `(scans,)` if they are per scan.
    """
    text = text_of(schema)
    writer, (channels, rows_in_frame, wanted) = _core.new_writer(text)
    if not wanted:
        raise ValueError("the schema has no gray or plain column to write")
    names = _names_in(table)
    for name, *_ in wanted:
        if name not in names:
            raise ValueError(f"the table has no column {name!r}, only {names}")
    given = {name: _integers(name, table[name]) for name, *_ in wanted}
    scan = (channels,) if channels else ()
    length = _common_length(given, {name: () if per_scan else scan for name, _, per_scan in wanted})
    rows = length * max(channels, 1)
    if rows_in_frame and rows % rows_in_frame:
        in_frame, what = rows_in_frame // max(channels, 1), "scans" if channels else "rows"
        raise ValueError(f"{length} {what} do not fill whole frames, which have {in_frame} each")

    columns, misfits = zip(
        *(_as_type(given[name], TYPES[kind]) for name, kind, _ in wanted), strict=True
    )
    places = np.concatenate([own + column * rows for column, own in enumerate(misfits)])
    records = np.empty(_core.writer_size(writer, rows), np.uint8)
    each = np.empty((length, *scan), np.uint8)
    _core.write(writer, text, columns, places, records, each)
    flagged = int(np.count_nonzero(each))
    first = int(np.argmax(each != 0)) if flagged else 0
    return reported(records, each if return_faults else None, flagged, first, channels)
