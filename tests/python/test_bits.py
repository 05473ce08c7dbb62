"""Codes as rows of zeros and ones."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from simdgray import decode_bits, encode_bits


def test_known_answers():
    assert encode_bits([5, 2], 3).tolist() == [[1, 1, 1], [0, 1, 1]]
    assert (encode_bits(5, 3).tolist(), decode_bits([True, True, True])) == ([1, 1, 1], 5)
    assert decode_bits(encode_bits([1, 2**64 - 1], 64)).tolist() == [1, 2**64 - 1]
    assert (encode_bits([], 3).shape, decode_bits(np.zeros((0, 3), int)).shape) == ((0, 3), (0,))


@pytest.mark.parametrize("width", range(1, 65))
def test_against_an_accumulated_xor(width):
    bits = np.random.default_rng(width).integers(2, size=(3, width, 5), dtype=np.int16)
    weights = np.array([1 << shift for shift in reversed(range(width))], np.uint64)
    expected = np.einsum("ijk,j", np.bitwise_xor.accumulate(bits, 1).astype(np.uint64), weights)
    values = decode_bits(bits, axis=1)
    assert values.dtype == np.min_scalar_type(2**width - 1)
    assert_array_equal(values, expected)
    again = encode_bits(expected, width, axis=1)
    assert again.dtype == np.uint8
    assert_array_equal(again, bits)


@pytest.mark.parametrize(
    "call",
    [
        lambda: decode_bits([0, 2]),
        lambda: decode_bits([0, 256]),
        lambda: decode_bits(np.array([0, -1], np.int8)),
        lambda: decode_bits([0] * 65),
        lambda: decode_bits([]),
        lambda: decode_bits(1),
        lambda: encode_bits([8], 3),
        lambda: encode_bits([-1], 64),
        lambda: encode_bits([2**64], 64),
        lambda: encode_bits([0], 65),
    ],
)
def test_values_that_are_refused(call):
    with pytest.raises(ValueError, match=r"must be|axis"):
        call()


def test_floats_are_refused():
    for values in ([0.5], np.zeros(3)):
        with pytest.raises(TypeError, match="integer"):
            decode_bits(values)
