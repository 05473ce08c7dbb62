"""The program beside cat and pandas, and its memory. Usage: program.py PROGRAM"""

import filecmp
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import median_ratio, size_name, table, time_in_turn

GIB = 2**30


def run(*command: str | Path) -> None:
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)


def compared(label: str, seconds: dict[str, list[float]]) -> list[str]:
    ours, theirs = seconds.values()
    medians = (f"{statistics.median(times):.3f}" for times in (ours, theirs))
    return [label, *medians, f"{median_ratio(ours, theirs):.2f}"]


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


def with_pandas(source: Path, target: Path) -> None:
    frame = pd.read_csv(source)
    values = frame["position"].to_numpy()
    for shift in (1, 2, 4, 8, 16):
        values = values ^ values >> shift
    frame.assign(position=values).to_csv(target, index=False)


def table_row(program: str, folder: Path) -> list[str]:
    rows, rng = 2_000_000, np.random.default_rng(1)
    source, ours, theirs = (folder / f"{name}.csv" for name in ("log", "ours", "theirs"))
    columns = {
        "time": np.arange(rows),
        "position": rng.integers(2**24, size=rows),
        "load": rng.integers(1000, size=rows),
    }
    pd.DataFrame({**columns, "state": "run"}).to_csv(source, index=False)
    contestants = {
        "ours": partial(run, program, "decode", "--column", "position", source, "-o", ours),
        "pandas": partial(with_pandas, source, theirs),
    }
    seconds = time_in_turn(contestants, 5)
    if not filecmp.cmp(ours, theirs, shallow=False):
        sys.exit("the two tables differ")
    return compared("a column of 2 million rows, beside pandas", seconds)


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
    with tempfile.TemporaryDirectory() as folder:
        rows = [*raw_rows(program, Path(folder)), table_row(program, Path(folder))]
    print(
        table("Seconds, and the median paired ratio", ["", "ours", "peer", "ours / peer"], rows),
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
