"""Decoding, encoding and unwrapping records. The library does the work; this makes the arrays."""

import enum
import operator
import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _core
from ._layout import TYPES, Layout, in_range

if TYPE_CHECKING:
    from typing_extensions import Buffer

Records: TypeAlias = "Buffer | NDArray[Any]"
Array: TypeAlias = NDArray[Any]
WithFaults: TypeAlias = tuple[Array, NDArray[np.uint8]]


class Fault(enum.IntFlag):
    """The bits of a fault array."""

    STATUS = 1
    PARITY = 2
    RANGE = 4
    JUMP = 8


class FaultWarning(UserWarning):
    """Records were flagged, and the caller did not ask for the fault array."""


def _count(layout: Layout, records: Records) -> int:
    if isinstance(records, np.ndarray) and records.dtype.hasobject:
        raise TypeError("records must be plain bytes, not Python objects")
    return _core.count_records(layout._members(), records)


def _type_of(values: Array) -> int:
    if values.dtype not in TYPES:
        raise TypeError(f"values must be integers in native byte order, not {values.dtype}")
    return TYPES.index(values.dtype)


def _encodable(layout: Layout, values: "ArrayLike | Buffer") -> Array:
    """The values in a form that the library takes, copied only if they are not."""
    if isinstance(values, list | tuple | range):
        # Left to itself, NumPy makes floats of a list such as [1, 2**63].
        numbers = [operator.index(value) for value in values]
        values = np.array(numbers, np.uint64 if max(numbers, default=0) >= 2**63 else np.int64)
    array = np.asarray(memoryview(values) if isinstance(values, bytes) else values)
    array = np.ascontiguousarray(array, array.dtype.newbyteorder("="))
    if TYPES[_type_of(array)] in layout._dtypes():
        return array
    wide = np.dtype(f"{layout.dtype.kind}8")
    limits = np.iinfo(wide)
    if array.size and not limits.min <= int(array.min()) <= int(array.max()) <= limits.max:
        raise ValueError(f"some values lie outside the layout's range, and outside {wide} too")
    return array.astype(wide)


def _fault_array(count: int, wanted: bool) -> NDArray[np.uint8]:
    return np.empty(count if wanted else 0, np.uint8)


def _result(out: Array, each: Array, wanted: bool, flagged: int, first: int) -> Array | WithFaults:
    if wanted:
        return out, each
    if flagged:
        message = f"{flagged} records were flagged, the first at index {first}"
        warnings.warn(f"{message}; return_faults=True tells why", FaultWarning, stacklevel=3)
    return out


@overload
def decode_records(
    layout: Layout,
    records: Records,
    *,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    return_faults: Literal[False] = False,
) -> Array: ...
@overload
def decode_records(
    layout: Layout,
    records: Records,
    *,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    return_faults: Literal[True],
) -> WithFaults: ...
def decode_records(
    layout: Layout,
    records: Records,
    *,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    return_faults: bool = False,
) -> Array | WithFaults:
    """Check and decode the records in any contiguous buffer, without copying it.

    The values go to `out`, or to a new array of `dtype`, by default `layout.dtype`. With
    `return_faults`, each record's `Fault` bits are returned too; without it, flagged records give
    a `FaultWarning`. A partial record, or a dtype too narrow for the layout, raises ValueError.
    """
    count = _count(layout, records)
    if out is None:
        out = np.empty(count, layout.dtype if dtype is None else dtype)
    elif dtype is not None and out.dtype != dtype:
        raise TypeError(f"out is {out.dtype}, but dtype is {np.dtype(dtype)}")
    each = _fault_array(count, return_faults)
    flagged, first, _ = _core.decode_records(layout._members(), records, out, each, _type_of(out))
    return _result(out, each, return_faults, flagged, first)


@overload
def encode_records(
    layout: Layout,
    values: "ArrayLike | Buffer",
    *,
    out: "Records | None" = None,
    return_faults: Literal[False] = False,
) -> Array: ...
@overload
def encode_records(
    layout: Layout,
    values: "ArrayLike | Buffer",
    *,
    out: "Records | None" = None,
    return_faults: Literal[True],
) -> WithFaults: ...
def encode_records(
    layout: Layout,
    values: "ArrayLike | Buffer",
    *,
    out: "Records | None" = None,
    return_faults: bool = False,
) -> Array | WithFaults:
    """Write the values into the field of the records in `out`, keeping every other bit.

    Without `out`, the records are a new array of bytes, zero outside the field. A value outside
    the layout's range is a range fault, and its record stays as it was. Faults are reported as by
    `decode_records`.
    """
    array = _encodable(layout, values)
    records = np.zeros(array.size * layout.record_size, np.uint8) if out is None else out
    each = _fault_array(_count(layout, records), return_faults)
    flagged, first, _ = _core.encode_records(
        layout._members(), array, records, each, _type_of(array)
    )
    return _result(np.asanyarray(records), each, return_faults, flagged, first)


@dataclass
class Tracker:
    """Unwraps one stream of records into a continuous position, over any number of calls.

    Moves longer than `max_step` are flagged as jumps; 0 sets no limit. A pickled tracker goes on
    where it stopped.
    """

    layout: Layout
    max_step: int = 0
    _state: tuple[int, int, int] = field(default=(0, 0, 0), init=False, repr=False)

    @property
    def position(self) -> int | None:
        """The latest position, or None before the first sound record."""
        position, _, started = self._state
        return position if started else None

    @overload
    def track(
        self, records: Records, *, out: Array | None = None, return_faults: Literal[False] = False
    ) -> Array: ...
    @overload
    def track(
        self, records: Records, *, out: Array | None = None, return_faults: Literal[True]
    ) -> WithFaults: ...
    def track(
        self, records: Records, *, out: Array | None = None, return_faults: bool = False
    ) -> Array | WithFaults:
        """The int64 positions of the next records. Faults are reported as by `decode_records`."""
        count = _count(self.layout, records)
        if out is None:
            out = np.empty(count, np.int64)
        elif out.dtype != np.int64:
            raise TypeError(f"positions are int64, not {out.dtype}")
        each = _fault_array(count, return_faults)
        tracker = (in_range("max_step", self.max_step, np.uint64), *self._state)
        flagged, first, self._state = _core.track_records(
            self.layout._members(), records, out, each, _type_of(out), tracker
        )
        return _result(out, each, return_faults, flagged, first)
