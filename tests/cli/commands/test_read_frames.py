"""The read command on whole captures: dumps, frames, sync and cut ends."""

import shlex
import shutil
import subprocess

import numpy as np
import pytest

SERIAL = "-e 'record 4 bytes big-endian; sync 31:24,7:0 = 0xAA55; gray p 20:8'"
DATAGRAMS = "-e 'record 2 bytes; frame offset 1; plain unit h7:0; gray p 7:0'"
STATED = "-e 'record 1 byte; frame offset 2 length h15:8; gray p 7:0'"


def outcome(result):
    return result.returncode, result.stdout.decode().split(), result.stderr.decode()


def test_vmm3_datagrams_through_tshark(program, root, two_boards, tmp_path):
    path, check = two_boards
    schema = root / "examples/schemas/vmm3-datagrams.schema"
    advice = program.error("read --schema", schema, path)
    line = (
        "tshark -r FILE -Y 'udp.dstport == PORT && !icmp' -T fields -E occurrence=l -e udp.payload"
    )
    assert f"{line} | simdgray read --from dump" in advice
    if not shutil.which("tshark"):
        pytest.skip("tshark is absent")
    tshark = [
        *shlex.split(line.replace("FILE", shlex.quote(str(path))).replace("PORT", "6006")),
        "-n",
    ]
    dump = subprocess.run(tshark, capture_output=True, check=True).stdout
    message = program.error(
        "read --from dump --schema", schema, "-o", tmp_path / "hits.npy", data=dump, status=3
    )
    check(np.load(tmp_path / "hits.npy"), int(message.split(" missing faults")[0].split()[-1]))


def test_timepix3_chunks(program, root, chunks, tmp_path):
    path, check = chunks
    schema = root / "examples/schemas/timepix3.schema"
    program.output("read --schema", schema, path, "-o", tmp_path / "hits.npy")
    check(np.load(tmp_path / "hits.npy"))


@pytest.mark.parametrize(
    "dump",
    [
        "aa000655AA000555",
        "aa:00:06\n55:aa:00:05:55\n",
        "0xAA, 0x0, 0x06, 0X55,\r\n# a note\r\n\r\naa 0\t5 55 // the last",
        "aa00 0655 aa00 0555",
        "aa0006 55\naa:00 05:55",
        " aa  00  06  55\naa 00  05 55",
    ],
)
def test_ways_to_write_a_dump(program, dump):
    assert program.words(f"read --from dump {SERIAL}", data=dump) == ["p", "4", "6"]


@pytest.mark.parametrize(
    ("dump", "cause"),
    [
        ("aa000655\naa0", "line 2: 'aa0'"),
        ("aa 0g", "line 1: '0g'"),
        ("0xaa00", "line 1: '0xaa00'"),
        ("aa -1", "line 1: '-1'"),
        ("00000000: aa00 0655  ...U", "offset"),
        ("0010  06 07", "offset"),
        ("0010 aa 00 06 55", "offset"),
        ("00000010: 0607 0504", "offset"),
        ("0000020 aa00 0655", "offset"),
        ("0010  aa00 0655", "offset"),
        ("10: aa 00 06 55", "offset"),
        ("0x0010:\taa00 0655", "offset"),
        ("12:00:01 06 07", "time stamp"),
        ("12:00:01\taa000655", "time stamp"),
        ("12\taa000655", "offset"),
        ("aa000655\n0004  aa 00 06 55", "line 2: this begins with an offset"),
        ("01 02 03 04 05 06", "found no record"),
    ],
)
def test_dumps_that_are_refused(program, dump, cause):
    assert cause in program.error(f"read --from dump {SERIAL}", data=dump)


def test_with_an_open_frame_each_line_is_one(program):
    dump = "0506000700\n\n09 05 00 01\n03\n04 01\n"
    message, rows = program.doubt(f"read --from dump {DATAGRAMS}", dump)
    assert rows.split() == [b"unit,p", b"5,4", b"5,5", b"9,6"]
    assert "line 3: the datagram ends inside" in message


