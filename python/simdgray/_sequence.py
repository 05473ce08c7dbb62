"""Runs of consecutive Gray codes."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _core
from ._arguments import UINT64, in_range


def sequence(count: int, *, first: int = 0, dtype: DTypeLike = np.uint64) -> NDArray[Any]:
    """The codes of first, first + 1 and so on, the index wrapping at the dtype's width."""
    codes = np.empty(count, dtype)
    wanted = codes.dtype
    if wanted.kind not in "iu":
        raise TypeError(f"Gray codes are integers, not {wanted}")
    _core.fill_sequence(in_range("first", first, UINT64), codes)
    return codes if wanted.isnative else codes.byteswap(inplace=True)
