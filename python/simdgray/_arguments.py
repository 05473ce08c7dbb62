"""Checks of the users' arguments, and their conversion to what the library takes."""

import operator
from array import array as TypedArray
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._faults import warn

if TYPE_CHECKING:
    from typing_extensions import Buffer

Array: TypeAlias = NDArray[Any]
Records: TypeAlias = "Buffer | NDArray[Any]"

UINT32, UINT64, INT64 = range(2**32), range(2**64), range(-(2**63), 2**63)

# In the order of simdgray_type.
TYPES: list[np.dtype[Any]] = [np.dtype(f"{kind}{size}") for kind in "ui" for size in (1, 2, 4, 8)]
_NUMBERS = {dtype: number for number, dtype in enumerate(TYPES)}


def in_range(name: str, value: int, allowed: range) -> int:
    """The value as an int."""
    number = operator.index(value)
    if not allowed.start <= number < allowed.stop:
        raise ValueError(f"{name} must be from {allowed.start} to {allowed.stop - 1}, not {value}")
    return number


def type_number(values: Array) -> int:
    try:
        return _NUMBERS[values.dtype]
    except KeyError:
        raise TypeError(
            f"values must be integers in native byte order, not {values.dtype}"
        ) from None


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


def as_array(records: Records) -> Array:
    """A view of any buffer."""
    if isinstance(records, np.ndarray):
        if records.dtype.hasobject:
            raise TypeError("records must be plain bytes, not Python objects")
        array = records if type(records) is np.ndarray else np.asarray(without_nulls(records))
        # Copies of a structured array would leave out the bytes between its fields.
        return array if array.dtype.names is None else array.view((np.void, array.itemsize))
    view = memoryview(records)
    return np.frombuffer(view, np.uint8) if view.c_contiguous else as_array(np.asarray(view))


def as_contiguous(records: Records) -> Array:
    """A view of any buffer or, if that is strided, a copy in C order."""
    if type(records) is np.ndarray and records.dtype in _NUMBERS:  # the usual case, made short
        return np.ascontiguousarray(records)
    return np.ascontiguousarray(as_array(records))


def as_records(records: Records, record_bits: int, big_endian: bool) -> Array:
    """As `as_contiguous`, with a warning if the items seem to be numbers rather than bytes."""
    array = as_contiguous(records)
    items = np.dtype(records.typecode) if isinstance(records, TypedArray) else array.dtype
    if items.itemsize == 1 or items.kind not in "iufc":
        return array
    size = (record_bits + 7) // 8
    if items.kind in "fc" or items.itemsize > size or (items.byteorder == ">" and not big_endian):
        order = ">" if big_endian else "<"
        numbers = (
            f"use .astype('{order}u{size}')"
            if record_bits in (8, 16, 32, 64)
            else "pack them into records first"
        )
        warn(
            f"the bytes of these {items} items are read as records of {record_bits} bits; if the "
            f"items are the records' numbers, {numbers}, and if the bytes are meant, .view('u1')"
        )
    return array
