"""The arguments that are seldom given, and the errors about them. The extension calls these."""

import operator
from numbers import Integral
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np
from numpy import asarray, empty
from numpy.typing import NDArray

from . import _core
from ._faults import FaultError, warn

if TYPE_CHECKING:
    from typing_extensions import Buffer

__all__ = ["FaultError", "asarray", "empty", "warn"]

Array: TypeAlias = NDArray[Any]
Records: TypeAlias = "Buffer | NDArray[Any]"

UINT32, UINT64, INT64 = range(2**32), range(2**64), range(-(2**63), 2**63)


def in_range(name: str, value: int, allowed: range) -> int:
    """The value as an int."""
    number = operator.index(value)
    if not allowed.start <= number < allowed.stop:
        raise ValueError(f"{name} must be from {allowed.start} to {allowed.stop - 1}, not {value}")
    return number


def _has_nulls(data: Any) -> bool:
    """Those that NumPy's conversion might turn into values. The others become floats or objects."""
    if isinstance(data, np.ndarray):
        if type(data) is np.ndarray:  # spares importing numpy.ma
            return False
        return b"\1" in np.asarray(np.ma.getmask(data)).tobytes()  # any() takes no structured mask
    if isinstance(data, list | tuple):
        return bool(data) and not np.isscalar(data[0]) and any(map(_has_nulls, data))
    if hasattr(type(data), "itercolumns"):  # pyarrow's tables
        return any(map(_has_nulls, data.itercolumns()))
    return (
        hasattr(type(data), "null_count")
        and isinstance(data.null_count, int)
        and data.null_count > 0
    )


def without_nulls(data: Any, name: str = "the array") -> Any:
    """The data itself, or the result of a Dask collection. Masked items and nulls are refused."""
    if hasattr(type(data), "__dask_graph__"):  # whose conversion would drop a mask
        data = data.compute()
    if _has_nulls(data):
        raise TypeError(
            f"{name} must hold integers and no missing value, but has masked items or nulls"
        )
    return data


def _native(array: Array) -> Array:
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


# ---- Records ----


def as_array(records: Records) -> Array:
    """A view of any buffer, with the dtype of its items."""
    if not isinstance(records, np.ndarray):
        view = memoryview(records)
        is_bytes = view.itemsize == 1 or view.format.startswith("T{")
        return np.frombuffer(view, np.uint8) if is_bytes and view.c_contiguous else asarray(view)
    if records.dtype.hasobject:
        raise TypeError("records must be plain bytes, not Python objects")
    array = asarray(without_nulls(records))
    # Copies of a structured array would leave out the bytes between its fields.
    return array if array.dtype.names is None else array.view((np.void, array.itemsize))


def as_output(out: Any) -> Array:
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be an array, not {type(out).__name__}")
    return asarray(without_nulls(out, "out"))


def refuse_numbers(array: Array, record_bits: int, big_endian: bool) -> NoReturn:
    numbers = (
        f"use .astype('{'>' if big_endian else '<'}u{record_bits // 8}')"
        if record_bits in (8, 16, 32, 64)
        else "pack them into records first"
    )
    raise TypeError(
        f"these {array.dtype} items are neither bytes nor records of {record_bits} bits; if they "
        f"are the records' numbers, {numbers}, and if their bytes are meant, .view('u1')"
    )


def encodable(layout: _core.CompiledLayout, values: Any) -> tuple[Array, NDArray[np.bool_] | None]:
    """The values in a type that the library takes, and which of them that type cannot hold."""
    if isinstance(values, list | tuple | range):
        # Left to itself, NumPy makes floats of a list such as [1, 2**63].
        array = np.array([operator.index(value) for value in values], object)
    else:
        given = memoryview(values) if isinstance(values, bytes) else without_nulls(values, "values")
        array = _native(asarray(given))
        if array.dtype.kind not in "iu":
            raise TypeError(f"values must be integers, not {array.dtype}")
        if layout.takes(array):
            return array, None
    limits = np.iinfo(layout.dtype)
    if not array.size or limits.min <= int(array.min()) <= int(array.max()) <= limits.max:
        return array.astype(layout.dtype), None
    # NumPy 1 compares int64 with uint64 as floats, so the limits get the values' own type.
    own = limits if array.dtype.hasobject else np.iinfo(array.dtype)
    low, high = np.array([max(limits.min, own.min), min(limits.max, own.max)], array.dtype)
    outside = asarray((array < low) | (array > high))
    return np.where(outside, low, array).astype(layout.dtype), outside.ravel()


# ---- Rows of bits, and images ----


def as_integers(name: str, values: Any, highest: int) -> Array:
    values = without_nulls(values, name)
    array = asarray(values)
    if array.dtype.kind in "biu":
        return _native(array)
    if isinstance(values, np.ndarray) and not array.dtype.hasobject:
        raise TypeError(f"{name} must be integers or booleans, not {array.dtype}")
    # NumPy makes floats of a list such as [1, 2**63].
    array = asarray(np.frompyfunc(operator.index, 1, 1)(np.array(values, object)), object)
    refuse_beyond(name, array, highest)
    return array.astype(np.uint64)


