"""Reading packet streams by a schema."""

import threading
from typing import Any, Literal, NamedTuple, overload

import numpy as np

from . import _core
from ._arguments import TYPES, Array, Records, as_records
from ._faults import Faults, reported
from ._schema import Schema, text_of
from ._table import Columns, Form, Table


class Stream(NamedTuple):
    """What the library tells of a reader's stream."""

    record_bits: int
    big_endian: bool
    pending: int
    skipped: int
    first_skipped: int


class Reader:
    """Reads one stream, which may come in pieces cut anywhere.

    The schema is its text, or a `pathlib.Path` to it. A wrong one raises ValueError with the line
    and the cause. Until it has read something, a reader can be copied and pickled.

    Attributes:
        dtypes: The columns' names and types, in the schema's order.
        shapes: What follows the length in each column's shape: `(N,)` with `channels N`, unless the
            column is per scan, and else `()`.
    """

    def __init__(self, schema: Schema) -> None:
        self._schema = text_of(schema)
        self._reader, (channels, _, columns) = _core.new_reader(self._schema)
        self._fresh = True
        self._lock = threading.Lock()  # the library's reader must not be entered twice
        self._record_bits, self._big_endian, *_ = self._stream()
        self.dtypes: dict[str, np.dtype[Any]] = {name: TYPES[number] for name, number, _ in columns}
        self.shapes: dict[str, tuple[int, ...]] = {
            name: (channels,) if channels and not per_scan else () for name, _, per_scan in columns
        }
        self._form = Form(
            self.dtypes, channels, frozenset(name for name, _, per_scan in columns if per_scan)
        )

    def __reduce__(self) -> tuple[type["Reader"], tuple[str]]:
        if not self._fresh:
            raise TypeError(
                "a Reader that has begun a stream cannot be copied or pickled; "
                "reset() it first, or pass on its schema"
            )
        return type(self), (self._schema,)

    @property
    def pending(self) -> int:
        """The bits held of an unfinished record or scan. At a file's end, under 8 are padding."""
        return self._stream().pending

    @property
    def skipped(self) -> int:
        """The bytes at which no frame or record could begin, since the last reset."""
        return self._stream().skipped

    def end_frame(self) -> bool:
        """End the frame here, as a datagram does. True if that cut something short.

        That is a record, a header or a stated length. What was held of it is dropped.
        """
        with self._lock:
            return _core.end_frame(self._reader)

    def reset(self) -> None:
        """Start a fresh stream."""
        with self._lock:
            _core.reset_reader(self._reader)
            self._fresh = True

    @overload
    def read(self, buffer: Records, *, return_faults: Literal[False] = False) -> Columns: ...
    @overload
    def read(self, buffer: Records, *, return_faults: Literal[True]) -> tuple[Columns, Faults]: ...
    def read(
        self, buffer: Records, *, return_faults: bool = False
    ) -> Columns | tuple[Columns, Faults]:
        """The rows that these bytes complete. Faults are reported as by `decode_records`."""
        data = self._bytes_of(buffer)
        table = Table(self._form, return_faults, data.size)
        self._read_into(table, data)
        return reported(*table.finish())

    def _stream(self) -> Stream:
        with self._lock:
            return Stream(*_core.describe_stream(self._reader))

    def _bytes_of(self, buffer: Records) -> Array:
        return as_records(buffer, self._record_bits, self._big_endian).reshape(-1).view(np.uint8)

    def _read_into(self, table: Table, data: Array) -> None:
        """In pieces, so that the table's memory follows the rows that are kept."""
        with self._lock:
            self._fresh &= not data.size
            while data.size:
                size = max(table.spare * self._record_bits // 8, 1)
                piece, data = data[:size], data[size:]
                table.read(self._reader, piece, _core.capacity(self._reader, piece.size))
