"""Reading packet streams by a schema."""

from typing import Any, Literal, overload

import numpy as np

from . import _core
from ._arguments import Records
from ._captures import Columns
from ._faults import Faults
from ._schema import Schema, text_of


class Reader:
    """Reads one stream, which may come in pieces cut anywhere.

    The schema is its text, or a `pathlib.Path` to it. A wrong one raises ValueError with the line
    and the cause. Until it has read something, a reader can be copied and pickled.

    Attributes:
        dtypes: The columns' names and types, in the schema's order.
        shapes: What follows the length in each column's shape: `(N,)` with `channels N`, unless the
            column is per scan, and else `()`.
    """

    def __init__(self, schema: Schema) -> None:
        self._schema = text_of(schema)
        self._reader = _core.Reader(self._schema)
        columns = self._reader.columns()
        self.dtypes: dict[str, np.dtype[Any]] = {name: dtype for name, dtype, _ in columns}
        self.shapes: dict[str, tuple[int, ...]] = {
            name: (channels,) if channels else () for name, _, channels in columns
        }

    def __reduce__(self) -> tuple[type["Reader"], tuple[str]]:
        if self._reader.has_begun():
            raise TypeError(
                "a Reader that has begun a stream cannot be copied or pickled; "
                "reset() it first, or pass on its schema"
            )
        return type(self), (self._schema,)

    @property
    def pending(self) -> int:
        """The bits held of an unfinished record, scan or whole frame. Under 8 are padding."""
        return self._reader.pending()

    @property
    def skipped(self) -> int:
        """The bytes at which no frame or record could begin, since the last reset."""
        return self._reader.skipped()

    def end_frame(self) -> bool:
        """End the frame here, as a datagram does. True if that cut something short.

        That is a record, a header, or a frame of known length. What was held of it is dropped.
        """
        return self._reader.end_frame()

    def reset(self) -> None:
        """Start a fresh stream."""
        self._reader.reset()

    @overload
    def read(self, buffer: Records, *, return_faults: Literal[False] = False) -> Columns: ...
    @overload
    def read(self, buffer: Records, *, return_faults: Literal[True]) -> tuple[Columns, Faults]: ...
    def read(
        self, buffer: Records, *, return_faults: bool = False
    ) -> Columns | tuple[Columns, Faults]:
        """The rows that these bytes complete. Faults are reported as by `decode_records`."""
        return self._reader.read(buffer, bool(return_faults))
