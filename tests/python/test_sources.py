"""Captures of any size: paths, file objects and batches."""

import gzip
import io
import mmap
import os
import subprocess
import sys
import warnings
from types import SimpleNamespace

import fsspec
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from simdgray import FaultError, Reader, read, read_batches, read_frames

WORDS = np.random.default_rng(1).integers(1 << 16, size=700_001, dtype="<u2")
SCHEMA = "record 2 bytes; keep 15 = 1; plain low 7:0 as i32; index i"
BYTES = "record 1 byte; plain v 7:0"
KEPT = np.flatnonzero(WORDS >> 15)


class Trickle:
    """A file with nothing but `read`, which gives less than is asked for."""

    def __init__(self, data, most=100_001):
        self.read = lambda size, file=io.BytesIO(data): file.read(min(size, most))  # noqa: B008


def growth_of(preparation, work):
    """How many bytes the peak memory of a new process grows by, and what `work` gives."""
    if not os.access("/proc/self/clear_refs", os.W_OK):
        pytest.skip("a process's memory cannot be seen here")
    script = f"""
import io, pathlib, re
from simdgray import read, read_batches
def peak():
    status = pathlib.Path("/proc/self/status").read_text()
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status)[1])
{preparation}
pathlib.Path("/proc/self/clear_refs").write_text("5")
before = peak()
result = {work}
print(peak() - before, result)
"""
    output = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, check=True)
    return tuple(map(int, output.stdout.split()))


@pytest.fixture(params=["str", "path", "file", "raw", "gzip", "fsspec", "mmap", "trickle", "bytes"])
def source(request, tmp_path):
    path = tmp_path / "run"
    path.write_bytes(WORDS.tobytes())
    with open(path, "rb") as file, fsspec.open(path) as remote:
        yield {
            "str": lambda: str(path),
            "path": lambda: path,
            "file": lambda: file,
            "raw": lambda: file.raw,
            "gzip": lambda: gzip.open(io.BytesIO(gzip.compress(WORDS.tobytes(), 1))),  # noqa: SIM115
            "fsspec": lambda: remote,
            "mmap": lambda: mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ),
            "trickle": lambda: Trickle(WORDS.tobytes()),
            "bytes": WORDS.tobytes,
        }[request.param]()


def test_any_source_is_read_whole(source):
    table = read(SCHEMA, source)
    assert table["low"].dtype == np.int32
    assert_array_equal(table["low"], WORDS[KEPT] & 255)
    assert_array_equal(table["i"], KEPT)


def test_a_batch_for_every_so_many_bytes(source):
    batches = [batch["i"] for batch in read_batches(SCHEMA, source, size=600_000)]
    assert len(batches) == 3
    for number, batch in enumerate(batches):
        assert_array_equal(batch, KEPT[number == KEPT // 300_000])


def test_a_large_file_is_read_from_where_it_stands(tmp_path):
    np.arange(10_000_000, dtype="<u4").tofile(tmp_path / "run")
    with open(tmp_path / "run", "rb") as file:
        file.read(12)
        table = read("record 4 bytes; plain v 31:0", file)
        assert file.read() == b""
    assert_array_equal(table["v"], np.arange(3, 10_000_000))


def test_few_batches():
    schema = "record 1 byte; check 0 = 0; index i"
    assert [batch["i"].size for batch in read_batches(schema, b"")] == [0]
    batches = read_batches(schema, b"\0\1\1\0", size=2, return_faults=True)
    assert [faults.tolist() for _, faults in batches] == [[0, 1], [1, 0]]
    with pytest.raises(ValueError, match="size"):
        read_batches(schema, b"", size=0)


@pytest.mark.parametrize(
    ("schema", "data", "message"),
    [
        ("record 3 bytes; index i", bytes(1_000_001), "partial record at offset 999999"),
        ("record 1 byte; frame offset 2 length h7:0; index i", bytes(10**6) + b"\5\0", "1000000"),
        ("record 1 byte; sync 0 = 0; index i", bytes(10**6) + b"\1\1", "2 bytes .* offset 1000000"),
        ("record 1 byte; check 0 = 0; index i", bytes(10**6) + b"\1\1", "2 records .* 1000000"),
        ("record 1 byte; index i", gzip.compress(b"abc"), "gzip"),
    ],
    ids=range(5),
)
def test_offsets_are_those_of_the_whole_file(schema, data, message):
    for call in (read, lambda *given: list(read_batches(*given, size=70_001))):
        with warnings.catch_warnings(), pytest.raises((ValueError, UserWarning), match=message):
            warnings.simplefilter("error")
            call(schema, Trickle(data))


def test_the_batches_go_on_after_a_fault():
    batches = read_batches("record 1 byte; check 0 = 0; index i", b"\0\0\0\1\0", size=2)
    assert next(batches)["i"].tolist() == [0, 1]
    with pytest.raises(FaultError, match="index 3") as flagged:
        next(batches)
    assert flagged.value.result["i"].tolist() == [2, 3]
    assert [batch["i"].tolist() for batch in batches] == [[4]]


def test_a_file_that_is_shortened_meanwhile_gives_the_rows_so_far(tmp_path):
    (tmp_path / "run").write_bytes(bytes(64 << 20))
    batches = read_batches(BYTES, tmp_path / "run", size=1 << 20)
    rows = next(batches)["v"].size
    os.truncate(tmp_path / "run", 10 << 20)
    assert rows + sum(batch["v"].size for batch in batches) == 10 << 20


def saved_as_npy():
    file = io.BytesIO()
    np.save(file, WORDS[:100])
    return file.getvalue()


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (bytes.fromhex("0a0d0d0a 1c000000 4d3c2b1a"), "pcap"),
        (gzip.compress(b"abc"), "gzip"),
        (saved_as_npy(), "numpy.load"),
        (b"t,pos\n0,6\n1,7\n" * 10, "text"),
        ("t,pos\r\n0,6\r\n1,7\r\n".encode("utf-16") * 10, "text"),
    ],
    ids=range(5),
)
def test_a_file_of_another_format_is_refused(tmp_path, data, name):
    (tmp_path / "run").write_bytes(data)
    for source in (tmp_path / "run", io.BytesIO(data), data):
        with pytest.raises(ValueError, match=name):
            read(BYTES, source)
    assert Reader(BYTES).read(data)["v"].tobytes() == data


