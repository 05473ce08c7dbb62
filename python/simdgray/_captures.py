"""Reading a whole capture by a schema."""

import sys
from collections.abc import Iterable, Iterator
from typing import Any, Literal, TypeAlias, cast, overload

import numpy as np

from . import _core
from ._arguments import Array, Records, as_array, in_range
from ._faults import Faults
from ._schema import Schema, text_of
from ._sources import Pieces, Source, is_buffer, pieces_of

Columns: TypeAlias = dict[str, Array]
Result: TypeAlias = Columns | tuple[Columns, Faults]

_BATCH_BYTES = 1 << 24
_BUFFERS = (bytes, np.ndarray, bytearray, memoryview)


class _Batches(Iterator[Result]):
    """A table for every `size` bytes, and at least one. It can go on after an error."""

    def __init__(self, schema: Schema, source: Source, size: int, return_faults: bool) -> None:
        of_file = pieces_of(source)
        self._capture = _core.Capture(text_of(schema), return_faults, of_file is not None)
        if of_file is None:
            array = np.ascontiguousarray(as_array(cast("Records", source)))
            self._capture.check_items(array)
            of_file = (piece for piece in [array.reshape(-1).view(np.uint8)]), array.nbytes
        self._pieces: Pieces = of_file[0]
        self._left = of_file[1]
        self._size = size
        self._rest: Array | None = None  # of the latest piece
        self._is_done = False

    def __next__(self) -> Result:
        if self._is_done:
            raise StopIteration
        self._is_done = True  # so it stays if the source raises
        self._capture.begin_table(min(self._size, self._left))
        wanted = self._size
        while wanted and (piece := self._next_piece()) is not None:
            self._capture.add(piece[:wanted])
            self._rest = piece[wanted:] if piece.size > wanted else None
            wanted = max(wanted - piece.size, 0)
        self._left = max(self._left - self._size, 0)
        # The last table has to be known as that, since it carries the verdict on the whole.
        self._rest = self._next_piece()
        self._is_done = self._rest is None
        return self._capture.end_table(self._is_done)

    def _next_piece(self) -> Array | None:
        return next(self._pieces, None) if self._rest is None else self._rest

    def close(self) -> None:
        self._is_done = True
        self._pieces.close()


@overload
def read(schema: Schema, buffer: Source, *, return_faults: Literal[False] = False) -> Columns: ...
@overload
def read(
    schema: Schema, buffer: Source, *, return_faults: Literal[True]
) -> tuple[Columns, Faults]: ...
def read(schema: Schema, buffer: Source, *, return_faults: bool = False) -> Result:
    """The columns of a whole capture: any buffer, a path, or a binary file object.

    Flagged rows raise FaultError, unless `return_faults` is given, and a capture that is cut short
    always does. Text, a file of another format, and a capture without a record raise ValueError.
    """
    if isinstance(buffer, _BUFFERS):
        return _core.read(text_of(schema), buffer, bool(return_faults))
    return next(_Batches(schema, buffer, sys.maxsize, bool(return_faults)))


@overload
def read_batches(
    schema: Schema, source: Source, *, size: int = ..., return_faults: Literal[False] = False
) -> Iterator[Columns]: ...
@overload
def read_batches(
    schema: Schema, source: Source, *, size: int = ..., return_faults: Literal[True]
) -> Iterator[tuple[Columns, Faults]]: ...
def read_batches(
    schema: Schema, source: Source, *, size: int = _BATCH_BYTES, return_faults: bool = False
) -> Iterator[Result]:
    """As `read`, but yields a table for every `size` bytes, so a file of any length fits in memory.

    Together the tables are the result of `read`. A FaultError has its own table as its result, and
    the iteration can go on after it.
    """
    return _Batches(
        schema, source, in_range("size", size, range(1, sys.maxsize)), bool(return_faults)
    )


@overload
def read_frames(
    schema: Schema, frames: Iterable[Records], *, return_faults: Literal[False] = False
) -> Columns: ...
@overload
def read_frames(
    schema: Schema, frames: Iterable[Records], *, return_faults: Literal[True]
) -> tuple[Columns, Faults]: ...
def read_frames(
    schema: Schema, frames: Iterable[Records], *, return_faults: bool = False
) -> Result:
    """One table from datagrams, each of which ends a frame.

    Faults are reported as by `read`. A datagram that is cut short raises FaultError.
    """
    if not isinstance(frames, list):
        frames = _as_datagrams(frames)
    return _core.read_frames(text_of(schema), frames, bool(return_faults))


def _as_datagrams(frames: Any) -> Any:
    if isinstance(frames, np.ndarray) and frames.ndim == 1 and frames.dtype.kind == "S":
        # Its items would come without their trailing zeros.
        return np.ascontiguousarray(frames).view(np.uint8).reshape(-1, frames.itemsize)
    if isinstance(frames, np.ndarray):
        is_one_buffer = frames.ndim == 1 and frames.dtype.kind not in "OV"
    else:
        is_one_buffer = is_buffer(frames) or hasattr(frames, "read")  # a file would give lines
    if is_one_buffer:
        raise TypeError("frames must be an iterable of buffers; for one buffer, use read()")
    return frames


def flatten(columns: Columns) -> Columns:
    """One-dimensional views of the columns, for pandas and pyarrow.

    A column `v` with channels becomes `v[0]`, `v[1]` and so on, which `write` takes too.
    """
    flat = {}
    for name, column in columns.items():
        if column.ndim == 1:
            flat[name] = column
        else:
            by_channel = column.T
            for channel in range(len(by_channel)):
                flat[f"{name}[{channel}]"] = by_channel[channel]
    return flat
