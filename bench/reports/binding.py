"""The NumPy binding beside NumPy and Numba."""

import itertools
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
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


def against(
    name: str, ours: Callable[[], object], theirs: Callable[[], object], repeats: int
) -> list[str]:
    seconds = time_in_turn({"ours": ours, "theirs": theirs}, 15, repeats)
    ratio = median_ratio(seconds["theirs"], seconds["ours"])
    return [name, f"{1e6 * statistics.median(seconds['ours']):,.1f}", f"{ratio:.2f}"]


def must_agree(ours: Iterable[Array], theirs: Iterable[Array]) -> None:
    if not all(itertools.starmap(np.array_equal, zip(ours, theirs, strict=True))):
        sys.exit("NumPy's output differs")


def packets_row(count: int) -> list[str]:
    schema = "record 8 bytes; keep 63 = 1; gray t 45:30; plain a 15:0; plain b 29:14; plain c 61:46"
    packets = np.frombuffer(np.random.default_rng(1).bytes(8 * count), "<u8")

    def masks_and_shifts() -> list[Array]:
        kept = packets[packets >= 2**63]
        columns = [(kept >> shift).astype(np.uint16) for shift in (30, 0, 14, 46)]
        with_numpy(columns[0], columns[0], np.empty_like(columns[0]))
        return columns

    ours = partial(simdgray.Reader(schema).read, packets)
    must_agree(ours().values(), masks_and_shifts())
    return against(
        f"a schema on {count:,} packets, to masks and shifts",
        ours,
        masks_and_shifts,
        2**20 // count + 1,
    )


def threads_row(keep: str) -> list[str]:
    reader = simdgray.Reader(f"record 8 bytes; {keep}; gray t 45:30; plain a 15:0; plain b 29:14")
    packets = np.random.default_rng(1).bytes(8 * 2**24)

    def read_on(threads: int) -> None:
        simdgray.set_threads(threads)
        reader.read(packets)
        simdgray.set_threads(1)

    name = f"a schema {'with' if keep else 'without'} keep on two threads, to one thread"
    return against(name, partial(read_on, 2), partial(read_on, 1), 1)


def file_rows() -> list[list[str]]:
    schema = "record 8 bytes; keep 63 = 1; gray t 45:30; plain a 15:0; plain b 29:14"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "capture")
        path.write_bytes(np.random.default_rng(1).bytes(2**29))

        def from_file() -> None:
            with path.open("rb") as file:
                simdgray.read(schema, file)

        def from_map() -> None:
            simdgray.read(schema, np.memmap(path, mode="r"))

        calls: dict[str, Callable[[], object]] = {
            "a path": partial(simdgray.read, schema, path),
            "a file object": from_file,
        }
        return [
            against(f"read of 512 MiB from {name}, to a memory map", call, from_map, 1)
            for name, call in calls.items()
        ]


def bits_rows() -> list[list[str]]:
    values = np.random.default_rng(1).integers(2**16, size=10**6, dtype=np.uint16)
    shifts = np.arange(16, dtype=np.uint16)[::-1].copy()
    weights = np.left_shift(1, shifts, dtype=np.uint16)
    bits = simdgray.encode_bits(values, 16)

    def accumulate() -> Array:
        decoded: Array = np.bitwise_xor.accumulate(bits, axis=1) @ weights
        return decoded

    def shift_out() -> Array:
        digits: Array = (values ^ values >> 1)[:, None] >> shifts & 1
        return digits.astype(np.uint8)

    must_agree([simdgray.decode_bits(bits), bits], [accumulate(), shift_out()])
    return [
        against(
            "decode_bits of a million rows of 16, to bitwise_xor.accumulate and a dot product",
            partial(simdgray.decode_bits, bits),
            accumulate,
            1,
        ),
        against(
            "encode_bits of the same, to shifts",
            partial(simdgray.encode_bits, values, 16),
            shift_out,
            1,
        ),
    ]


def planes_row() -> list[str]:
    images, inverses = np.random.default_rng(1).integers(
        256, size=(2, 10, 1024, 1280), dtype=np.uint8
    )
    code, scratch = np.empty((2, 1024, 1280), np.uint16)
    contrast, high, low = np.empty((3, 1024, 1280), np.uint8)
    flags = np.empty((1024, 1280), np.bool_)

    def in_place() -> tuple[Array, Array]:
        code.fill(0)
        contrast.fill(255)
        for image, inverse in zip(images, inverses, strict=True):
            np.add(code, code, out=code)
            np.add(code, np.greater(image, inverse, out=flags), out=code)
            np.maximum(image, inverse, out=high)
            np.subtract(high, np.minimum(image, inverse, out=low), out=high)
            np.minimum(contrast, high, out=contrast)
        with_numpy(code, code, scratch)
        return code, np.logical_and(
            np.greater_equal(contrast, 5, out=flags), code < 1000, out=flags
        )

    ours = partial(simdgray.decode_planes, images, inverses, min_contrast=5, size=1000)
    must_agree(ours(), in_place())
    return against("ten image pairs of 1280 x 1024, to NumPy in place", ours, in_place, 3)


def short_call_rows() -> list[list[str]]:
    layout, records = simdgray.Layout(13), np.zeros(16, np.uint16)
    calls: dict[str, Callable[[], object]] = {
        "decode_records": partial(simdgray.decode_records, layout, records),
        "Tracker.track": partial(simdgray.Tracker(layout).track, records),
    }
    ufunc = partial(np.bitwise_xor, records, records)
    return [
        against(f"{name} of 16 records, to one ufunc call", call, ufunc, 2000)
        for name, call in calls.items()
    ]


def main() -> None:
    print(
        f"{simdgray.active_backend()} backend, NumPy {np.__version__}, Numba {numba.__version__}\n"
    )
    rows = [row(size, np.dtype(f"u{width}")) for size in (2**18, 2**28) for width in (1, 2, 4, 8)]
    header = ["", "GB/s", "to x ^= x >> s", "to that without temporaries", "to a table", "to Numba"]
    print(table("Decoding: our speed, and median paired ratios", header, rows), end="")
    rows = [packets_row(2**15), packets_row(2**24), planes_row(), *short_call_rows()]
    rows += [*file_rows(), *bits_rows(), threads_row(""), threads_row("keep 63 = 1")]
    print(
        table(
            "Other jobs: our time, and our speed to NumPy's", ["", "microseconds", "ratio"], rows
        ),
        end="",
    )


if __name__ == "__main__":
    main()
