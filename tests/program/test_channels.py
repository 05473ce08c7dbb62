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
