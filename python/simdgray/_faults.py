"""How flagged records are reported."""

import enum
import warnings
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Faults: TypeAlias = NDArray[np.uint8]
T = TypeVar("T")


class Fault(enum.IntFlag):
    """The bits of a fault array."""

    STATUS = 1
    PARITY = 2
    RANGE = 4
    JUMP = 8
    MISSING = 16


class FaultWarning(UserWarning):
    """Records were flagged, and the caller did not ask for the fault array."""


def reported(result: T, each: Faults | None, flagged: int, first: int) -> T | tuple[T, Faults]:
    """The result with the fault array or, without one, with a warning to the caller's caller."""
    if each is not None:
        return result, each
    if flagged:
        message = f"{flagged} records were flagged, the first at index {first}"
        warnings.warn(f"{message}; return_faults=True tells why", FaultWarning, stacklevel=3)
    return result
