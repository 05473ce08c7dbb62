"""The program beside polars, dd and bytes.fromhex, its start-up, and its memory.

Usage: program.py PROGRAM [SEED [WORD]]. With a word, only the jobs that have it in their label run.
"""

import filecmp
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import polars as pl
from common import median_ratio, size_name, table, time_in_turn
from program_jobs import Job, all_jobs

GIB = 2**30
ROWS = 4_000_000
ROUNDS = 7


def run(program: str, job: Job, target: Path) -> None:
    with target.open("wb") as file:
        source = [job.source] if job.source else []
        subprocess.run([program, *job.arguments, *source], stdout=file, check=True)


def timed(program: str, job: Job, folder: Path) -> list[str]:
    """Both contestants write a new file, and neither waits for a disk."""
    ours, theirs = folder / "ours", folder / "theirs"
    contestants: dict[str, Callable[[], object]] = {"ours": partial(run, program, job, ours)}
    if job.peer:
        contestants["theirs"] = partial(job.peer, job.source or folder, theirs)
    seconds: dict[str, list[float]] = {name: [] for name in contestants}
    for _ in range(ROUNDS):
        for path in (ours, theirs):
            path.unlink(missing_ok=True)
        for name, times in time_in_turn(contestants, 1).items():
            seconds[name] += times
    if job.peer and job.is_same_text and not filecmp.cmp(ours, theirs, shallow=False):
        sys.exit(f"{job.label}: the two outputs differ")
    rate = (job.source or ours).stat().st_size / statistics.median(seconds["ours"]) / 1e6
    ratio = f"{median_ratio(seconds['theirs'], seconds['ours']):.2f}" if job.peer else ""
    return [job.label, f"{rate:.0f}", job.peer_name if job.peer else "", ratio]


def start_up(program: str, folder: Path) -> list[list[str]]:
    tiny = folder / "tiny.csv"
    tiny.write_text("t,position\n0,6\n1,7\n")
    commands = {"decode --column": [program, "decode", "--column", "position"], "cat": ["cat"]}
    contestants = {
        name: partial(subprocess.run, [*command, str(tiny)], stdout=subprocess.DEVNULL, check=True)
        for name, command in commands.items()
    }
    seconds = time_in_turn(contestants, 101)
    return [[name, f"{1000 * statistics.median(times):.2f}"] for name, times in seconds.items()]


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


def main(program: str, seed: str = "1", word: str = "") -> None:
    print(f"polars {pl.__version__} on {pl.thread_pool_size()} thread, seed {seed}\n")
    with tempfile.TemporaryDirectory(dir="/dev/shm" if os.path.isdir("/dev/shm") else None) as name:
        folder = Path(name)
        jobs = all_jobs(folder, ROWS, int(seed))
        rows = [timed(program, job, folder) for job in jobs if word in job.label]
        header = ["", "MB/s of input, or of output", "peer", "our speed to theirs"]
        print(
            table("From file to file: the median, and the median paired ratio", header, rows),
            end="",
        )
        print(
            table("Start-up on two rows", ["", "ms"], start_up(program, folder)), end="", flush=True
        )
    if word:
        return
    inputs = {
        "raw": ([program, "decode", "--bits", "32"], os.urandom(2**20)),
        "table": (
            [program, "decode", "--column", "2"],
            b"2026-01-01 12:00:00.000,1234567,sensor 3,running\n" * 20_000,
        ),
    }
    sizes = (GIB, 4 * GIB)
    peaks = [[name, *(peak_memory(*job, size) for size in sizes)] for name, job in inputs.items()]
    print(table("Peak memory in MiB, from a pipe", ["", *map(size_name, sizes)], peaks), end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
