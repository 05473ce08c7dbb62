"""Gray codes as rows of zeros and ones."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import Array, as_integers


def encode_bits(values: ArrayLike, bits: int, *, axis: int = -1) -> NDArray[np.uint8]:
    """The Gray code of each value as `bits` zeros and ones along a new axis, the highest first.

    A value that does not fit raises ValueError.
    """
    rows = _core.encode_bits(values, bits)
    return rows if axis == -1 else np.moveaxis(rows, -1, axis)


def decode_bits(bits: ArrayLike, *, axis: int = -1) -> Array:
    """The values of Gray codes whose zeros and ones lie along `axis`, the highest first.

    They have the narrowest unsigned type. Other digits, or more than 64, raise ValueError.
    """
    rows = bits if axis == -1 else np.moveaxis(as_integers("bits", bits, 1), axis, -1)
    return _core.decode_bits(rows)
