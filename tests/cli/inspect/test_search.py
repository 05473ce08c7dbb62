"""The inspect command, on made-up captures whose format is known, and on real ones."""

import gzip
import os
import re
from typing import NamedTuple

import numpy as np
import pytest

COUNT = int(os.environ.get("SIMDGRAY_TEST_CAPTURES", "40"))


class Capture(NamedTuple):
    data: bytes
    size: int
    big_endian: bool
    gray: bool
    bits: list  # as a schema lists them
    invert: int


def positions(rng, width):
    """They move slowly enough for all but the lowest few bits to show."""
    count, speed = rng.choice([1500, 4000, 20_000]), 2 ** rng.uniform(-1, min(width - 5, 12))
    time = np.arange(count)
    path = [
        speed * time * rng.choice([-1, 1]),
        speed * 150 * np.sin(time / 150 + rng.uniform(0, 6)),
        np.cumsum(np.cumsum(rng.normal(0, speed / 30, count)).clip(-speed, speed) + speed / 4),
    ][rng.integers(3)]
    jitter = rng.normal(0, rng.choice([0, 0, 0.5]), count)
    return (rng.integers(1 << width) + np.rint(path + jitter).astype(np.int64)) % (1 << width)


def make_capture(rng, fault=None):
    size = int(rng.integers(2, 9))
    width = int(rng.integers(8, min(25, 8 * size) + 1))
    low, gray = int(rng.integers(8 * size - width + 1)), rng.random() < 0.75
    values = positions(rng, width)
    codes = values ^ values >> 1 if gray else values
    lines = np.tile(rng.integers(2, size=8 * size), (len(codes), 1))
    for bit in np.flatnonzero(rng.random(8 * size) < rng.choice([0, 0.15, 0.4])):
        lines[:, bit] = np.cumsum(rng.random(len(codes)) < rng.choice([0.5, 0.5, 0.01])) % 2
    bits, invert = list(range(low + width - 1, low - 1, -1)), 0
    # A fault can show only on a line that changes. On the top three it is not told from others.
    moving = [i for i in range(width) if np.ptp(codes >> (width - 1 - i) & 1)]
    at = int(rng.choice(moving[3:-1]))
    if fault == "swapped":
        bits[at], bits[at + 1] = bits[at + 1], bits[at]
    elif fault == "inverted":
        invert = 1 << (width - 1 - at)
    for place, bit in enumerate(reversed(bits)):
        lines[:, bit] = (codes ^ invert) >> place & 1
    records = np.packbits(lines.astype(np.uint8), axis=1, bitorder="little")
    big_endian = rng.random() < 0.5
    data = (records[:, ::-1] if big_endian else records).tobytes()
    return Capture(data, size, big_endian, gray, bits[moving[0] :], invert)


def statements(report):
    return [" ".join(line.split()) for line in report.splitlines() if not line.startswith("#")]


