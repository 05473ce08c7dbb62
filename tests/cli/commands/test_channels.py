"""The program with a schema that has channels."""

import io

import numpy as np
import pytest

FRAMES = "-e 'frame 4 offset 1 count 3; record 1 byte; channels 3; plain id h7:0; gray v 6:0'"
AXES = "-e 'record 1 byte; channels 2; gray p 3:0 unwrap; check 7 = 0'"


def test_csv_has_a_line_for_each_scan(program):
    lines = program.words(f"read {FRAMES}", data=bytes.fromhex("05 000103 06 020607"))
    assert lines == ["id,v[0],v[1],v[2]", "5,0,1,2", "6,3,4,5"]


@pytest.mark.parametrize("count", [0, 1, 200_001])
def test_npy_has_a_field_with_a_shape(program, count):
    values = np.random.default_rng(1).integers(128, size=(count, 4), dtype="u1")
    frames = np.column_stack([values[:, 0], (values ^ values >> 1)[:, 1:]])
    table = np.load(io.BytesIO(program.output(f"read --to npy {FRAMES}", data=frames.tobytes())))
    assert table.dtype == [("id", "u1"), ("v", "u1", (3,))]
    assert np.array_equal(np.column_stack([table["id"], table["v"]]), values)


@pytest.mark.parametrize(
    ("source", "data", "listed"),
    [
        ("raw", bytes.fromhex("0901 0885"), "row,channel,record,faults\n1,1,3,status\n"),
        ("hex", "# axes\n09\n01\n08\n85\n", "row,channel,line,faults\n1,1,5,status\n"),
    ],
)
def test_faults_name_the_channel(program, tmp_path, source, data, listed):
    result = program.run(f"read --from {source} {AXES} --faults", tmp_path / "f", data=data)
    assert (result.returncode, result.stdout.split()) == (3, [b"p[0],p[1]", b"14,1", b"15,1"])
    assert (tmp_path / "f").read_text() == listed


@pytest.mark.parametrize(("source", "data"), [("raw", b"\1\3\2"), ("dec", "1\n3\n2\n")])
def test_input_that_ends_inside_a_scan_is_an_error(program, source, data):
    assert "scan" in program.error(f"read --from {source} {AXES}", data=data)
    result = program.run(f"read --from {source} --keep-going {AXES}", data=data)
    assert (result.returncode, result.stdout.split()) == (3, [b"p[0],p[1]", b"1,2"])


def test_a_wrong_schema_is_refused(program):
    schema = "-e 'record 1 byte; channels 2; plain v 6:0; keep 7 = 1'"
    assert "line 1: with channels, keep takes" in program.error(f"read {schema}", status=2)


@pytest.mark.parametrize(
    ("schema", "size"),
    [
        ("frame 4 offset 1 count 3; record 1 byte; channels 3; plain id h7:0; gray v 7:0", 4),
        ("frame 11 offset 2 count 6; record 12 bits; channels 3; plain id h15:0; gray v 11:0", 11),
        ("frame 3 offset 1 count 2; record 1 byte; plain id h7:0; gray v 7:0", 3),
        ("record 5 bits big-endian; channels 3; index i; gray v 4:0", 15),
        ("record 1 byte; channels 5000; gray v 7:0", 5000),
    ],
)
def test_write_takes_what_read_prints(program, schema, size):
    stream = np.random.default_rng(1).bytes(60_000 // size * size)
    table = program.output("read -e", schema, data=stream)
    assert program.output("write -e", schema, data=table) == stream


def test_write_names_the_channel_of_a_fault(program, tmp_path):
    table = "v[2],v[1],v[0],id\n1,2,3,4\n300,0,128,5\n"
    result = program.run(f"write --to dump {FRAMES} --faults", tmp_path / "f", data=table)
    assert (result.returncode, result.stdout) == (3, b"04 02 03 01\n05 00 00 00\n")
    assert (tmp_path / "f").read_text() == "row,channel,line,faults\n1,0,3,range\n1,2,3,range\n"


def test_write_refuses_a_missing_channel_and_a_short_frame(program):
    assert "no column 'v[2]'" in program.error(f"write {FRAMES}", data="id,v[0],v[1]\n1,2,3\n")
    schema = "-e 'frame 3 offset 1 count 2; record 1 byte; gray v 7:0'"
    error = program.error(f"write {schema}", data="v\n1\n2\n3\n")
    assert "line 4: the last frame has only 1 row, and a frame takes 2" in error


def test_bench_takes_channels(program, tmp_path):
    (tmp_path / "run").write_bytes(bytes(4000))
    report = program.output(f"bench --backend scalar {FRAMES}", tmp_path / "run").decode()
    assert "kept 3000 of 3000 records" in report


def test_a_blank_line_among_channels_is_refused(program):
    command = "read --from dec -e 'record 1 byte; channels 2; plain v 7:0'"
    assert "line 3" in program.error(command, data="1\n2\n\n4\n5\n")
    assert program.words(command, data="1\n2\n\n") == ["v[0],v[1]", "1,2"]


@pytest.mark.parametrize(
    ("channels", "name", "is_log"), [(65_536, "V", False), (20_000, "v", True)]
)
def test_many_channels_are_found_by_their_names(program, channels, name, is_log):
    """With quadratic time, this would outlast the time limit of a run."""
    cells = [(f"{name}[{i}]", str(i % 251)) for i in reversed(range(channels))]
    rows = [map("=".join, cells)] if is_log else zip(*cells, strict=True)
    table = "".join(",".join(row) + "\n" for row in rows)
    command = f"write -e 'record 1 byte; channels {channels}; plain v 7:0'"
    assert program.output(command, data=table) == bytes(i % 251 for i in range(channels))