@pytest.mark.parametrize(
    ("options", "data", "expected", "words"),
    [
        (
            "--skip 1",
            bytes.fromhex("00 aa000655 aa0755 aa000555"),
            3,
            "1 gap .*3 bytes .* offset 5",
        ),
        ("", bytes.fromhex("aa000655 aa000555 aa00"), 0, "warning.*2 bytes .* offset 8"),
        ("--from dump", "#\naa\n07\naa000655\naa000555", 0, "line 2: warning.*2 bytes"),
    ],
)
def test_skipped_bytes_are_a_fault_only_between_rows(program, options, data, expected, words):
    status, rows, message = outcome(program.run(f"read {SERIAL} {options}", data=data))
    assert (status, rows) == (expected, ["p", "4", "6"])
    assert all(part in message for part in words.split(".*"))


@pytest.mark.parametrize(
    ("schema", "data", "place"),
    [
        (STATED, b"\0\1\6\0", "header at offset 3"),
        (STATED, b"\0\0\0\2\6", "length of the frame at offset 2"),
        (STATED[:-1] + "; sync h0 = 0'", b"\0\0\0\2\6", "length of the frame at offset 2"),
        ("-e 'record 2 bytes; gray p 7:0'", b"\6\0\7", "record at offset 2"),
    ],
)
def test_a_cut_end(program, tmp_path, schema, data, place):
    out = tmp_path / "out.csv"
    assert place in program.error(f"read {schema} -o", out, data=data)
    assert not out.exists()
    assert place in program.error(f"read {schema} --keep-going -o", out, data=data, status=3)
    assert out.read_text() == "p\n4\n"


def test_rows_without_a_reference_are_flagged(program, tmp_path):
    schema = "-e 'record 1 byte; keep 7 = 0; plain beat 6:0 from 7 = 1'"
    result = program.run(
        f"read --from dump {schema} --faults", tmp_path / "faults", data="\n01\n85 01"
    )
    assert outcome(result)[:2] == (3, ["beat", "0", "5"])
    assert (tmp_path / "faults").read_text() == "row,line,faults\n0,2,missing\n"


def test_spaced_bytes_are_not_taken_for_a_number_in_silence(program):
    four = "read --from hex -e 'record 4 bytes big-endian; gray p 30:7 signed'"
    for text in ("80 0 3 0", "80 00 03"):
        assert "line 2" in (message := program.error(four, data=f"0\n{text}"))
        assert "--from dump" in message
    two = "-e 'record 2 bytes; gray p 12:0'"
    assert "--from dump" in program.error(f"read --from hex {two}", data="05 00")
    assert program.words(f"read --from dump {two}", data="06 00") == ["p", "4"]
    assert "--from dump" in program.error(f"read --from hex {DATAGRAMS}", status=2)


def test_decimal_records(program):
    command = "read --from dec -e 'record 1 byte; gray p 4,0 unwrap'"
    assert program.words(command, data="0\n1\n17\n16\n") == ["p", "0", "1", "2", "3"]
    assert program.words(command, data="-1\n-127\n") == ["p", "2", "1"]
    for text, cause in [
        ("256", "too large"),
        ("-129", "negative"),
        ("1.5", "whole"),
        ("1 2", "not"),
    ]:
        assert cause in program.error(command, data=text)


def test_groups_of_digits_are_one_record_only_if_they_fill_it(program):
    command = "read -e 'record 1 byte; gray p 7:0' --from"
    assert "several numbers" in program.error(f"{command} bin", data="1 1")
    assert program.words(f"{command} bin", data="0000 0110") == ["p", "4"]
    wide = "read -e 'record 4 bytes; gray p 7:0' --from hex"
    assert "several numbers" in program.error(wide, data="100 106")
    assert program.words(wide, data="0100 0006") == ["p", "4"]


def test_a_run_of_bits_ends_between_the_header_and_the_record(program):
    schema = "record 4096 bytes big-endian; frame offset 1; plain x h7:0,32767:32752"
    data = b"\xab\xcd\xef" + bytes(4094)
    assert program.words(f"read -e '{schema}'", data=data) == ["x", str(0xABCDEF)]
