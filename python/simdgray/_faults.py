"""How flagged records are reported."""

import enum
import inspect
import warnings
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Faults: TypeAlias = NDArray[np.uint8]


class Fault(enum.IntFlag):
    """The bits of a fault array."""

    STATUS = 1
    PARITY = 2
    RANGE = 4
    JUMP = 8
    MISSING = 16
    GAP = 32


class FaultError(ValueError):
    """Rows were flagged and the caller did not ask for their faults, or the input was cut short.

    Attributes:
        result: What the call would have returned. A `Reader` or a `Tracker` can go on.
    """

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


def warn(message: str) -> None:
    """Warns at the line that called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "simdgray":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
