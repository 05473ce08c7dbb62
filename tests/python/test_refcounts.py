"""Before Python 3.12, a constant that is returned without a reference is freed in the end."""

import sys

import pytest

import simdgray


@pytest.mark.parametrize(
    "call",
    [
        lambda: simdgray.sequence(2),
        lambda: simdgray.set_threads(1),
        lambda: simdgray.Reader("record 1 byte; index i").reset(),
        lambda: simdgray.read("record 1 byte; index i", b"ab"),
        simdgray.set_backend,
        simdgray.backends,
    ],
)
def test_calls_keep_the_constants_alive(call):
    before = [sys.getrefcount(constant) for constant in (None, True, False)]
    for _ in range(300):
        call()
    after = [sys.getrefcount(constant) for constant in (None, True, False)]
    assert after == pytest.approx(before, abs=100)
