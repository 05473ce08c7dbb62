"""Captures of any size: paths, file objects and batches."""

import gzip
import io
import mmap
import tracemalloc
import warnings

import fsspec
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from simdgray import FaultWarning, read, read_batches, read_frames

WORDS = np.random.default_rng(1).integers(1 << 16, size=700_001, dtype="<u2")
SCHEMA = "record 2 bytes; keep 15 = 1; plain low 7:0 as i32; index i"
KEPT = np.flatnonzero(WORDS >> 15)


class Trickle:
    """A file with nothing but `read`, which gives less than is asked for."""

    def __init__(self, data, most=100_001):
        self.read = lambda size, file=io.BytesIO(data): file.read(min(size, most))  # noqa: B008


def peak_of(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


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


def test_faults_are_not_lost_with_the_later_batches():
    batches = read_batches("record 1 byte; check 0 = 0; index i", b"\0\1\1", size=2)
    next(batches)
    with pytest.warns(FaultWarning, match="index 1"):
        batches.close()


def test_text_mode_is_refused(tmp_path):
    (tmp_path / "run").write_bytes(b"ab")
    with open(tmp_path / "run") as file:
        for call in (read, read_batches):
            with pytest.raises(TypeError, match="text mode"):
                call(SCHEMA, file)


def test_memory_follows_the_rows():
    columns = "".join(f"; index c{i}" for i in range(128))
    schema = f"record 1 bit; frame offset 64 length h7:0{columns}"
    table, peak = peak_of(lambda: read(schema, bytes(65536)))
    assert (table["c0"].size, peak < 8 << 20) == (0, True)
    # The rows are all at the start, where an estimate would go wrong.
    file = io.BytesIO(b"\1" * (4 << 20) + bytes(60 << 20))
    table, peak = peak_of(lambda: read("record 1 byte; keep 0 = 1; index i", file))
    assert peak < 2 * table["i"].nbytes


def test_batches_take_constant_memory():
    def rows_of(file):
        return sum(batch["i"].size for batch in read_batches(SCHEMA, file, size=1 << 18))

    files = [io.BytesIO(WORDS.tobytes() * copies) for copies in (1, 10)]
    (_, small), (rows, large) = (peak_of(lambda file=file: rows_of(file)) for file in files)
    assert (rows, large < 1.1 * small) == (10 * KEPT.size, True)


def test_one_buffer_is_not_taken_for_frames():
    schema = "record 2 bytes; frame offset 1; gray p 7:0"
    for frames in (mmap.mmap(-1, 9), np.zeros(3), io.BytesIO(b"abc")):
        with pytest.raises(TypeError, match="iterable of buffers"):
            read_frames(schema, frames)
    assert read_frames(schema, np.array([b"\1\6", b"\1\7\1"], "S3"))["p"].tolist() == [4, 5]
