"""A capture as a series of pieces, be it a buffer, a path or a file object."""

import errno
import io
import mmap
import os
from collections.abc import Callable, Iterator
from typing import Any, Protocol, TypeAlias, TypeVar, cast

import numpy as np

from ._arguments import Array, Records


class BinaryFile(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


Source: TypeAlias = "Records | str | os.PathLike[str] | BinaryFile"
T = TypeVar("T")

# Small enough to be still in the cache when it is decoded.
_PIECE_BYTES = 1 << 19
_WINDOW_BYTES = 1 << 24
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
    return int(os.fstat(file.fileno()).st_size - file.tell()) if has_size else 0


def _arrived(result: T | None) -> T:
    if result is None:
        raise BlockingIOError(
            errno.EAGAIN,
            "the file does not block, and has no data yet; make it block, or give its pieces to a "
            "Reader as they come",
        )
    return result


def _mapped(file: io.IOBase) -> Iterator[Array]:
    """Spares a copy of all but the end of a large file. One window at a time is in memory."""
    while _bytes_left(file) >= _WINDOW_BYTES:
        start, inset = file.tell(), file.tell() % mmap.ALLOCATIONGRANULARITY
        try:
            window = mmap.mmap(
                file.fileno(), _WINDOW_BYTES, access=mmap.ACCESS_READ, offset=start - inset
            )
        except OSError:  # not every file system can
            return
        file.seek(start - inset + _WINDOW_BYTES)
        yield np.frombuffer(window, np.uint8)[inset:]


def _from_file(file: BinaryFile) -> Iterator[Array]:
    """Each piece lasts until the next."""
    if isinstance(file, io.BufferedReader | io.FileIO) and _is_plain(file):
        yield from _mapped(file)
        buffer = np.empty(_PIECE_BYTES, np.uint8)
        while size := _arrived(file.readinto(buffer.data)):
            yield buffer[:size]
        return
    while piece := _arrived(file.read(_PIECE_BYTES)):
        if isinstance(piece, str):
            raise TypeError(_TEXT_MODE)
        yield np.frombuffer(piece, np.uint8)


def _from_path(path: "str | os.PathLike[str]") -> Iterator[Array]:
    with open(path, "rb") as file:
        yield from _from_file(file)


def pieces_of(source: Source, bytes_of: Callable[[Records], Array]) -> tuple[Iterator[Array], int]:
    """With their likely size in all, or 0. A file is read from where it stands, and left open."""
    if isinstance(source, str | os.PathLike):
        return _from_path(source), os.stat(source).st_size
    if isinstance(source, io.TextIOBase):
        raise TypeError(_TEXT_MODE)
    if hasattr(source, "read") and not is_buffer(source):  # an mmap is both
        return _from_file(cast(BinaryFile, source)), _bytes_left(source)
    if hasattr(source, "__enter__") and not is_buffer(source):  # as fsspec.open gives
        raise TypeError(
            f"this {type(source).__name__} is no open file; "
            "open it first, as in `with source as file: read(schema, file)`"
        )
    data = bytes_of(cast("Records", source))
    return iter([data]), data.size
