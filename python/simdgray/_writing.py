"""Tables to records, by a schema."""

from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._faults import Faults
from ._schema import Schema, text_of

Bytes: TypeAlias = NDArray[np.uint8]


@overload
def write(schema: Schema, table: Any, *, return_faults: Literal[False] = False) -> Bytes: ...
@overload
def write(schema: Schema, table: Any, *, return_faults: Literal[True]) -> tuple[Bytes, Faults]: ...
def write(
    schema: Schema, table: Any, *, return_faults: bool = False
) -> Bytes | tuple[Bytes, Faults]:
    """The records of a table's rows, as bytes that `read` takes.

    The table is a dict, a DataFrame or a structured array. Its columns are found by name, and may
    be of any integer types. A value out of range is a fault, and its field is written as zeros.
    With `channels N` they have the shape `(scans, N)`, or `(scans,)` if they are per scan.
    Fixed-size lists will do too, as will the columns of `flatten`. Faults are as for `read`.
    """
    return _core.write(text_of(schema), table, bool(return_faults))
