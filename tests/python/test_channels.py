"""Schemas with channels."""

import io
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

from simdgray import Fault, FaultError, Reader, flatten, read, read_batches, read_frames, write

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
    with pytest.raises(FaultError, match=r"\(1, 1\)"):
        read(schema, data)


def test_each_datagram_begins_with_the_first_channel():
    schema = "frame offset 1; record 1 byte; channels 2; plain id h7:0; plain v 7:0"
    with pytest.raises(FaultError, match="cut short") as cut:
        read_frames(schema, [b"\7\1\2\3", b"\x08\4\5\6\7"])
    columns = cut.value.result
    assert columns["id"].tolist() == [7, 8, 8]
    assert columns["v"].tolist() == [[1, 2], [4, 5], [6, 7]]


def test_a_capture_that_ends_inside_a_scan_is_refused():
    with pytest.raises(ValueError, match=r"scan.*offset 3"):
        read("record 1 byte; channels 3; plain v 7:0", bytes(5))


@pytest.mark.parametrize("count", [0, 1, 70_001])
@pytest.mark.parametrize("order", ["C", "F", "strided", "list"])
def test_writing_gives_the_frames_back(count, order):
    frames, values = frames_of(count)
    arranged = {
        "C": values.astype("u2"),
        "F": np.asfortranarray(values),
        "strided": np.repeat(values.astype("u2"), 2, axis=1)[:, ::2],
        "list": values.tolist() or values,
    }[order]
    assert write(ADC, {"id": frames["id"], "v": arranged}).tobytes() == frames.tobytes()


@pytest.mark.parametrize("dtype", ["u1", "i2", "u4", "i8"])
@pytest.mark.parametrize("channels", [1, 2, 7, 23])
def test_channels_that_lie_apart_are_interleaved(channels, dtype):
    values = np.random.default_rng(1).integers(256, size=(40_003, channels))
    schema = f"record 1 byte; channels {channels}; plain v 7:0"
    assert_array_equal(write(schema, {"v": np.asfortranarray(values, dtype)}), values.ravel())


def test_flatten_gives_views_of_each_channel():
    frames, values = frames_of(10)
    columns = read(ADC, frames.tobytes())
    flat = flatten(columns)
    assert list(flat) == ["id", "v[0]", "v[1]", "v[2]", "v[3]", "v[4]"]
    assert_array_equal(flat["v[3]"], values[:, 3])
    assert np.shares_memory(flat["v[3]"], columns["v"])


def through_parquet(table):
    file = io.BytesIO()
    pq.write_table(table, file, row_group_size=700)
    return pq.read_table(file)


def with_lists(columns):
    lists = pa.FixedSizeListArray.from_arrays(columns["v"].ravel(), 5)
    return pa.table({"id": columns["id"], "v": lists})


TABLES = {
    "views": flatten,
    "pandas": lambda columns: pd.DataFrame(flatten(columns)),
    "pandas in reverse": lambda columns: pd.DataFrame(flatten(columns)).iloc[:, ::-1],
    "pandas of mixed types": lambda columns: pd.DataFrame(flatten(columns)).astype(
        {"v[1]": "Int64", "v[2]": "u8"}
    ),
    "polars": lambda columns: pl.DataFrame(flatten(columns)),
    "polars' arrays": pl.DataFrame,
    "Parquet": lambda columns: through_parquet(pa.table(flatten(columns))),
    "Arrow's lists": with_lists,
    "Parquet's lists": lambda columns: through_parquet(with_lists(columns)),
    "a slice of lists": lambda columns: pa.concat_tables([with_lists(columns)] * 2).slice(2000),
    "lists in pandas": lambda columns: with_lists(columns).to_pandas(),
}


@pytest.mark.parametrize("kind", TABLES)
def test_tables_with_channels_are_written_back(kind):
    frames = frames_of(2000)[0].tobytes()
    assert write(ADC, TABLES[kind](read(ADC, frames))).tobytes() == frames


@pytest.mark.parametrize("module", [pd, pl])
def test_the_csv_of_the_program_is_written_back(program, module):
    frames = frames_of(100)[0].tobytes()
    table = module.read_csv(io.BytesIO(program.output(f"read -e '{ADC}'", data=frames)))
    assert write(ADC, table).tobytes() == frames


def test_a_channel_that_is_lacking_or_null_is_refused():
    flat = flatten(read(ADC, frames_of(3)[0].tobytes()))
    del flat["v[2]"]
    with pytest.raises(ValueError, match=r"no column 'v\[2\]'"):
        write(ADC, flat)
    for row in (None, [1, 2, None, 4, 5]):
        table = pa.table({"id": [1, 2], "v": pa.array([[1] * 5, row], pa.list_(pa.int16(), 5))})
        for given in (table, pl.from_arrow(table)):
            with pytest.raises(TypeError, match="missing value"):
                write(ADC, given)


@pytest.mark.parametrize(
    ("ids", "values", "message"),
    [
        ((3,), (5, 3), r"'v' must have the shape \(3, 5\), not \(5, 3\)"),
        ((3,), (15,), r"'v' must have the shape \(3, 5\), not \(15,\)"),
        ((3, 5), (3, 5), r"'id' must have the shape \(3,\), not \(3, 5\)"),
        ((2,), (3, 5), r"'id' must have the shape \(3,\), not \(2,\)"),
    ],
)
def test_a_wrong_shape_is_named(ids, values, message):
    with pytest.raises(ValueError, match=message):
        write(ADC, {"id": np.zeros(ids, int), "v": np.zeros(values, int)})


TWO_SCANS = "frame 5 offset 1 count 4; record 1 byte; channels 2; plain id h7:0; plain v 7:0"


def test_scans_must_fill_their_frames():
    with pytest.raises(ValueError, match="3 scans do not fill whole frames, which have 2"):
        write(TWO_SCANS, {"id": [1, 1, 1], "v": np.zeros((3, 2), int)})


def test_values_that_no_type_holds_are_zeros_in_frames_too():
    table = {"id": [257, 257, 2, 3], "v": np.asfortranarray([[1, 2], [3, 4], [5, -6], [7, 8]])}
    frames, faults = write(TWO_SCANS, table, return_faults=True)
    assert frames.tolist() == [0, 1, 2, 3, 4, 2, 5, 0, 7, 8]
    assert faults.tolist() == [[Fault.RANGE] * 2] * 2 + [[0, Fault.RANGE], [Fault.STATUS] * 2]


def test_a_value_that_does_not_fit_keeps_the_other_faults_of_its_row():
    schema = (
        "frame 2 offset 1 count 1; record 1 byte; parity even h7:0; parity even 7:0;"
        "plain id h7:0; gray v 7:0"
    )
    faults = write(schema, {"id": [1], "v": [257]}, return_faults=True)[1]
    assert faults.tolist() == [Fault.PARITY | Fault.RANGE]


def test_a_plan_too_long_for_every_pass_is_right():
    checks = "".join(f"; check h{bit} = 0" for bit in range(3600))
    schema = f"frame 504 offset 500 count 4; record 1 byte; channels 2; gray v 7:0{checks}"
    frames = bytes(500) + b"\1\3\2\6" + bytes(449) + b"\x80" + bytes(54)
    columns, faults = read(schema, frames, return_faults=True)
    assert columns["v"].ravel().tolist() == [1, 2, 3, 4, 0, 0, 0, 0]
    assert faults.ravel().tolist() == [0] * 4 + [Fault.STATUS] * 4
