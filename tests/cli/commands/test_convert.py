"""Raw records, layouts, sequences and the command line."""

import array
import os
import random
import struct

import pytest


def gray(value):
    return value ^ value >> 1


def test_captures(program, capture):
    path, bits, shift, rows = capture
    values = program.output(f"decode --bits {bits} --shift {shift}", path)
    positions = array.array(
        "q", program.output(f"decode --bits {bits} --shift {shift} --unwrap", path)
    )
    assert len(values) == len(positions) == path.stat().st_size
    assert [(i, values[i], positions[i] - positions[0]) for i, _, _ in rows] == rows


@pytest.mark.parametrize(("bits", "code"), [(8, "B"), (16, "H"), (32, "I"), (64, "Q")])
def test_whole_words_across_many_reads(program, bits, code):
    rng = random.Random(bits)
    values = [rng.getrandbits(bits) for _ in range(150_001)]
    plain = struct.pack(f"<{len(values)}{code}", *values)
    coded = struct.pack(f"<{len(values)}{code}", *map(gray, values))
    assert program.output(f"encode --bits {bits}", data=plain) == coded
    assert program.output(f"decode --bits {bits} - -o -", data=coded) == plain
    assert program.output(f"decode --bits {bits}") == b""


@pytest.mark.parametrize(
    ("layout", "record", "value"),
    [
        ("--bits 12", "0500", "6"),
        ("--bits 13 --shift 2 --big-endian", "0014", "6"),
        ("--bits 24 --word-bytes 3", "001800", "4096"),
        ("--bits 24 --signed", "0000c000", "-8388608"),
        ("--bits 9 --steps 360", "6a01", "359"),
        ("--bits 12 --zero 2048", "0000", "-2048"),
        ("--bits 4 --zero -0x10", "05", "22"),
        ("--bits 9 --steps 360 --zero 350 --wrap", "6a01", "9"),
        ("--bits 7 --zero -1 --wrap", "40", "0"),
        ("--bits 8 --invert 0xFF", "f8", "5"),
        ("--bits 8 --reversed-bits", "a0", "6"),
        ("--bits 8 --word-offset 1 --stride 3", "000500", "6"),
        ("--bits 4 --status-mask 0xC0 --status-ok 0b1000_0000", "85", "6"),
        ("--bits 7 --parity-mask 0xFF", "87", "5"),
        ("--bits 9 --parity-mask 0x81FF --odd-parity --big-endian --reversed-bits", "01a0", "6"),
    ],
)
def test_layout_options_both_ways(program, layout, record, value):
    records = bytes.fromhex(record) * 3
    assert program.words(f"decode {layout} --to dec", data=records) == [value] * 3
    assert program.output(f"encode {layout} --from dec --to raw", data=f"{value}\n" * 3) == records


def test_a_large_file_is_read_ahead_in_order(program, tmp_path):
    values = random.Random(1).randbytes(3_000_001)
    records = bytearray(3 * len(values) - 1)  # the last ends with its word
    records[1::3] = values.translate(bytes(map(gray, range(256))))
    path = tmp_path / "capture"
    path.write_bytes(records)
    layout = "decode --bits 8 --word-offset 1 --stride 3"
    assert program.output(layout, path) == values
    assert "offset 9000001" in program.error(f"{layout} --skip 1", path)


def test_a_failed_write_ends_the_reading_ahead(program, tmp_path, full_disk):
    (tmp_path / "capture").write_bytes(bytes(9_000_000))
    assert "No space" in program.error("decode --bits 8", tmp_path / "capture", "-o", full_disk)


def test_types_are_little_endian_and_narrowest_by_default(program):
    assert program.output("decode --bits 4 --shift 8", data=b"\0\5") == b"\6"
    assert program.output("decode --bits 8 --zero 1", data=b"\0") == b"\xff\xff"
    assert program.output("decode --bits 8 --type i32", data=b"\5") == b"\6\0\0\0"
    assert program.output("encode --bits 8 --type u16", data=b"\6\0") == b"\5"


def test_text_formats_are_as_wide_as_the_field(program):
    assert program.words("decode --bits 12 --to hex", data=b"\x0e\0") == ["00B"]
    assert program.words("decode --bits 5 --to bin", data=b"\5") == ["00110"]
    assert program.words("decode --bits 8 --zero 16 --to hex", data=b"\5") == ["-0A"]


def test_skip_and_a_last_record_that_ends_with_its_word(program):
    assert program.output("decode --bits 8 --stride 4 --skip 3", data=b"HDR\5...\4") == b"\6\7"
    assert "offset 2" in program.error("decode --bits 8 --skip 3", data=b"HD")


