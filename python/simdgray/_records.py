"""Decoding, encoding and unwrapping one field of each record."""

import threading
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

from numpy.typing import ArrayLike, DTypeLike

from . import _core
from ._arguments import UINT64, Array, Records, in_range
from ._faults import Faults
from ._layout import Layout

if TYPE_CHECKING:
    from typing_extensions import Buffer

WithFaults: TypeAlias = tuple[Array, Faults]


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
    `return_faults`, each record's `Fault` bits are returned too; without it, flagged records raise
    FaultError. A partial record, or a dtype too narrow for the layout, raises ValueError.
    """
    return _core.decode_records(layout._compiled, records, dtype, out, bool(return_faults))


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
    return _core.encode_records(layout._compiled, values, out, bool(return_faults))


class _WithLock:
    __slots__ = ("_lock",)  # a slot stays out of vars() and pickles
    _lock: threading.Lock


@dataclass
class Tracker(_WithLock):
    """Unwraps one stream of records into a continuous position, over any number of calls.

    Moves longer than `max_step` are flagged as jumps; 0 sets no limit. A pickled tracker goes on
    where it stopped. Threads take turns at it.
    """

    layout: Layout
    max_step: int = 0
    _state: tuple[int, int, int] = field(default=(0, 0, 0), init=False, repr=False)

    def __post_init__(self) -> None:
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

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
        layout, max_step = self.layout._compiled, in_range("max_step", self.max_step, UINT64)
        with self._lock:
            return _core.track_records(
                self, layout, max_step, self._state, records, out, bool(return_faults)
            )
