"""The NumPy binding's decode beside NumPy and Numba. Every contestant gets an output to reuse."""

import statistics
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
from common import median_ratio, size_name, table, time_in_turn
from numpy.typing import NDArray

import simdgray

Array = NDArray[Any]


def with_numpy(codes: Array, out: Array, scratch: Array) -> None:
    for step in range(codes.itemsize.bit_length() + 2):
        np.right_shift(codes, 1 << step, out=scratch)
        codes = np.bitwise_xor(codes, scratch, out=out)


def as_usually_written(codes: Array, out: Array) -> None:
    out[:] = codes
    for step in range(codes.itemsize.bit_length() + 2):
        out ^= out >> (1 << step)


def numba_loop(dtype: np.dtype[Any]) -> Callable[[Array, Array], None]:
    word, bits = dtype.type, 8 * dtype.itemsize

    # The casts keep Numba from widening the arithmetic to 64 bits.
    def loop(codes: Array, out: Array) -> None:
        for i in range(codes.size):
            x = codes[i]
            for shift in (1, 2, 4, 8, 16, 32):
                if shift < bits:
                    x = word(x ^ (x >> word(shift)))
            out[i] = x

    compiled: Callable[[Array, Array], None] = numba.njit(loop)
    return compiled


def row(size: int, dtype: np.dtype[Any]) -> list[str]:
    codes = np.frombuffer(np.random.default_rng(1).bytes(size), dtype).copy()
    out, expected = np.empty_like(codes), simdgray.decode(codes)
    contestants: dict[str, Callable[[], object]] = {
        "ours": partial(simdgray.decode, codes, out),
        "numpy": partial(with_numpy, codes, out, np.empty_like(codes)),
        "usual": partial(as_usually_written, codes, out),
        "numba": partial(numba_loop(dtype), codes, out),
    }
    if dtype.itemsize <= 2:
        values = np.arange(256**dtype.itemsize, dtype=dtype)
        lookup = np.argsort(values ^ values >> 1).astype(dtype)
        contestants["table"] = partial(np.take, lookup, codes, out=out, mode="wrap")
    for name, work in contestants.items():
        out.fill(0)
        work()
        if not np.array_equal(out, expected):
            sys.exit(f"the output of {name} differs")
    seconds = time_in_turn(contestants, *((21, 100) if size < 2**20 else (5, 1)))
    ratios = [
        f"{median_ratio(seconds[name], seconds['ours']):.2f}" if name in seconds else ""
        for name in ("usual", "numpy", "table", "numba")
    ]
    return [
        f"{size_name(size)} of {dtype}",
        f"{size / statistics.median(seconds['ours']) / 1e9:.1f}",
        *ratios,
    ]


def main() -> None:
    print(
        f"{simdgray.active_backend()} backend, NumPy {np.__version__}, Numba {numba.__version__}\n"
    )
    rows = [row(size, np.dtype(f"u{width}")) for size in (2**18, 2**28) for width in (1, 2, 4, 8)]
    header = ["", "GB/s", "to x ^= x >> s", "to that without temporaries", "to a table", "to Numba"]
    print(table("Decoding: our speed, and median paired ratios", header, rows), end="")


if __name__ == "__main__":
    main()
