"""Where a Gray field lies in a record."""

import operator
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from . import _core

# In the order of simdgray_type.
TYPES: list[np.dtype[Any]] = [np.dtype(f"{kind}{size}") for kind in "ui" for size in (1, 2, 4, 8)]


def in_range(name: str, value: int, dtype: type[np.integer[Any]]) -> int:
    """The value as an int, if a C member of that type can hold it."""
    limits = np.iinfo(dtype)
    if not limits.min <= operator.index(value) <= limits.max:
        raise ValueError(f"{name} must be from {limits.min} to {limits.max}, not {value}")
    return int(value)


@dataclass(frozen=True)
class Layout:
    """A Gray field inside a word, inside a record. An impossible one raises ValueError.

    Attributes:
        bits: Width of the field, 1 to 64.
        shift: Bits below the field in the word.
        word_bytes: 1 to 8; 0 is the least of 1, 2, 4 and 8 that holds the field.
        word_offset: Bytes from the record's start to the word.
        stride: Bytes from record to record; 0 ends the record with its word.
        invert: XORed into the field, as for active-low lines.
        steps: Steps of a Gray-excess code; 0 is all of 2**bits.
        zero: Subtracted from the reading.
        status_mask: A record is sound when `word & status_mask == status_ok`.
        status_ok: See status_mask.
        parity_mask: The word's bits of even parity, parity bit included.
        big_endian: The word has its highest byte first, whatever the buffer's dtype says.
        reversed_bits: Each byte has its bits in reverse order.
        odd_parity: The bits of parity_mask have odd parity.
        signed: The reading is two's complement.
    """

    bits: int
    _: KW_ONLY
    shift: int = 0
    word_bytes: int = 0
    word_offset: int = 0
    stride: int = 0
    invert: int = 0
    steps: int = 0
    zero: int = 0
    status_mask: int = 0
    status_ok: int = 0
    parity_mask: int = 0
    big_endian: bool = False
    reversed_bits: bool = False
    odd_parity: bool = False
    signed: bool = False

    def __post_init__(self) -> None:
        for dtype, names in (
            (np.uint32, ("bits", "shift", "word_bytes", "word_offset", "stride")),
            (np.uint64, ("invert", "steps", "status_mask", "status_ok", "parity_mask")),
            (np.int64, ("zero",)),
        ):
            for name in names:
                object.__setattr__(self, name, in_range(name, getattr(self, name), dtype))
        _core.describe(self._members())

    @property
    def record_size(self) -> int:
        """The stride, with its default worked out."""
        return _core.describe(self._members())[0]

    @property
    def dtype(self) -> np.dtype[Any]:
        """The narrowest dtype that holds every value, unsigned if none is negative."""
        for dtype in self._dtypes():
            return dtype
        raise ValueError("no dtype holds every value that bits and zero allow")

    def _dtypes(self) -> list[np.dtype[Any]]:
        fitting = _core.describe(self._members())[1]
        return [dtype for number, dtype in enumerate(TYPES) if fitting >> number & 1]

    def _members(self) -> tuple[int, ...]:
        flags = (self.big_endian, self.reversed_bits, self.odd_parity, self.signed)
        return (
            *(self.bits, self.shift, self.word_bytes, self.word_offset, self.stride),
            sum(1 << bit for bit, flag in enumerate(flags) if flag),
            *(self.invert, self.steps, self.zero, self.status_mask, self.status_ok),
            self.parity_mask,
        )
