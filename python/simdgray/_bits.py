"""Gray codes as rows of zeros and ones."""

import operator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import Array, in_range, without_nulls
from ._reader import Reader

_WIDTHS = range(1, 65)


def _integers(name: str, values: ArrayLike, limit: int) -> Array:
    """As an array, if all are from 0 to `limit`."""
    values = without_nulls(values, name)
    array = np.asarray(values)
    if array.dtype.kind not in "biu":
        if isinstance(values, np.ndarray) and not array.dtype.hasobject:
            raise TypeError(f"{name} must be integers or booleans, not {array.dtype}")
        # NumPy makes floats of a list such as [1, 2**63].
        array = np.asarray(np.frompyfunc(operator.index, 1, 1)(np.array(values, object)), object)
    if array.size and array.dtype.kind != "b":
        for value in (int(array.max()), 0 if array.dtype.kind == "u" else int(array.min())):
            in_range(name, value, range(limit + 1))
    return array.astype(np.uint64) if array.dtype.hasobject else array


def encode_bits(values: ArrayLike, bits: int, *, axis: int = -1) -> NDArray[np.uint8]:
    """The Gray code of each value as `bits` zeros and ones along a new axis, the highest first.

    A value that does not fit raises ValueError.
    """
    bits = in_range("bits", bits, _WIDTHS)
    array = _integers("values", values, 2**bits - 1)
    size = np.min_scalar_type(2**bits - 1).itemsize
    codes = _core.encode(array.reshape(-1).astype(f"u{size}", copy=False))
    rows = np.unpackbits(codes.astype(f">u{size}").view(np.uint8)).reshape(*array.shape, 8 * size)
    return np.moveaxis(np.ascontiguousarray(rows[..., -bits:]), -1, axis)


def decode_bits(bits: ArrayLike, *, axis: int = -1) -> Array:
    """The values of Gray codes whose zeros and ones lie along `axis`, the highest first.

    They have the narrowest unsigned type. Other digits, or more than 64, raise ValueError.
    """
    rows = np.moveaxis(_integers("bits", bits, 1), axis, -1)
    width = in_range("the number of bits", rows.shape[-1], _WIDTHS)
    packed = np.packbits(rows.astype(np.uint8, copy=False) if rows.itemsize > 1 else rows)
    values = Reader(f"record {width} bits big-endian; gray v {width - 1}:0").read(packed)["v"]
    return values[: rows.size // width].reshape(rows.shape[:-1])  # without the padding's