def is_right(capture, report):
    """Low bits may be wrong only where the report says that they are lost in noise."""
    found = re.fullmatch(
        r"record (\d+) bytes (\w+)-endian\n(\w+) value ([\d:,]+)(?: invert (\d+))?",
        "\n".join(statements(report)),
    )
    if not found or (int(found[1]), found[3] == "gray") != (capture.size, capture.gray):
        return False
    runs = [list(map(int, run.split(":"))) for run in found[4].split(",")]
    bits = [bit for run in runs for bit in range(run[0], run[-1] - 1, -1)]
    if (found[2] == "big") != capture.big_endian:
        bits = [8 * (capture.size - 1 - bit // 8) + bit % 8 for bit in bits]
    extra = len(bits) - len(capture.bits) if "lost in noise" in report else 0
    inverted = int(found[5] or 0) >> max(extra, 0)
    return (bits[: len(bits) - max(extra, 0)], inverted) == (capture.bits, capture.invert)


@pytest.mark.parametrize(("fault", "share"), [(None, 0.95), ("swapped", 0.9), ("inverted", 0.9)])
def test_made_up_captures(program, fault, share):
    rng, wrong = np.random.default_rng(int(os.environ.get("SIMDGRAY_TEST_SEED", "1"))), []
    for _ in range(COUNT):
        capture = make_capture(rng, fault)
        result = program.run("inspect", data=capture.data)
        assert result.returncode in (0, 1)
        report = result.stdout.decode()
        if not is_right(capture, report) or (fault and fault not in report):
            wrong.append((capture[1:], report))
    print(f"{fault}: {COUNT - len(wrong)} of {COUNT}")
    assert len(wrong) <= COUNT * (1 - share) + 1e-9, wrong


def test_nothing_is_claimed_in_noise(program):
    rng = np.random.default_rng(1)
    for size in (1, 2, 3, 4, 8, 32):
        rates = rng.choice([0, 0.003, 0.05, 0.5], size=8 * size)
        flags = np.cumsum(rng.random((5000, 8 * size)) < rates, axis=0) % 2
        at_rest = np.rint(rng.normal(2048, 3 * size, 5000)).astype("<u2")
        for data in (rng.bytes(5000 * size), np.packbits(flags).tobytes(), at_rest.tobytes()):
            result = program.run("inspect --from raw", data=data)
            assert (result.returncode, statements(result.stdout.decode())) == (1, []), size


def test_the_schema_reads_the_example(program, root, tmp_path):
    capture, schema = root / "examples/encoder.bin", tmp_path / "schema"
    program.output("inspect", capture, "-o", schema)
    assert statements(schema.read_text()) == ["record 2 bytes little-endian", "gray value 12:0"]
    assert program.words("read --schema", schema, capture)[:3] == ["value", "8180", "8184"]
    dump = capture.read_bytes().hex(" ")
    assert program.output("inspect --from dump", data=dump) == schema.read_bytes()
    assert "would be lost" in program.error("inspect", schema, "-o", schema, status=2)


def test_a_column_of_a_table(program):
    table = "t,pos\n" + "".join(f"{i},{i % 1024 ^ i % 1024 >> 1}\n" for i in range(3000))
    records = program.output("write -e 'record 4 bytes; plain pos 31:0'", data=table)
    report = program.output("inspect --record-bytes 4", data=records).decode()
    assert statements(report) == ["record 4 bytes little-endian", "gray value 9:0"]


def test_real_captures(program, capture):
    path, bits, shift, _ = capture
    report = program.output("inspect", path).decode()
    assert program.output("inspect --record-bytes 1", path).decode() == report
    assert statements(report) == ["record 1 byte", f"gray value {shift + bits - 1}:{shift}"]


@pytest.mark.parametrize("options", ["", "--skip 16 --record-bytes 6"])
def test_hits_in_no_order_get_only_a_map(program, vmm3, options):
    result = program.run(f"inspect {options}", vmm3[0])
    assert (result.returncode, statements(result.stdout.decode())) == (1, [])
    assert (b"????" in result.stdout, b"small steps" in result.stderr) == (True, True)


def test_a_large_file_with_two_fields_and_a_header(program, tmp_path):
    time = np.arange(4_000_000)
    angle = np.rint(time * 2.3).astype(int) % 4096
    records = np.zeros((time.size, 3), ">u2")
    records[:, 0], records[:, 2] = angle ^ angle >> 1 ^ 4095, time // 3 % 256
    (tmp_path / "run").write_bytes(b"HEAD:" + records.tobytes())
    report = program.output("inspect --skip 5", tmp_path / "run").decode()
    assert statements(report) == [
        "record 6 bytes big-endian",
        "gray value 43:32 invert 4095",
        "plain value2 7:0",
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (bytes(5000), "constant"),
        (b"\1\2" * 5000, "constant"),
        (bytes(range(20)), "too short"),
        (bytes(500) + bytes(range(20)), "change only"),
        (b"1,2\n" * 100, "text"),
        (gzip.compress(bytes(99)), "gzip -dc"),
    ],
    ids=range(7),
)
def test_what_is_lacking_is_said(program, data, cause):
    assert cause in program.error("inspect", data=data)
