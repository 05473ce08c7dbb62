"""Reading a whole capture by a schema, and accounting for the bytes that gave no record."""

import enum
import sys
from collections.abc import Iterable, Iterator
from typing import Literal, overload

import numpy as np

from . import _core
from ._arguments import Array, Records, as_contiguous, in_range
from ._faults import Faults, reported, warn, warn_of_faults
from ._reader import Reader
from ._schema import Schema
from ._sources import Source, is_buffer, pieces_of
from ._table import Columns, Table

_BATCH_BYTES = 1 << 24


class _Cut(enum.IntEnum):
    """What the end of a file cuts short."""

    NONE = 0
    RECORD = 1
    HEADER = 2
    LENGTH = 3


def _warn_of_skipped(count: int, place: str) -> None:
    if count:
        warn(f"skipped {count} bytes at which no frame or record begins, the first at {place}")


def _judge_end(reader: Reader, size: int) -> None:
    skipped, first_skipped, cut, cut_offset, lacks_records = _core.judge_end(reader._reader, size)
    at = f"at offset {cut_offset}: the data ends"
    if cut == _Cut.LENGTH:
        raise ValueError(f"partial frame {at} inside its stated length")
    if cut == _Cut.HEADER:
        raise ValueError(f"partial header {at} inside it")
    if cut == _Cut.RECORD:
        what = "scan" if reader._form.channels else "record"
        raise ValueError(f"partial {what} {at} after {reader.pending} of its bits")
    _warn_of_skipped(skipped, f"offset {first_skipped}")
    if lacks_records:
        warn(f"the last frame, at offset {cut_offset}, is cut short")


def _tables(
    reader: Reader, pieces: Iterator[Array], whole: int, size: int, faults: bool
) -> Iterator[Table]:
    """A table for every `size` bytes, and at least one. Then the end of the stream is judged."""
    table, offset = Table(reader._form, faults, min(size, whole)), 0
    for piece in pieces:
        if offset == 0 and (container := _core.container_name(piece)):
            warn(f"the data looks like {container}, but is read as records; unpack it first")
        while piece.size:
            left = size - offset % size
            part, piece = piece[:left], piece[left:]
            reader._read_into(table, part)
            offset += part.size
            if offset % size == 0:
                yield table
                table = Table(reader._form, faults, min(size, whole - offset))
    if offset % size or offset == 0:
        yield table
    _judge_end(reader, offset)


@overload
def read(schema: Schema, buffer: Source, *, return_faults: Literal[False] = False) -> Columns: ...
@overload
def read(
    schema: Schema, buffer: Source, *, return_faults: Literal[True]
) -> tuple[Columns, Faults]: ...
def read(
    schema: Schema, buffer: Source, *, return_faults: bool = False
) -> Columns | tuple[Columns, Faults]:
    """The columns of a whole capture: any buffer, a path, or a binary file object.

    One that ends inside a record, a header or a stated length raises ValueError. Bytes that are
    skipped for `sync` get a warning, and so do those at the end of such a stream, and a last frame
    of a fixed size that lacks some records.
    """
    reader = Reader(schema)
    [table] = _tables(reader, *pieces_of(buffer, reader._bytes_of), sys.maxsize, return_faults)
    return reported(*table.finish())


def _batches(tables: Iterator[Table]) -> Iterator[Columns | tuple[Columns, Faults]]:
    rows = flagged = first = channels = 0
    try:
        for table in tables:
            columns, each, own_flagged, own_first, channels = table.finish()
            if each is None:
                first = first if flagged else rows + own_first
                flagged += own_flagged
            rows += table.rows
            yield columns if each is None else (columns, each)
    finally:
        warn_of_faults(flagged, first, channels)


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
) -> Iterator[Columns | tuple[Columns, Faults]]:
    """As `read`, but yields a table for every `size` bytes, so a file of any length fits in memory.

    Together the tables are the result of `read`. Its warnings and errors about the whole stream
    come after the last one.
    """
    reader, size = Reader(schema), in_range("size", size, range(1, sys.maxsize))
    return _batches(_tables(reader, *pieces_of(source, reader._bytes_of), size, return_faults))


def _joined(
    frames: Iterable[Records], reader: Reader, table: Table
) -> Iterator[tuple[Array, Array]]:
    """Copies of the frames, which may all come in one buffer, and their lengths."""
    data, lengths = bytearray(), []
    enough = min(table.spare * reader._record_bits // 8, _BATCH_BYTES)
    for frame in frames:
        before = len(data)
        data += frame if isinstance(frame, bytes) else reader._bytes_of(frame).data
        lengths.append(len(data) - before)
        if len(data) >= enough:
            yield as_contiguous(data), np.array(lengths, np.uintp)
            data, lengths = bytearray(), []
    yield as_contiguous(data), np.array(lengths, np.uintp)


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
) -> Columns | tuple[Columns, Faults]:
    """One table from datagrams, each of which ends a frame.

    Those that are cut short get a warning, and so do bytes that are skipped for `sync`.
    """
    if isinstance(frames, np.ndarray) and frames.ndim == 1 and frames.dtype.kind == "S":
        # Its items would come without their trailing zeros.
        frames = np.ascontiguousarray(frames).view(np.uint8).reshape(-1, frames.itemsize)
    if isinstance(frames, np.ndarray):
        is_one_buffer = frames.ndim == 1 and frames.dtype.kind not in "OV"
    else:
        is_one_buffer = is_buffer(frames) or hasattr(frames, "read")  # a file would give lines
    if is_one_buffer:
        raise TypeError("frames must be an iterable of buffers; for one buffer, use read()")
    reader = Reader(schema)
    table, cuts, all_lengths = Table(reader._form, return_faults), [], []
    for data, lengths in _joined(frames, reader, table):
        all_lengths.append(lengths)
        cuts.append(np.zeros(lengths.size, np.bool_))
        # A frame that is ended early has fewer bytes between its records, so all bytes may be such.
        table.read(reader._reader, data, 8 * data.size // reader._record_bits, lengths, cuts[-1])
    if (cut := np.flatnonzero(np.concatenate(cuts))).size:
        warn(f"{cut.size} datagrams were cut short, the first at index {cut[0]}")
    stream, ends = reader._stream(), np.cumsum(np.concatenate(all_lengths))
    _warn_of_skipped(stream.skipped, f"index {np.count_nonzero(ends <= stream.first_skipped)}")
    return reported(*table.finish())