def refuse_beyond(name: str, array: Array, highest: int) -> None:
    items = array.view(np.uint8) if array.dtype.kind == "b" else array
    for value in (items.max(), items.min()) if items.size else ():
        in_range(name, int(value), range(highest + 1))


def as_image(name: str, number: int, given: Any, like: Array | None) -> Array:
    name = f"{name}[{number}]"
    image = _native(asarray(without_nulls(given, name)))
    if image.dtype not in (np.uint8, np.uint16):
        raise TypeError(f"{name} is {image.dtype}; expected uint8 or uint16")
    if image.ndim != 2:
        raise ValueError(f"{name} has shape {image.shape}; expected a grey image, in 2-D")
    if like is not None and image.shape != like.shape:
        raise ValueError(f"{name} has shape {image.shape}; expected {like.shape} like the first")
    if like is not None and image.dtype != like.dtype:
        raise TypeError(f"{name} is {image.dtype}; expected {like.dtype} like the first")
    return np.require(image, None, ("C", "ALIGNED"))


# ---- The columns of a table ----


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


def _without_lists(column: Any, name: str) -> Array:
    """NumPy sees Arrow's fixed-size lists, and those that pandas has from there, as objects."""
    width = getattr(getattr(column, "type", None), "list_size", None)
    if width is not None:
        lists = column.combine_chunks() if hasattr(column, "combine_chunks") else column
        return asarray(without_nulls(lists.flatten(), name)).reshape(len(lists), width)
    values = asarray(column)
    is_nested = values.dtype.hasobject and values.ndim == 1 and values.size
    return np.stack(list(values)) if is_nested and isinstance(values[0], np.ndarray) else values


def _as_128_bits(numbers: Array) -> Array:
    """Python's integers as the library's widest type. One beyond that fits no field either."""
    limit = 2**64
    limbs = [divmod(max(-limit, min(int(number), limit)), limit)[::-1] for number in numbers.flat]
    wide = np.array([(low, high % limit) for low, high in limbs], np.uint64)
    return wide.view("V16").reshape(numbers.shape)


def _integers(column: Any, name: str) -> Array:
    """With objects for numbers that no one dtype holds."""
    if type(column).__name__ == "Series":  # of pandas or polars, which this spares much time
        values: Array = column.to_numpy()
        if values.dtype.kind in "iu":
            return _native(values)
    name = f"column {name!r}"
    column = without_nulls(column, name)
    values = _without_lists(column, name)
    if values.dtype.kind in "iub" or values.size == 0:
        return _native(values) if values.dtype.kind in "iu" else values.astype(np.uint8)
    # NumPy makes floats or objects of Python ints that no one type holds.
    if isinstance(column, list | tuple | range) or values.dtype.hasobject:
        exact = np.array(column, object)
        if all(isinstance(value, Integral) for value in exact.flat):
            return exact
    raise TypeError(f"{name} must hold integers and no missing value, not {values.dtype}")


def _channels_of(table: Any, name: str, channels: int) -> list[Array]:
    """The columns that `flatten` makes, in one dtype."""
    names = [f"{name}[{channel}]" for channel in range(channels)]
    present = _names_in(table)
    if lacking := set(names or [name]).difference(present):
        first = name if len(lacking) >= channels else next(filter(lacking.__contains__, names))
        raise ValueError(f"the table has no column {first!r}, only {present[:100]}")
    arrays = [_integers(table[each], each) for each in names]
    if any(array.shape != (len(arrays[0]),) for array in arrays):
        raise ValueError(f"the columns of {name!r} must be equally long, and have one dimension")
    dtypes = {array.dtype for array in arrays}
    common = np.result_type(*dtypes)
    if common.kind not in "iu":
        return [_as_128_bits(array) for array in arrays]
    return arrays if len(dtypes) == 1 else [array.astype(common) for array in arrays]


def column_of(table: Any, name: str, channels: int) -> Array | list[Array]:
    """An array of integers, or one for each channel."""
    try:
        column = table[name]
    except Exception:  # each kind of table has its own for a column that it lacks
        if name in _names_in(table):
            raise
    else:
        values = _integers(column, name)
        return _as_128_bits(values) if values.dtype.hasobject else values
    return _channels_of(table, name, channels)


def refuse_shapes(columns: list[tuple[str, tuple[int, ...], int]]) -> None:
    """Names a column whose shape is not the common length and then its channels."""
    tails = [(channels,) if channels else () for _, _, channels in columns]
    shapes = [shape or (1,) for _, shape, _ in columns]
    fitting = [shape for shape, tail in zip(shapes, tails, strict=True) if shape[1:] == tail]
    length = max(shape[0] for shape in fitting or shapes)
    for (name, shape, _), tail in zip(columns, tails, strict=True):
        if shape != (wanted := (length, *tail)):
            why = (
                "the columns must be equally long"
                if shape and shape[1:] == tail
                else "it has a value for each scan and channel"
                if tail
                else "it has one dimension"
            )
            raise ValueError(f"column {name!r} must have the shape {wanted}, not {shape}, as {why}")
