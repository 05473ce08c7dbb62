"""encode, decode, sequence and the controls."""

import pickle

import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_array_equal
from sympy.combinatorics.graycode import GrayCode, bin_to_gray, gray_to_bin

import simdgray

CODES = np.array([int(code, 2) for code in GrayCode(12).generate_gray()], np.uint16)
VALUES = np.arange(4096, dtype=np.uint16)


@pytest.mark.parametrize("dtype", list("bBhHiIlLqQ"))
def test_every_integer_dtype_matches_sympy_on_its_bit_pattern(backend, dtype):
    assert simdgray.active_backend() == backend
    size = np.dtype(dtype).itemsize
    array = np.frombuffer(np.random.default_rng(1).bytes(100 * size), dtype)
    patterns = [f"{x:0{8 * size}b}" for x in array.view(f"u{size}")]
    for ours, theirs in ((simdgray.encode, bin_to_gray), (simdgray.decode, gray_to_bin)):
        result = ours(array)
        assert result.dtype == array.dtype
        assert result.view(f"u{size}").tolist() == [int(theirs(bits), 2) for bits in patterns]


@pytest.mark.parametrize("bad", [1.0, np.ones(3, np.float32), np.array([1], object), ["1"]])
def test_other_dtypes_are_refused(bad):
    with pytest.raises(TypeError):
        simdgray.decode(bad)


@pytest.mark.parametrize("convert", [simdgray.encode, simdgray.decode])
def test_booleans_are_refused(convert):
    with pytest.raises(TypeError, match="decode_bits"):
        convert(np.array([True, False, True]))


@pytest.mark.parametrize(
    "view",
    [
        lambda a: a[::3],
        lambda a: a[::-1],
        lambda a: a[:0],
        lambda a: a[5],
        lambda a: a.reshape(16, 16, 16).T[:, 1:],
        lambda a: a.astype(">u2"),
        lambda a: np.broadcast_to(a[7], 2000),
        lambda a: np.frombuffer(b"x" + a.tobytes(), a.dtype, offset=1),
    ],
)
def test_any_view(view):
    assert_array_equal(simdgray.decode(view(CODES)), view(VALUES))


def test_out_where_and_overlap():
    array = CODES.copy()
    assert simdgray.decode(array, out=array) is array
    assert_array_equal(array, VALUES)
    simdgray.encode(array, out=array, where=VALUES < 10)
    assert_array_equal(array, np.where(VALUES < 10, CODES, VALUES))
    for source, target in ((np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:])):
        array = CODES.copy()
        simdgray.decode(array[source], out=array[target])
        assert_array_equal(array[target], VALUES[source])


def test_other_containers():
    series = simdgray.decode(pd.Series([4, None], index=["a", "b"], dtype="UInt8"))
    pd.testing.assert_series_equal(series, pd.Series([7, None], index=["a", "b"], dtype="UInt8"))
    xr.testing.assert_identical(
        simdgray.decode(xr.DataArray(CODES, dims="t")), xr.DataArray(VALUES, dims="t")
    )
    lazy = simdgray.decode(dask.array.from_array(CODES, chunks=1000))
    assert isinstance(lazy, dask.array.Array)
    assert_array_equal(lazy.compute(), VALUES)
    assert pickle.loads(pickle.dumps(simdgray.decode)) is simdgray.decode


def test_sequence():
    assert_array_equal(simdgray.sequence(4096), CODES)
    assert_array_equal(simdgray.sequence(96, first=4000, dtype=">i4"), CODES[4000:])
    assert simdgray.sequence(3, first=255, dtype=np.uint8).tolist() == [128, 0, 1]
    with pytest.raises(TypeError):
        simdgray.sequence(3, dtype=float)


def test_controls():
    with pytest.raises(ValueError, match="altivec"):
        simdgray.set_backend("altivec")
    with pytest.raises(ValueError, match="negative"):
        simdgray.set_threads(-1)
    assert simdgray.threads() == 1
    simdgray.set_threads(2)
    assert simdgray.threads() == 2
    assert_array_equal(simdgray.decode(np.tile(CODES, 1000)), np.tile(VALUES, 1000))
    simdgray.set_threads(1)