def test_text_mode_is_refused(tmp_path):
    (tmp_path / "run").write_bytes(b"ab")
    with open(tmp_path / "run") as file:
        for call in (read, read_batches):
            with pytest.raises(TypeError, match="text mode"):
                call(SCHEMA, file)


def test_memory_follows_the_rows():
    columns = "".join(f"; index c{i}" for i in range(128))
    schema = f"record 1 bit; frame offset 64 length h7:0{columns}"
    growth, rows = growth_of("", f"read({schema!r}, bytes(65536))['c0'].size")
    assert (rows, growth < 8 << 20) == (0, True)
    # The rows are all at the start, where an estimate would go wrong.
    growth, size = growth_of(
        "file = io.BytesIO(b'\\x81' * (4 << 20) + bytes(60 << 20))",
        "read('record 1 byte; keep 0 = 1; index i', file)['i'].nbytes",
    )
    assert size == 32 << 20
    assert size / 2 < growth < 1.5 * size


def test_dropped_records_take_no_memory():
    growth, rows = growth_of(
        "data = bytes(range(256)) * (1 << 18)",
        "read('record 1 byte; keep 7:0 = 3; index i', data, return_faults=True)[1].size",
    )
    assert (rows, growth < 12 << 20) == (1 << 18, True)


def test_batches_take_constant_memory():
    growth, rows = growth_of(
        "file = io.BytesIO(bytes([0, 128, 0, 0]) * (8 << 20))",
        f"sum(batch['i'].size for batch in read_batches({SCHEMA!r}, file, size=1 << 18))",
    )
    assert (rows, growth < 8 << 20) == (8 << 20, True)


@pytest.mark.parametrize("buffering", [0, -1])
def test_no_data_yet_is_not_the_end(buffering):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with open(reading, "rb", buffering) as file, open(writing, "wb", 0) as sender:
        for source in (file, SimpleNamespace(read=file.read)):
            sender.write(b"\1\2")
            with pytest.raises(BlockingIOError, match="no data yet"):
                read(BYTES, source)


@pytest.mark.parametrize("size", [9, 17 << 20])
def test_a_file_that_changes_its_bytes_gives_what_its_read_gives(tmp_path, size):
    class Inverting(io.BufferedReader):
        def read(self, size=-1):
            return (~np.frombuffer(super().read(size), np.uint8)).tobytes()

    (tmp_path / "run").write_bytes(bytes(size))
    with Inverting(io.FileIO(tmp_path / "run")) as file:
        assert_array_equal(read(BYTES, file)["v"], np.full(size, 255, np.uint8))


def test_a_file_that_is_yet_to_be_opened_is_refused(tmp_path):
    (tmp_path / "run").write_bytes(b"ab")
    with pytest.raises(TypeError, match="with source as file"):
        read(BYTES, fsspec.open(tmp_path / "run"))


@pytest.mark.parametrize(("end", "rows"), [("aa 01", [1]), ("aa", [])])
def test_a_last_fixed_frame_may_be_cut_short(end, rows):
    schema, data = f"frame 4 offset 1 count 3; {BYTES}", bytes.fromhex("aa 01 02 03" + end)
    with pytest.raises(FaultError, match="partial frame at offset 4") as cut:
        read(schema, data)
    assert cut.value.result["v"].tolist() == [1, 2, 3, *rows]
    with pytest.raises(FaultError, match="cut short, the first at index 1") as cut:
        read_frames(schema, [data[:4], data[4:]])
    assert cut.value.result["v"].tolist() == [1, 2, 3, *rows]


def test_one_buffer_is_not_taken_for_frames():
    schema = "record 2 bytes; frame offset 1; gray p 7:0"
    for frames in (mmap.mmap(-1, 9), np.zeros(3), io.BytesIO(b"abc")):
        with pytest.raises(TypeError, match="iterable of buffers"):
            read_frames(schema, frames)
    assert read_frames(schema, np.array([b"\1\6", b"\1\7\1"], "S3"))["p"].tolist() == [4, 5]
