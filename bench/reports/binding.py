"""The Python package beside NumPy and Numba.

Usage: binding.py [SEED [WORD]], for only the jobs with that word in their names.
"""

import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
from binding_jobs import GROUPS, Array, Job
from common import median_ratio, table, time_in_turn

import simdgray

FEW, MANY = 1000, 8_000_000


def arrays_in(result: Any) -> list[Array]:
    if isinstance(result, np.ndarray):
        return [result]
    return list(result.values() if isinstance(result, dict) else result)


def race(job: Job, repeats: int) -> list[str]:
    """Our time in microseconds, and our speed to the other's."""
    for ours, theirs in zip(arrays_in(job.ours()), arrays_in(job.theirs()), strict=True):
        if not np.array_equal(ours, theirs):
            sys.exit(f"{job.name}: the outputs differ")
    seconds = time_in_turn({"ours": job.ours, "theirs": job.theirs}, 11, repeats)
    return [
        f"{1e6 * statistics.median(seconds['ours']):,.1f}",
        f"{median_ratio(seconds['theirs'], seconds['ours']):.2f}",
    ]


def decode_in_a_loop(codes: Array) -> Array:
    values = np.empty_like(codes)
    for i in range(codes.size):
        x = codes[i]
        for shift in (1, 2, 4, 8, 16):  # the casts keep Numba from widening to 64 bits
            x = np.uint32(x ^ x >> np.uint32(shift))
        values[i] = x
    return values


def other_peers(rng: np.random.Generator, folder: Path) -> Iterator[Job]:
    compiled = numba.njit(decode_in_a_loop)
    for count in (2**16, 2**26):
        codes = rng.integers(2**32, size=count, dtype=np.uint32)
        name = f"decode of {count:,} uint32, to a Numba loop"
        yield Job(name, partial(simdgray.decode, codes), partial(compiled, codes))

    schema = "record 8 bytes; gray t 45:30; plain a 15:0; plain b 29:14"
    path = folder / "capture"
    path.write_bytes(rng.bytes(2**29))

    def on_threads(count: int, work: Callable[[], object]) -> object:
        simdgray.set_threads(count)
        result = work()
        simdgray.set_threads(1)
        return result

    for name, text in (("", schema), (" with keep", schema + "; keep 63 = 1")):
        yield Job(
            f"read of 512 MiB by its path{name}, to a memory map",
            partial(simdgray.read, text, path),
            partial(lambda text: simdgray.read(text, np.memmap(path, mode="r")), text),
        )
        work = partial(simdgray.read, text, np.fromfile(path, np.uint8))
        yield Job(f"read{name} on two threads, to one", partial(on_threads, 2, work), work)


def main(seed: str = "1", word: str = "") -> None:
    print(
        f"{simdgray.active_backend()} backend, NumPy {np.__version__}, Numba {numba.__version__}\n"
    )
    rng = np.random.default_rng(int(seed))
    rows = [
        [few.name, *race(few, 500), *race(many, 1)]
        for group in GROUPS
        for few, many in zip(group(FEW, rng), group(MANY, rng), strict=True)
        if word in few.name
    ]
    header = ["", f"µs for {FEW:,}", "to NumPy", f"µs for {MANY:,}", "to NumPy"]
    print(table("Our time, and the median of our speed to NumPy's", header, rows), end="")
    with tempfile.TemporaryDirectory() as folder:
        jobs = other_peers(rng, Path(folder))
        rows = [[job.name, *race(job, 1)] for job in jobs if word in job.name]
    print(table("Other peers", ["", "µs", "our speed to theirs"], rows), end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
