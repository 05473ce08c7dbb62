"""Reading a whole capture by a schema, and accounting for the bytes that gave no record."""

import warnings
from collections.abc import Iterable, Iterator
from typing import Literal, overload

import numpy as np

from . import _core
from ._arguments import Records, as_contiguous
from ._faults import Faults, reported
from ._reader import Columns, Cut, Reader, Schema

_BATCH_BYTES = 1 << 22


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)


def _skipping(count: int, place: str) -> str:
    return f"skipped {count} bytes at which no frame or record begins, the first at {place}"


@overload
def read(schema: Schema, buffer: Records, *, return_faults: Literal[False] = False) -> Columns: ...
@overload
def read(
    schema: Schema, buffer: Records, *, return_faults: Literal[True]
) -> tuple[Columns, Faults]: ...
def read(
    schema: Schema, buffer: Records, *, return_faults: bool = False
) -> Columns | tuple[Columns, Faults]:
    """The columns of a whole capture.

    One that ends inside a record, a header or a stated length raises ValueError. Bytes that are
    skipped for `sync` get a warning, and so do those at the end of such a stream.
    """
    reader, data = Reader(schema), as_contiguous(buffer)
    if container := _core.container_name(data):
        _warn(f"the data looks like {container}, but is read as records; unpack it first")
    result = reader._read(data, return_faults)
    stream = reader._stream()
    at = f"at offset {stream.cut_offset}: the data ends"
    if stream.cut == Cut.LENGTH:
        raise ValueError(f"partial frame {at} inside its stated length")
    if stream.cut == Cut.HEADER and not stream.has_sync:
        raise ValueError(f"partial header {at} inside it")
    if stream.cut == Cut.RECORD and not stream.has_sync:
        raise ValueError(f"partial record {at} after {reader.pending} of its bits")
    if skipped := stream.skipped + (data.nbytes - stream.cut_offset if stream.cut else 0):
        _warn(_skipping(skipped, f"offset {min(stream.first_skipped, stream.cut_offset)}"))
    return reported(*result)


def _batches(frames: Iterable[Records]) -> Iterator[tuple[bytearray, list[int]]]:
    """Copies of the frames, which may all come in one buffer, and their lengths."""
    data, lengths = bytearray(), []
    for frame in frames:
        before = len(data)
        data += frame if isinstance(frame, bytes) else as_contiguous(frame).tobytes()
        lengths.append(len(data) - before)
        if len(data) >= _BATCH_BYTES:
            yield data, lengths
            data, lengths = bytearray(), []
    yield data, lengths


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
    if isinstance(frames, bytes | bytearray | memoryview) or (
        isinstance(frames, np.ndarray) and frames.ndim == 1 and frames.dtype.kind in "iu"
    ):
        raise TypeError("frames must be an iterable of buffers; for one buffer, use read()")
    reader = Reader(schema)
    tables, faults, cuts, all_lengths = [], [], [], []
    for data, lengths in _batches(frames):
        all_lengths.append(np.array(lengths, np.uintp))
        cuts.append(np.zeros(len(lengths), np.bool_))
        table, each, _, _ = reader._read(as_contiguous(data), True, all_lengths[-1], cuts[-1])
        assert each is not None
        tables.append(table)
        faults.append(each)
    if (cut := np.flatnonzero(np.concatenate(cuts))).size:
        _warn(f"{cut.size} datagrams were cut short, the first at index {cut[0]}")
    if (stream := reader._stream()).skipped:
        ends = np.cumsum(np.concatenate(all_lengths))
        _warn(_skipping(stream.skipped, f"index {np.count_nonzero(ends <= stream.first_skipped)}"))
    columns = {
        name: np.concatenate([table.pop(name) for table in tables]) for name in reader.dtypes
    }
    each = np.concatenate(faults)
    flagged = np.flatnonzero(each)
    return reported(
        columns,
        each if return_faults else None,
        flagged.size,
        int(flagged[0]) if flagged.size else 0,
    )
