"""Reader and read."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from simdgray import Fault, FaultError, Reader, read

PACKED = "record 10 bits big-endian; gray v 9:0"


def test_columns_come_in_order_with_their_types():
    schema = "record 4 bytes; keep 31 = 1; gray a 15:6; gray b 5:0; index i"
    columns = read(schema, bytes.fromhex("23010020bdf80786"))
    found = [(name, array.dtype, array.tolist()) for name, array in columns.items()]
    assert found == [("a", "u2", [700]), ("b", "u1", [41]), ("i", "u8", [1])]
    assert Reader(schema).dtypes == {"a": "u2", "b": "u1", "i": "u8"}
    assert read(schema, b"")["a"].size == 0


def test_a_stream_in_pieces():
    reader = Reader(PACKED)
    pieces = [reader.read(bytes([byte]))["v"].tolist() for byte in bytes.fromhex("0050e800")]
    assert (pieces, reader.pending) == ([[], [1], [500], [1023]], 2)
    reader.reset()
    assert reader.read(bytes.fromhex("0050e80014"))["v"].tolist() == [1, 500, 1023, 24]


def test_errors_name_their_cause():
    with pytest.raises(ValueError, match=r"line 2.*bit 8"):
        Reader("record 1 bytes\ngray v 8:0")
    with pytest.raises(ValueError, match="line 1"):
        Reader("x" + "é" * 300)
    with pytest.raises(ValueError, match="offset 6"):
        read("record 3 bytes; gray v 7:0", bytes(8))
    with pytest.raises(TypeError, match="masked"):
        read(PACKED, np.ma.array([1, 2], mask=[0, 1]))


def test_faults_are_returned_or_raised():
    schema, data = "record 1 bytes; keep 7 = 0; check 6 = 0; gray v 3:0", b"\x04\x80\x46"
    columns, faults = read(schema, data, return_faults=True)
    assert (columns["v"].tolist(), faults.tolist()) == ([7, 4], [0, Fault.STATUS])
    for call in (lambda: read(schema, data), lambda: Reader(schema).read(data)):
        with pytest.raises(FaultError, match=r"1 record .* index 1 with a status fault") as flagged:
            call()
        error = pickle.loads(pickle.dumps(flagged.value))  # as it comes from a worker process
        assert isinstance(error, ValueError)
        assert error.result["v"].tolist() == [7, 4]


def test_a_reader_goes_on_after_a_fault():
    reader = Reader("record 2 bytes; check 15 = 0; index i")
    with pytest.raises(FaultError):
        reader.read(b"\0\x80\0")
    assert reader.read(b"\0")["i"].tolist() == [1]


def test_a_schema_that_was_used_before_begins_afresh():
    schema = "record 2 bytes; index i; gray p 1:0 unwrap"
    with pytest.raises(FaultError, match="partial record"):
        read(schema, b"\3\0\2\0\0\0\1")
    assert {name: column.tolist() for name, column in read(schema, b"\1\0").items()} == {
        "i": [0],
        "p": [1],
    }


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))]
)
def test_only_a_fresh_reader_is_copied(clone):
    reader = Reader("record 1 byte; index i")
    twin = clone(reader)
    assert reader.read(b"ab")["i"].tolist() == twin.read(b"ab")["i"].tolist() == [0, 1]
    with pytest.raises(TypeError, match="has begun a stream"):
        clone(reader)
    reader.reset()
    assert clone(reader).read(b"a")["i"].tolist() == [0]


def test_a_pickle_of_the_first_format_opens():
    stored = b"csimdgray\nReader\n(Vrecord 1 byte; gray v 7:0\ntR."
    assert pickle.loads(stored).read(b"\6")["v"].tolist() == [4]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_schema_file_in_any_encoding(tmp_path, encoding):
    path = tmp_path / "schema"
    path.write_bytes("record 1 byte # 5 µs\r\ngray v 7:0".encode(encoding))
    assert read(path, b"\6")["v"].tolist() == [4]


@pytest.mark.parametrize("encoding", ["utf-32", "utf-16-le"])
def test_a_schema_file_in_no_known_encoding_is_refused(tmp_path, encoding):
    path = tmp_path / "schema"
    path.write_bytes("record 1 byte; gray v 7:0".encode(encoding))
    with pytest.raises(ValueError, match="not the text of a schema"):
        Reader(path)


def test_threads_take_turns_at_one_reader():
    reader, block = Reader("record 1 bytes; index i"), bytes(100_000)
    with ThreadPoolExecutor(4) as pool:
        parts = [columns["i"] for columns in pool.map(reader.read, [block] * 20)]
    assert_array_equal(np.sort(np.concatenate(parts)), np.arange(20 * len(block)))


def test_vmm3_hits_are_their_authors(root, vmm3):
    pandas = pytest.importorskip("pandas")
    path, answers = vmm3
    hits = pandas.DataFrame(read(root / "examples/schemas/vmm3.schema", np.memmap(path, mode="r")))
    expected = pandas.read_csv(answers)
    assert_array_equal(hits[hits.chip == 5][expected.columns], expected)
    assert len(hits) == 3864 + 251
