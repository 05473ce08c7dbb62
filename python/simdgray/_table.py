"""Columns that grow with the rows that are read into them."""

from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._arguments import Array
from ._faults import Faults

Columns: TypeAlias = dict[str, Array]

_LEAST_SPARE_BYTES = 1 << 22  # for each thread


class Table:
    """`size` is how many bytes are likely to be read into it, or 0 if that is unknown."""

    def __init__(self, dtypes: dict[str, np.dtype[Any]], with_faults: bool, size: int = 0) -> None:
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
        return max(self._least_spare, self._room - self.rows - 1)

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

    def finish(self) -> tuple[Columns, Faults | None, int, int]:
        """The arguments of `reported`."""
        self._resize(self.rows)
        return self.columns, self.each, self.flagged, self.first_flagged

    def _resize(self, room: int) -> None:
        for array in (*self._arrays, self.each):
            if array is not None:
                _core.resize(array, room)
        self._room = room
