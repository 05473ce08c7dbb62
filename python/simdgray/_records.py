"""Decoding, encoding and unwrapping records. The library does the work; this makes the arrays."""

import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _core
from ._arguments import (
    Array,
    Records,
    as_array,
    as_records,
    type_number,
    without_nulls,
)
from ._faults import Fault, Faults, reported
from ._layout import Layout

if TYPE_CHECKING:
    from typing_extensions import Buffer

WithFaults: TypeAlias = tuple[Array, Faults]


def _into(
    function: "Callable[..., _core.Outcome]",
    packed: bytes,
    source: Array,
    out: Array,
    *more: object,
) -> "_core.Outcome":
    """Calls the library with the caller's own `out` or, if that is strided, with a copy."""
    if without_nulls(out, "out").flags.c_contiguous or not out.flags.writeable:
        return function(packed, source, out, *more)
    copy = np.ascontiguousarray(out)
    outcome = function(packed, source, copy, *more)
    out[...] = copy
    return outcome


def _encodable(
    layout: Layout, values: "ArrayLike | Buffer"
) -> tuple[Array, NDArray[np.bool_] | None]:
    """The values in a type that the library takes, and which of them that type cannot hold."""
    if isinstance(values, list | tuple | range):
        # Left to itself, NumPy makes floats of a list such as [1, 2**63].
        array = np.array([operator.index(value) for value in values], object)
    else:
        array = np.asarray(
            memoryview(values) if isinstance(values, bytes) else without_nulls(values, "values")
        )
        array = np.ascontiguousarray(array, array.dtype.newbyteorder("="))
        type_number(array)
        if array.dtype in layout._compiled.dtypes:
            return array, None
    limits = np.iinfo(layout.dtype)
    if not array.size or limits.min <= int(array.min()) <= int(array.max()) <= limits.max:
        return array.astype(layout.dtype), None
    # NumPy 1 compares int64 with uint64 as floats, so the limits get the values' own type.
    own = limits if array.dtype.hasobject else np.iinfo(array.dtype)
    low, high = np.array([max(limits.min, own.min), min(limits.max, own.max)], array.dtype)
    outside = (array < low) | (array > high)
    return np.where(outside, low, array).astype(layout.dtype), outside.ravel()


def _encode_all_but(
    outside: NDArray[np.bool_], layout: Layout, values: Array, out: Array
) -> Faults:
    """Encodes as if the library had found a range fault wherever `outside` is true."""
    records = np.array(out, order="C")
    each = np.empty(values.size, np.uint8)
    _into(_core.encode_records, layout._compiled.packed, values, records, each, type_number(values))
    kept = np.repeat(outside, layout.record_size)[: out.nbytes]
    np.copyto(
        records.reshape(-1).view(np.uint8), np.frombuffer(out.tobytes(), np.uint8), where=kept
    )
    out[...] = records
    each[outside] = Fault.RANGE
    return each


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
    """Check and decode the records in any buffer. Only a strided one is copied, in C order.

    The values go to `out`, or to a new array of `dtype`, by default `layout.dtype`. With
    `return_faults`, each record's `Fault` bits are returned too; without it, flagged records give
    a `FaultWarning`. A partial record, or a dtype too narrow for the layout, raises ValueError.
    """
    packed, size, dtypes = layout._compiled
    source = as_records(records, 8 * size, layout.big_endian)
    count = _core.count_records(packed, source.nbytes)
    each = np.empty(count, np.uint8) if return_faults else None
    if out is None:
        out = np.empty(count, dtype if dtype is not None else dtypes[0] if dtypes else layout.dtype)
        flagged, first, _ = _core.decode_records(packed, source, out, each, type_number(out))
    elif dtype is not None and out.dtype != dtype:
        raise TypeError(f"out is {out.dtype}, but dtype is {np.dtype(dtype)}")
    else:
        flagged, first, _ = _into(_core.decode_records, packed, source, out, each, type_number(out))
    return reported(out, each, flagged, first) if flagged or return_faults else out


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
    array, outside = _encodable(layout, values)
    records = np.zeros(array.size * layout.record_size, np.uint8) if out is None else out
    target = as_array(records)
    if not target.flags.writeable:
        raise TypeError("out must be a read-write buffer")
    count = _core.count_records(layout._compiled.packed, target.nbytes)
    if outside is None:
        each = np.empty(count, np.uint8) if return_faults else None
        flagged, first, _ = _into(
            _core.encode_records, layout._compiled.packed, array, target, each, type_number(array)
        )
    else:
        faults = _encode_all_but(outside, layout, array, target)
        flagged, first = int(np.count_nonzero(faults)), int(np.argmax(faults != 0))
        each = faults if return_faults else None
    return reported(np.asanyarray(records), each, flagged, first)


@dataclass
class Tracker:
    """Unwraps one stream of records into a continuous position, over any number of calls.

    Moves longer than `max_step` are flagged as jumps; 0 sets no limit. A pickled tracker goes on
    where it stopped. It serves one thread at a time.
    """

    layout: Layout
    max_step: int = 0
    _state: tuple[int, int, int] = field(default=(0, 0, 0), init=False, repr=False)

    @property
    def position(self) -> int | None:
        """The latest position, or None before the first valid record."""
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
        packed, size, _ = self.layout._compiled
        source = as_records(records, 8 * size, self.layout.big_endian)
        count = _core.count_records(packed, source.nbytes)
        each = np.empty(count, np.uint8) if return_faults else None
        if out is None:
            out = np.empty(count, np.int64)
            outcome = _core.track_records(packed, source, out, each, self.max_step, self._state)
        elif out.dtype != np.int64:
            raise TypeError(f"positions are int64, not {out.dtype}")
        else:
            outcome = _into(
                _core.track_records, packed, source, out, each, self.max_step, self._state
            )
        flagged, first, self._state = outcome
        return reported(out, each, flagged, first) if flagged or return_faults else out
