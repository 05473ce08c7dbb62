"""How flagged records are reported."""

import enum
import inspect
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


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warns at the line that called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_of_faults(flagged: int, first: int, channels: int = 0) -> None:
    if flagged:
        index = divmod(first, channels) if channels else first
        message = f"{flagged} records were flagged, the first at index {index}"
        warn(f"{message}; return_faults=True tells why", FaultWarning)


def reported(
    result: T, each: Faults | None, flagged: int, first: int, channels: int = 0
) -> T | tuple[T, Faults]:
    """The result with the fault array or, without one, with a warning."""
    if each is not None:
        return result, each
    warn_of_faults(flagged, first, channels)
    return result
