"""The read command: schemas, CSV and .npy."""

import io
import random

import numpy as np
import pytest

TWO_FIELDS = "-e 'record 4 bytes; keep 31 = 1; gray a 15:6; gray b 5:0; index i'"
PACKETS = bytes.fromhex("23010020 bdf80786")


def test_csv_has_a_header(program):
    assert program.output(f"read {TWO_FIELDS}", data=PACKETS) == b"a,b,i\n700,41,1\n"
    assert program.output(f"read {TWO_FIELDS}") == b"a,b,i\n"


def test_the_vmm3_capture(program, root, vmm3, tmp_path):
    capture, expected = vmm3
    schema = root / "examples/schemas/vmm3.schema"
    rows = program.output("read --schema", schema, capture).decode().splitlines()
    without_offset = [row.rsplit(",", 1)[0] for row in rows if not row.startswith("4,")]
    assert without_offset == expected.read_text().splitlines()
    program.output("read --schema", schema, capture, "-o", tmp_path / "hits.NPY")
    hits = np.load(tmp_path / "hits.NPY")
    records = np.fromfile(capture, np.uint8).reshape(-1, 8968)[:, 16:].reshape(-1, 6)
    assert (hits["offset"] == records[records[:, 4] >= 128, 0].view(np.int8) >> 3).all()
    assert [",".join(hits.dtype.names), *(",".join(map(str, hit)) for hit in hits.tolist())] == rows


@pytest.mark.parametrize("count", [0, 1, 300_001])
def test_npy_through_a_pipe_and_to_a_file(program, tmp_path, count):
    words = np.frombuffer(random.Random(1).randbytes(2 * count), "<u2")
    command = "read --to npy -e 'record 2 bytes; plain low 7:0 signed; plain all 15:0; index i'"
    piped = program.output(command, data=words.tobytes())
    program.output(command, "-o", tmp_path / "out", data=words.tobytes())
    assert piped == (tmp_path / "out").read_bytes()
    table = np.load(io.BytesIO(piped))
    assert table.dtype == [("low", "i1"), ("all", "u2"), ("i", "u8")]
    assert table.tolist() == list(zip(words.astype("i1"), words, range(count), strict=True))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_packed_example_as_notepad_saves_it(program, root, tmp_path, encoding):
    schema = tmp_path / "adc"
    text = (root / "examples/schemas/packed-adc.schema").read_text()
    schema.write_text(text, encoding=encoding, newline="\r\n")
    rows = program.words("read --skip 2 --schema", schema, data=bytes.fromhex("ffff 0050e80014"))
    assert rows == ["sample", "-511", "-12", "511", "-488"]


def test_each_line_is_a_record(program):
    schema = (
        "-e 'frame 99 offset 3 count 2 # record 1 byte\nRECORD 6 bytes big-endian;gray t 27:16'"
    )
    text = "# hits\n000000058000\n\n0x70000\n00 00 00 04 00 00\r\n"
    assert program.words(f"read --from hex {schema}", data=text) == ["t", "6", "5", "7"]
    wide = "-e 'record 131 bits; gray top 130:128; plain low 1:0'"
    assert program.words(f"read --from bin {wide}", data="101" + "0" * 127 + "1") == [
        "top,low",
        "6,1",
    ]
    for text, cause in [("0\n1" + "0" * 131, "131 bits"), ("0\n2\n", "not a binary number")]:
        result = program.run(f"read --from bin {wide}", data=text)
        assert (result.returncode, result.stdout) == (1, b"top,low\n0,0\n")
        assert b"line 2" in result.stderr
        assert cause in result.stderr.decode()


def test_flagged_rows(program, tmp_path):
    faults = tmp_path / "faults.csv"
    command = "read -e 'record 1 byte; keep 7 = 0; check 6 = 0; gray v 3:0 steps 10' --faults"
    result = program.run(command, faults, data=bytes([0x80, 0x02, 0x42, 0x80, 0x40]))
    assert (result.returncode, result.stdout.split()[:3]) == (3, [b"v", b"0", b"0"])
    assert b"2 status faults, the first at row 1" in result.stderr
    assert faults.read_text() == "row,record,faults\n1,2,status\n2,4,status range\n"
    assert program.run(command, faults, "--from", "hex", data="# a\n80\n42\n").returncode == 3
    assert faults.read_text() == "row,line,faults\n0,3,status\n"


def test_a_file_that_ends_inside_a_record(program, tmp_path):
    message = program.error(f"read {TWO_FIELDS} --skip 1 -o", tmp_path / "out", data=bytes(11))
    assert "offset 9" in message
    assert list(tmp_path.iterdir()) == []
    packed = "read -e 'record 10 bits; plain v 9:0'"
    assert program.words(packed, data=bytes(2)) == ["v", "0"]  # six bits of padding
    assert "offset 5" in program.error(packed, data=bytes(6))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("read", "--schema"),
        ("read -e 'record 1 byte\ngray v 8'", "line 2: bit 8 is beyond"),
        ("read -e x --schema y", "excludes"),
        ("read --schema /dev/zero", "not the text of a schema"),
        (f"read {TWO_FIELDS} --from oct", "raw|dec|hex|bin|dump"),
        (f"read {TWO_FIELDS} --from hex --skip 1", "--skip"),
    ],
)
def test_bad_usage(program, arguments, cause):
    assert cause in program.error(arguments, status=2)