def test_a_partial_record_gives_its_offset(program):
    result = program.run("decode --bits 32 --skip 1", data=bytes(11))
    assert (result.returncode, result.stdout) == (1, bytes(8))
    assert b"offset 9" in result.stderr


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_text_is_not_taken_for_raw(program, encoding):
    text = "12\r\n34\r\n".encode(encoding)
    assert "--from" in program.error("decode --bits 8", data=text)
    assert len(program.output("decode --bits 8 --from raw", data=text)) == len(text)


def test_flagged_records_are_converted_and_summed_up(program):
    records = bytearray(300_000)
    records[200_000] = records[250_000] = 0x80
    records[7] = 0x40
    result = program.run(
        "decode --bits 4 --status-mask 0x80 --parity-mask 0x4F", data=bytes(records)
    )
    assert (result.returncode, result.stdout) == (3, bytes(300_000))
    assert b"2 status faults, the first at record 200000" in result.stderr
    assert b"1 parity fault, at record 7" in result.stderr


def test_a_counter_with_long_gaps(program):
    counts = bytes.fromhex("5600 f6d2 9624")
    positions = program.words("decode --bits 16 --unwrap --forward --to dec", data=counts)
    assert positions == ["100", "40100", "80100"]


def test_unwrap_flags_jumps(program):
    codes = bytes(map(gray, [14, 15, 0, 1, 5]))
    result = program.run("decode --bits 4 --unwrap --max-step 2 --to dec", data=codes)
    assert (result.returncode, result.stdout.split()) == (3, b"14 15 16 17 21".split())
    assert b"jump fault, at record 4" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "command"),
        ("transcode", "transcode"),
        ("decode", "--bits"),
        ("decode --bits 0", "--bits"),
        ("decode --bits 65", "--bits"),
        ("decode --bits x", "--bits"),
        ("decode --bits 8 --shift -1", "--shift"),
        ("decode --bits 8 --shift 4294967296", "--shift"),
        ("decode --bits 9 --steps 720", "steps"),
        ("decode --bits 8 --type i8", "--type"),
        ("decode --bits 8 --type f32", "--type"),
        ("decode --bits 64 --zero 1", "--zero"),
        ("decode --bits 8 --stride 99999999", "limit"),
        ("decode --bits 8 --max-step 1", "--unwrap"),
        ("decode --bits 8 --odd-parity", "--parity-mask"),
        ("decode --bits 8 --backend altivec", "scalar"),
        ("decode --column 0", "--column"),
        ("decode --column 1 --to raw", "--to"),
        ("decode --from dec --skip 1", "--skip"),
        ("encode --bits 8 --unwrap", "--unwrap"),
        ("decode --bits 8 --steps 200 --signed", "only with wrap"),
        ("decode --from hex --to hex --scale 2", "--to dec"),
        ("decode --from dec --scale 1/0", "--scale"),
        ("decode --from dec --separator ,", "--column"),
        ("decode --column 1 --separator ab", "--separator"),
        ("decode --column 1 --first-line 0", "from 1"),
        ("decode --bits 8 --keep-going", "for text"),
        ("sequence", "--bits"),
        ("sequence --bits 3 --first 8", "--first"),
    ],
)
def test_bad_usage(program, arguments, cause):
    assert cause in program.error(arguments, status=2)


def test_backends_help_and_version(program):
    assert program.words("backends").count("active") == 1
    assert program.words("backends --backend scalar")[:2] == ["scalar", "active"]
    wrong = {**os.environ, "SIMDGRAY_BACKEND": "altivec"}
    assert "SIMDGRAY_BACKEND" in program.error("backends", status=2, env=wrong)
    assert b"Examples:" in program.output("--help")
    assert b"--status-mask" in program.output("decode --help")
    assert program.words("--version")[0] == "simdgray"


def test_sequences(program):
    assert program.output("sequence --bits 3") == b"000\n001\n011\n010\n110\n111\n101\n100\n"
    assert program.words("sequence --bits 3 --first 6") == ["101", "100"]
    assert program.words("sequence --bits 2 --first 3 --count 3 --to dec") == ["2", "0", "1"]
    assert program.words("sequence --bits 3 --count 0") == []
    assert program.words(f"sequence --bits 64 --first {2**64 - 1} --to hex") == ["8" + "0" * 15]
    expected = struct.pack("<16384H", *map(gray, range(16384)))
    assert program.output("sequence --bits 14 --to raw") == expected
