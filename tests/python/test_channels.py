"""Schemas with channels."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from simdgray import Fault, FaultWarning, Reader, read, read_batches, read_frames

ADC = "frame 14 offset 4 count 5; record 2 bytes; channels 5; plain id h31:0; gray v 11:0"
FRAME = np.dtype([("id", "<u4"), ("v", "<u2", 5)])


def frames_of(count):
    values = np.random.default_rng(1).integers(4096, size=(count, 5))
    frames = np.empty(count, FRAME)
    frames["id"], frames["v"] = 7 * np.arange(count), values ^ values >> 1
    return frames, values


@pytest.mark.parametrize("count", [0, 1, 700_001])
def test_columns_have_a_row_for_each_scan(count):
    frames, values = frames_of(count)
    columns, faults = read(ADC, frames.tobytes(), return_faults=True)
    assert_array_equal(columns["v"], values.astype("u2"), strict=True)
    assert_array_equal(columns["id"], frames["id"], strict=True)
    assert_array_equal(faults, np.zeros((count, 5), "u1"), strict=True)


def test_batches_are_whole_scans(tmp_path):
    frames, values = frames_of(1000)
    frames.tofile(tmp_path / "run.bin")
    batches = list(read_batches(ADC, tmp_path / "run.bin", size=999))
    assert len(batches) > 10
    assert all(batch["v"].shape == (len(batch["id"]), 5) for batch in batches)
    assert_array_equal(np.concatenate([batch["v"] for batch in batches]), values)


def test_a_reader_holds_an_unfinished_scan():
    reader = pickle.loads(pickle.dumps(Reader("record 1 byte; channels 3; plain v 7:0; index i")))
    assert reader.shapes == {"v": (3,), "i": ()}
    assert (reader.read(b"\1\2")["v"].shape, reader.pending) == ((0, 3), 16)
    columns = reader.read(b"\3\4")
    assert (columns["v"].tolist(), columns["i"].tolist()) == ([[1, 2, 3]], [0])


def test_one_channel_keeps_its_axis():
    assert read("record 1 byte; channels 1; plain v 7:0", b"\1\2")["v"].tolist() == [[1], [2]]


def test_a_fault_names_its_scan_and_channel():
    schema = "record 1 byte; channels 2; gray p 3:0 unwrap; check 7 = 0"
    data = bytes.fromhex("0901 0885 0008")
    columns, faults = read(schema, data, return_faults=True)
    assert columns["p"].tolist() == [[14, 1], [15, 1], [16, -1]]
    assert faults.tolist() == [[0, 0], [0, Fault.STATUS], [0, 0]]
    with pytest.warns(FaultWarning, match=r"\(1, 1\)"):
        read(schema, data)


def test_each_datagram_begins_with_the_first_channel():
    schema = "frame offset 1; record 1 byte; channels 2; plain id h7:0; plain v 7:0"
    with pytest.warns(UserWarning, match="cut short"):
        columns = read_frames(schema, [b"\7\1\2\3", b"\x08\4\5\6\7"])
    assert columns["id"].tolist() == [7, 8, 8]
    assert columns["v"].tolist() == [[1, 2], [4, 5], [6, 7]]


def test_a_capture_that_ends_inside_a_scan_is_refused():
    with pytest.raises(ValueError, match=r"scan.*offset 3"):
        read("record 1 byte; channels 3; plain v 7:0", bytes(5))
