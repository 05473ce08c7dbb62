"""The program beside cat and polars, and its memory. Usage: program.py PROGRAM"""

import filecmp
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from common import median_ratio, size_name, table, time_in_turn
from numpy.typing import NDArray

GIB = 2**30


def run(*command: str | Path) -> None:
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)


def compared(label: str, seconds: dict[str, list[float]]) -> list[str]:
    ours, theirs = seconds.values()
    medians = (f"{statistics.median(times):.3f}" for times in (ours, theirs))
    return [label, *medians, f"{median_ratio(theirs, ours):.2f}"]


def raw_rows(program: str, folder: Path) -> Iterator[list[str]]:
    path = folder / "capture.bin"
    with path.open("wb") as file:
        for _ in range(16):
            file.write(os.urandom(GIB // 16))
        os.fsync(file.fileno())  # so that no write-back runs beside the timings
    for command, bits in (("decode", "8"), ("decode", "32"), ("decode", "64"), ("encode", "32")):
        contestants = {
            "ours": partial(run, program, command, "--bits", bits, path),
            "cat": partial(run, "cat", path),
        }
        yield compared(f"{command} 1 GiB of u{bits}, beside cat", time_in_turn(contestants, 15))
    path.unlink()


def decode_in_place(values: NDArray[Any], bits: int) -> NDArray[Any]:
    for step in range((bits - 1).bit_length()):
        values ^= values >> 2**step
    return values


def table_with_polars(source: Path, target: Path) -> None:
    frame = pl.read_csv(source)
    position = decode_in_place(frame["position"].to_numpy(writable=True), 24)
    frame.with_columns(position=position).write_csv(target)


def decimals_with_polars(source: Path, target: Path) -> None:
    values = decode_in_place(np.fromfile(source, "<u2") & 0x1FFF, 13)
    pl.DataFrame({"value": values}).write_csv(target, include_header=False)


def text_row(
    label: str, command: list[str], peer: Callable[[Path, Path], None], source: Path
) -> list[str]:
    """Both write a new file, without waiting for the disk."""
    ours, theirs = source.with_name("ours"), source.with_name("theirs")

    def run_ours() -> None:
        with ours.open("wb") as file:
            subprocess.run([*command, source], stdout=file, check=True)

    seconds: dict[str, list[float]] = {"ours": [], "polars": []}
    for _ in range(11):
        for path in (ours, theirs):
            path.unlink(missing_ok=True)
        once = time_in_turn({"ours": run_ours, "polars": partial(peer, source, theirs)}, 1)
        for name, times in once.items():
            seconds[name] += times
    if not filecmp.cmp(ours, theirs, shallow=False):
        sys.exit(f"{label}: the two outputs differ")
    return compared(f"{label}, beside polars", seconds)


def text_rows(program: str, folder: Path) -> Iterator[list[str]]:
    rows, rng = 4_000_000, np.random.default_rng(1)
    columns = {
        "time": np.arange(rows),
        "position": rng.integers(2**24, size=rows),
        "load": rng.integers(1000, size=rows),
    }
    log, capture = folder / "log.csv", folder / "capture.bin"
    pl.DataFrame(columns).with_columns(state=pl.lit("run")).write_csv(log)
    command = [program, "decode", "--column", "position"]
    yield text_row("a column of 4 million rows of 4 cells", command, table_with_polars, log)
    rng.integers(2**13, size=4 * rows, dtype=np.uint16).tofile(capture)
    command = [program, "decode", "--bits", "13", "--to", "dec"]
    yield text_row("16 million 13-bit values as decimals", command, decimals_with_polars, capture)


def peak_memory(command: list[str], chunk: bytes, size: int) -> str:
    """Read from /proc, because the peak that wait4 reports includes this script's own."""
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        assert process.stdin
        for _ in range(size // len(chunk)):
            process.stdin.write(chunk)
        status = Path(f"/proc/{process.pid}/status").read_text()
    if process.returncode:
        sys.exit(process.returncode)
    return f"{int(status.split('VmHWM:')[1].split()[0]) / 1024:.1f}"


def main(program: str) -> None:
    print(f"polars {pl.__version__} on {pl.thread_pool_size()} thread\n")
    with tempfile.TemporaryDirectory() as folder:
        rows = [*raw_rows(program, Path(folder)), *text_rows(program, Path(folder))]
    print(
        table(
            "Seconds, and the median paired ratio",
            ["", "ours", "peer", "our speed to theirs"],
            rows,
        ),
        end="",
        flush=True,
    )
    inputs = {
        "raw": ([program, "decode", "--bits", "32"], os.urandom(2**20)),
        "table": (
            [program, "decode", "--column", "2"],
            b"2026-01-01 12:00:00.000,1234567,sensor 3,running\n" * 20_000,
        ),
    }
    sizes = (GIB, 10 * GIB)
    peaks = [[name, *(peak_memory(*job, size) for size in sizes)] for name, job in inputs.items()]
    print(table("Peak memory in MiB, from a pipe", ["", *map(size_name, sizes)], peaks), end="")


if __name__ == "__main__":
    main(sys.argv[1])
