"""Reading packet streams by a schema."""

import codecs
import enum
import itertools
import os
import threading
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias, overload

import numpy as np

from . import _core
from ._arguments import TYPES, Array, Records, as_contiguous
from ._faults import Faults, reported

Columns: TypeAlias = dict[str, Array]
Schema: TypeAlias = str | os.PathLike[str]


class Cut(enum.IntEnum):
    """What the end of a file would cut short."""

    NONE = 0
    RECORD = 1
    HEADER = 2
    LENGTH = 3


class Stream(NamedTuple):
    """What the library tells of a reader's stream."""

    record_bits: int
    has_sync: int
    skipped: int
    first_skipped: int
    cut: int
    cut_offset: int


def _text_of(path: os.PathLike[str]) -> str:
    """Decodes a file as the program does."""
    data = Path(path).read_bytes()
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    start = data[:256]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif max(even, odd) > len(start) // 8:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    text = data.decode(encoding, "replace")
    if "\0" in text:
        raise ValueError(f"{os.fspath(path)} is not the text of a schema")
    return text


class Reader:
    """Reads one stream, which may come in pieces cut anywhere.

    The schema is its text, or a `pathlib.Path` to it. A wrong one raises ValueError with the line
    and the cause. Until it has read something, a reader can be copied and pickled.

    Attributes:
        dtypes: The columns' names and types, in the schema's order.
    """

    def __init__(self, schema: Schema) -> None:
        self._schema = _text_of(schema) if isinstance(schema, os.PathLike) else schema
        self._reader = _core.new_reader(self._schema)
        self._fresh = True
        self._lock = threading.Lock()  # the library's reader must not be entered twice
        columns = (_core.reader_column(self._reader, i) for i in itertools.count())
        self.dtypes: dict[str, np.dtype[Any]] = {
            name: TYPES[number] for name, number in iter(columns.__next__, None)
        }

    def __reduce__(self) -> tuple[type["Reader"], tuple[str]]:
        if not self._fresh:
            raise TypeError(
                "a Reader that has begun a stream cannot be copied or pickled; "
                "reset() it first, or pass on its schema"
            )
        return type(self), (self._schema,)

    @property
    def pending(self) -> int:
        """The bits held of an unfinished record. At the end of a file, fewer than 8 are padding."""
        with self._lock:
            return _core.reader_room(self._reader, 0)[1]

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
        return reported(*self._read(as_contiguous(buffer), return_faults))

    def _stream(self) -> Stream:
        with self._lock:
            return Stream(*_core.describe_stream(self._reader))

    def _read(
        self, data: Array, return_faults: bool, *frames: Array
    ) -> tuple[Columns, Faults | None, int, int]:
        """`frames` is nothing, or their lengths and a flag to set for each that is cut short."""
        # A frame that is ended early has fewer bytes between its records.
        most = 8 * data.nbytes // self._stream().record_bits if frames else 0
        with self._lock:
            capacity = max(most, _core.reader_room(self._reader, data.nbytes)[0])
            arrays = tuple(np.empty(capacity, dtype) for dtype in self.dtypes.values())
            each = np.empty(capacity, np.uint8) if return_faults else None
            rows, flagged, first = _core.read(self._reader, data, arrays, each, *frames)
            self._fresh &= not data.nbytes
        for array in arrays if each is None else (*arrays, each):
            _core.shorten(array, rows)
        return dict(zip(self.dtypes, arrays, strict=True)), each, flagged, first
