"""The bench command: what it reports, and never how fast that is."""

import csv
import os
import resource
import sys

import pytest


def small_board():
    # Sanitizers and emulators reserve far more, and macOS has no such limit.
    if "SIMDGRAY_BUILD" not in os.environ and sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))


def test_every_backend_is_timed_on_every_job(program):
    result = program.run("bench --to csv", preexec_fn=small_board, timeout=600)
    assert (result.returncode, result.stderr[:5]) == (0, b"CPU: ")
    rows = list(csv.DictReader(result.stdout.decode().splitlines()))
    listed = [line.split() for line in program.output("backends").decode().splitlines()]
    backends = [name for name, state in listed if state != "unsupported"]
    assert [row["backend"] for row in rows if row["threads"] == "1"] == backends * 10
    shared = {(row["backend"], row["place"]) for row in rows if row["threads"] != "1"}
    assert shared <= {(backends[-1], "memory")}
    assert all(float(row[name]) > 0 for row in rows for name in ("bytes", "gb_per_s", "to_memcpy"))


def test_a_schema_is_timed_on_a_capture(program, tmp_path):
    (tmp_path / "run").write_bytes(bytes([0x80, 1, 2, 0x83]) * 1000)
    command = "bench --backend scalar -e 'record 1 byte; keep 7 = 1; gray v 3:0'"
    report = program.output(command, tmp_path / "run").decode()
    assert "kept 2000 of 4000 records" in report
    assert report.count("\n  scalar  ") == 2


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("capture.bin", 2, "--schema"),
        ("-e 'record 1 byte; gray v 9'", 2, "bit 9"),
        ("-e 'record 1 byte; gray v 0' /dev/null", 1, "empty"),
    ],
)
def test_refusals(program, arguments, status, cause):
    assert cause in program.error(f"bench {arguments}", status=status)
