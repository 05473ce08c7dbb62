"""Columns that grow with the rows that are read into them."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import _core
from ._arguments import Array
from ._faults import Faults

Columns: TypeAlias = dict[str, Array]

_LEAST_SPARE_BYTES = 1 << 22  # for each thread


class Form(NamedTuple):
    """What a schema's columns look like."""

    dtypes: dict[str, np.dtype[Any]]
    channels: int  # 0 without the statement
    per_scan: frozenset[str]


class Table:
    """`size` is how many bytes are likely to be read into it, or 0 if that is unknown."""

    def __init__(self, form: Form, with_faults: bool, size: int = 0) -> None:
        self.channels, self._per_scan, dtypes = form.channels, form.per_scan, form.dtypes
        self.columns: Columns = {name: np.empty(0, dtype) for name, dtype in dtypes.items()}
        self.each: Faults | None = np.empty(0, np.uint8) if with_faults else None
        self.rows = self.flagged = self.first_flagged = self._room = self._bytes_read = 0
        self._size = size
        self._arrays = tuple(self.columns.values())
        row_bytes = sum([dtype.itemsize for dtype in dtypes.values()])
        self._least_spare = _LEAST_SPARE_BYTES * _core.threads() // row_bytes

    @property
    def spare(self) -> int:
        """How many rows may be reserved for one read, of which perhaps none will be filled."""
        return max(self._least_spare, self._room - self.rows - max(self.channels, 1))

    def read(self, reader: object, data: Array, most_rows: int, *frames: Array) -> None:
        """`frames` is nothing, or their lengths and a flag to set for each that is cut short."""
        if self.rows + most_rows > self._room:
            self._resize(self.rows + most_rows + self._rows_to_come())
        self.rows, flagged, first = _core.read(
            reader, data, self._arrays, self.each, self.rows, *frames
        )
        self._bytes_read += data.size
        self.first_flagged = self.first_flagged if self.flagged else first
        self.flagged += flagged

    def _rows_to_come(self) -> int:
        """Growing may copy the columns, so a fair sample of the input is taken to tell of all."""
        if self._bytes_read < self._size <= 32 * self._bytes_read:
            return self.rows * (self._size - self._bytes_read) // self._bytes_read + self.rows // 8
        return self.rows // 2

    def finish(self) -> tuple[Columns, Faults | None, int, int, int]:
        """The arguments of `reported`."""
        self._resize(self.rows)
        columns = {
            name: array if name in self._per_scan else self._by_scan(array)
            for name, array in self.columns.items()
        }
        each = None if self.each is None else self._by_scan(self.each)
        return columns, each, self.flagged, self.first_flagged, self.channels

    def _by_scan(self, array: Array) -> Array:
        return array.reshape(-1, self.channels) if self.channels else array

    def _resize(self, room: int) -> None:
        room += -room % max(self.channels, 1)
        for name, array in self.columns.items():
            _core.resize(array, room // self.channels if name in self._per_scan else room)
        if self.each is not None:
            _core.resize(self.each, room)
        self._room = room
