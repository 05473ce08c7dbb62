"""A capture as a series of pieces, be it a buffer, a path or a file object."""

import errno
import io
import os
from collections import deque
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeAlias, TypeVar, cast

import numpy as np

from ._arguments import Array, Records


class BinaryFile(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


Source: TypeAlias = "Records | str | os.PathLike[str] | BinaryFile"
Pieces: TypeAlias = Generator[Array, None, None]  # each lasts until the next
T = TypeVar("T")

# Small enough to be still in the cache when it is decoded.
_PIECE_BYTES = 1 << 19
# Large enough that handing it from thread to thread costs little.
_READ_AHEAD_BYTES = 1 << 21
_READ_AHEAD_PIECES = 3
_TEXT_MODE = "the file is open in text mode; open it with 'rb'"


def is_buffer(source: object) -> bool:
    try:
        memoryview(cast(bytes, source))
    except TypeError:
        return False
    return True


def _is_plain(file: object) -> bool:
    """Whether it is as `open` gives it. Any other may change the bytes in its `read`."""
    if type(file) not in (io.BufferedReader, io.FileIO) or {"read", "readinto"} & set(vars(file)):
        return False
    return not isinstance(file, io.BufferedReader) or _is_plain(file.raw)


def _bytes_left(file: Any) -> int:
    """In a file of the operating system's own; 0 for any other."""
    has_size = _is_plain(file) and file.seekable()
    return max(int(os.fstat(file.fileno()).st_size - file.tell()), 0) if has_size else 0


def _arrived(result: T | None) -> T:
    if result is None:
        raise BlockingIOError(
            errno.EAGAIN,
            "the file does not block, and has no data yet; make it block, or give its pieces to a "
            "Reader as they come",
        )
    return result


def _read_ahead(file: io.BufferedReader | io.FileIO) -> Pieces:
    """A second thread copies the next pieces meanwhile, which is nearly as fast as a memory map.

    A map would end the process if the file were shortened.
    """

    def fill(buffer: Array) -> tuple[Array, int]:
        return buffer, file.readinto(buffer.data)

    with ThreadPoolExecutor(1) as thread:
        buffers = np.empty((_READ_AHEAD_PIECES, _READ_AHEAD_BYTES), np.uint8)
        queue = deque(thread.submit(fill, buffer) for buffer in buffers)
        while True:
            buffer, size = queue.popleft().result()
            if not size:
                break
            yield buffer[:size]
            queue.append(thread.submit(fill, buffer))


def _from_file(file: BinaryFile, size: int) -> Pieces:
    if size >= 8 * _READ_AHEAD_BYTES:
        yield from _read_ahead(cast(io.FileIO, file))
        return
    while piece := _arrived(file.read(min(size + 1, _PIECE_BYTES) if size else _PIECE_BYTES)):
        if isinstance(piece, str):
            raise TypeError(_TEXT_MODE)
        size = size if len(piece) <= size else 0  # the file has grown
        yield np.frombuffer(piece, np.uint8)


def _from_path(path: "str | os.PathLike[str]", size: int) -> Pieces:
    with open(path, "rb", buffering=0) as file:
        yield from _from_file(file, size)


def pieces_of(source: Source) -> tuple[Pieces, int] | None:
    """With their likely size in all, or 0. None for a buffer.

    A file is read from where it stands, and left open.
    """
    if isinstance(source, str | os.PathLike):
        size = os.stat(source).st_size
        return _from_path(source, size), size
    if isinstance(source, io.TextIOBase):
        raise TypeError(_TEXT_MODE)
    if hasattr(source, "read") and not is_buffer(source):  # an mmap is both
        size = _bytes_left(source)
        return _from_file(cast(BinaryFile, source), size), size
    if hasattr(source, "__enter__") and not is_buffer(source):  # as fsspec.open gives
        raise TypeError(
            f"this {type(source).__name__} is no open file; "
            "open it first, as in `with source as file: read(schema, file)`"
        )
    return None
