"""Where a Gray field lies in a record."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from . import _core
from ._arguments import INT64, UINT32, UINT64, in_range


class _WithCompiled:
    __slots__ = ("_compiled",)  # a slot stays out of vars() and pickles
    _compiled: _core.CompiledLayout


@dataclass(frozen=True)
class Layout(_WithCompiled):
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
        status_mask: A record is valid when `word & status_mask == status_ok`.
        status_ok: See status_mask.
        parity_mask: The word's bits of even parity, parity bit included.
        big_endian: The word has its highest byte first, whatever the buffer's dtype says.
        reversed_bits: Each byte has its bits in reverse order.
        odd_parity: The bits of parity_mask have odd parity.
        signed: The reading is two's complement. With `wrap`, values run from -steps / 2.
        wrap: Values are taken modulo the steps, as an angle is after homing.
        forward: A tracker never moves back, as a counter does not.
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
    wrap: bool = False
    forward: bool = False

    def __post_init__(self) -> None:
        for allowed, names in (
            (UINT32, ("bits", "shift", "word_bytes", "word_offset", "stride")),
            (UINT64, ("invert", "steps", "status_mask", "status_ok", "parity_mask")),
            (INT64, ("zero",)),
        ):
            for name in names:
                object.__setattr__(self, name, in_range(name, getattr(self, name), allowed))
        self._compile()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._compile()

    @property
    def record_size(self) -> int:
        """The stride, with its default worked out."""
        return self._compiled.record_size

    @property
    def dtype(self) -> np.dtype[Any]:
        """The narrowest dtype that holds every value, unsigned if none is negative."""
        return self._compiled.dtype

    def _compile(self) -> None:
        flags = (
            self.big_endian,
            self.reversed_bits,
            self.odd_parity,
            self.signed,
            self.wrap,
            self.forward,
        )
        compiled = _core.compile_layout(
            *(self.bits, self.shift, self.word_bytes, self.word_offset, self.stride),
            sum(1 << bit for bit, flag in enumerate(flags) if flag),
            *(self.invert, self.steps, self.zero, self.status_mask, self.status_ok),
            self.parity_mask,
        )
        object.__setattr__(self, "_compiled", compiled)
