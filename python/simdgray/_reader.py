"""Reading packet streams by a schema."""

import codecs
import itertools
import os
import threading
import warnings
from pathlib import Path
from typing import Any, Literal, TypeAlias, overload

import numpy as np

from . import _core
from ._arguments import TYPES, Array, Records, as_contiguous
from ._faults import Faults, reported

Columns: TypeAlias = dict[str, Array]
Schema: TypeAlias = str | os.PathLike[str]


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

    def _read(self, data: Array, return_faults: bool) -> tuple[Columns, Faults | None, int, int]:
        with self._lock:
            capacity = _core.reader_room(self._reader, data.nbytes)[0]
            arrays = tuple(np.empty(capacity, dtype) for dtype in self.dtypes.values())
            each = np.empty(capacity, np.uint8) if return_faults else None
            rows, flagged, first = _core.read(self._reader, data, arrays, each)
            self._fresh &= not data.nbytes
        for array in arrays if each is None else (*arrays, each):
            _core.shorten(array, rows)
        return dict(zip(self.dtypes, arrays, strict=True)), each, flagged, first


@overload
def read(schema: Schema, buffer: Records, *, return_faults: Literal[False] = False) -> Columns: ...
@overload
def read(
    schema: Schema, buffer: Records, *, return_faults: Literal[True]
) -> tuple[Columns, Faults]: ...
def read(
    schema: Schema, buffer: Records, *, return_faults: bool = False
) -> Columns | tuple[Columns, Faults]:
    """The columns of a whole capture. One that ends inside a record raises ValueError."""
    reader, data = Reader(schema), as_contiguous(buffer)
    if container := _core.container_name(data):
        message = f"the data looks like {container}, but is read as records; unpack it first"
        warnings.warn(message, stacklevel=2)
    result = reader._read(data, return_faults)
    if (bits := reader.pending) >= 8:
        offset = (8 * data.nbytes - bits) // 8
        raise ValueError(
            f"partial record at offset {offset}: the data ends after {bits} of its bits"
        )
    return reported(*result)
