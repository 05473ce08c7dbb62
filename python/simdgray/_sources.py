"""A capture as a series of pieces, be it a buffer, a path or a file object."""

import io
import mmap
import os
from collections.abc import Callable, Iterator
from typing import Protocol, TypeAlias, cast

import numpy as np

from ._arguments import Array, Records


class BinaryFile(Protocol):
    def read(self, size: int, /) -> bytes: ...


Source: TypeAlias = "Records | str | os.PathLike[str] | BinaryFile"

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


def _bytes_left(file: object) -> int:
    """In a file of the operating system's own; 0 for any other."""
    if not isinstance(file, io.BufferedReader | io.FileIO):
        return 0
    is_plain = isinstance(getattr(file, "raw", file), io.FileIO) and file.seekable()
    return os.fstat(file.fileno()).st_size - file.tell() if is_plain else 0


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
    if isinstance(file, io.BufferedIOBase | io.FileIO):
        yield from _mapped(file)
        buffer = np.empty(_PIECE_BYTES, np.uint8)
        while size := file.readinto(buffer.data):
            yield buffer[:size]
        return
    while piece := file.read(_PIECE_BYTES):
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
    data = bytes_of(cast("Records", source))
    return iter([data]), data.size
