"""`write`: tables to records."""

import random
import subprocess
import zlib
from pathlib import Path

import pytest

PAIR = "write -e 'record 6 bits big-endian; gray a 5:3; gray b 2:0'"
ONE = "write -e 'record 2 bytes; plain a 15:0'"
SERIAL = "write -e 'record 4 bytes big-endian; sync 31:24,7:0 = 0xAA55; gray p 20:8'"


@pytest.mark.parametrize(
    ("arguments", "table", "expected"),
    [
        (PAIR, "a,b\n2,4\n7,2\n", b"\x7a\x30"),
        (f"{PAIR} --to bin", "a,b\n2,4\n7,2\n", b"011110\n100011\n"),
        (f"{PAIR} --to hex", "a,b\n2,4\n0,1\n", b"1E\n01\n"),
        (f"{PAIR} --to dec", "a,b\n2,4\n7,2\n", b"30\n35\n"),
        (f"{PAIR} --to dump", "a,b\n2,4\n7,2\n", b"7A 30\n"),
        (f"{PAIR} --from bin --to dec", "a,b\n010,100\n", b"30\n"),
        (f"{SERIAL} --to dump", "p\n4\n0\n", b"AA 00 06 55\nAA 00 00 55\n"),
        (
            "write -e 'record 2 bits; gray p 1:0 unwrap' --to bin",
            "p\n3\n4\n5\n-1",
            b"10\n00\n01\n10\n",
        ),
        ("write -e 'record 1 byte; parity even 7:0; gray p 6:0'", "p\n5\n", b"\x87"),
        (
            "write -e 'record 9 bytes; plain p 71:60' --to hex",
            "p\n0xABC\n",
            b"ABC" + b"0" * 15 + b"\n",
        ),
        ("write -e 'record 1 byte; plain on 7; plain v 3:0 signed'", "on,v\nTrue,-1\n", b"\x8f"),
        (PAIR, "a,b\n", b""),
    ],
)
def test_known_answers(program, arguments, table, expected):
    assert program.output(arguments, data=table) == expected


@pytest.mark.parametrize(
    "table",
    [
        "b;a\r\n4;2\r\n2;7\r\n",
        "A\tB\n2\t4\n7\t2",
        "t, a, note, b\n0.5, 2, x, 4\n1.5, 7, y z, 2\n",
        '"","a","b"\n"1",2,"4"\n"2",7,"2"\n',
        "# plan\n\na,b\n2,4\n# later\n\n7,2\n\n",
        "A plan\na b\n2 4\n7 2\n",
        "sep=;\na;b\n2,0;4,0\n7,0;2,0\n",
        "a,b\n2.0,0x4\n+7,2\n",
        "boot\nb=4 a=2\nb=2 a=7\n",
        "\ufeffa,b\n2,4\n7,2\n".encode(),
        "a,b\r\n2,4\r\n7,2\r\n".encode("utf-16"),
    ],
)
def test_tables_as_people_save_them(program, table):
    assert program.output(PAIR, data=table) == b"\x7a\x30"


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("a,c\n1,2\n", ["line 1", "'b'"]),
        ("1,2\n3,4\n", ["line 1", "'a'"]),
        ("", ["'a'"]),
        ("a,b\n1,2\n1,x\n", ["line 3", "'b'", "'x'"]),
        ("a,b\n1,x\n1,2\n", ["line 2", "'x'"]),
        ("a,b\nmm,deg\n1,2\n", ["line 2", "--first-line"]),
        ("a,b\n1,2\n1.5,2\n", ["line 3", "fraction"]),
        ("a,b\n1,\n1,2\n", ["line 2", "empty"]),
        ("a,b\n1,2\n1\n", ["line 3"]),
        ("a,b\n1,2\n1,NaN\n", ["line 3", "'NaN'"]),
        ("a=1 b=2\na=1\n", ["line 2", "empty"]),
    ],
)
def test_a_bad_table_is_an_error_and_the_old_output_stays(program, tmp_path, table, words):
    output = tmp_path / "records.bin"
    output.write_bytes(b"old")
    message = program.error(f"{PAIR} -o", output, data=table)
    assert all(word in message for word in words), message
    assert (output.read_bytes(), list(tmp_path.iterdir())) == (b"old", [output])


def test_first_line_passes_over_units(program):
    assert program.output(f"{PAIR} --first-line 3", data="a,b\nmm,deg\n2,4\n7,2\n") == b"\x7a\x30"


@pytest.mark.parametrize(
    ("table", "line"),
    [
        *[
            (f"a;t|1;5|{cell};6|3;7", 3)
            for cell in ("#N/A", "#NV", "#WERT!", "#ССЫЛКА!", "####", "")
        ],
        ("a|1|#SPILL!|3", 3),
        ("a|#¡VALOR!|1|3", 2),
        ("a t|1 5|#NV 6|3 7", 3),
        ("t,a|5,1|#REF,#BEZUG!", 3),
        ("t,a|5,1|#2 left,x|6,3", 3),
        ("a|1||3", 3),
        ("a||1|3", 2),
        ("a||1", 2),
        ("a|#NV|1", 2),
        ("a\r|1\r|\r|# note\r|3", 3),
        ('a|1|""|3', 3),
        ("a,t|1,5|,|3,7", 3),
        ("a\tt|1\t5|\t|3\t7", 3),
        ("a=1|a=|a=3", 2),
        ("a: , t: 4|a: 1, t: 5|a: 3, t: 6", 1),
        ("a=1|a=#NV|a=3", 2),
    ],
)
def test_no_line_below_the_header_is_lost(program, table, line):
    assert f"line {line}:" in program.error(ONE, data=table.replace("|", "\n"))


@pytest.mark.parametrize(
    "table",
    [
        "a|1|3||",
        "a|# note|1|#|#a longer note|// more|#-------|3",
        "a t|1 5|#a longer note|3 7",
        "a,t\r\r|1,5\r\r|3,7\r\r|",
        "a=1|busy|# a=|a=3",
        "# c|" * 1000 + "n,a|#1,1|#2,3",
        "#c|" * 3000 + "n,a|" + "# c|" * 3000 + "#1,1|#2,3",
    ],
    ids=range(7),
)
def test_what_is_plainly_no_row_is_passed_over(program, table):
    assert program.output(ONE, data=table.replace("|", "\n")) == b"\1\0\3\0"


@pytest.mark.parametrize(
    ("options", "table", "words"),
    [
        ("", "a=NaT\na=1\na=3\n", "line 1: 'NaT'"),
        ("", "t,a\n0,1\n1,3,7\n", "line 3: the row has 3 cells"),
        ("--first-line 9", "a\n1\n3\n", "--first-line"),
        ("", "x," * 70_000 + "a\n" + "0," * 70_000 + "1\n", "65,536"),
    ],
    ids=range(4),
)
def test_lines_that_would_give_no_record_or_a_wrong_one(program, options, table, words):
    assert words in program.error(f"{ONE} {options}", data=table)


def test_empty_rows_at_the_end_are_blank_lines(program):
    assert program.output(ONE, data="a,t\n1,5\n,\n,\n") == b"\1\0"


def test_a_value_that_does_not_fit_keeps_the_other_faults_of_its_row(program):
    schema = (
        "frame 2 offset 1 count 1; record 1 byte; parity even h7:0; parity even 7:0;"
        "plain id h7:0; gray v 7:0"
    )
    result = program.run("write -o /dev/null --faults - -e", schema, data="id,v\n1,257\n")
    assert result.stdout.endswith(b",parity range\n")


@pytest.mark.parametrize("value", [8192, 65536, 65540, -1, 2**64, 2**70, -(2**63) - 1])
def test_a_value_out_of_range_is_flagged_and_never_cut(program, tmp_path, value):
    result = program.run(f"{SERIAL} --faults", tmp_path / "faults.csv", data=f"p\n4\n{value}\n")
    assert (result.returncode, result.stdout.hex()) == (3, "aa000655aa000055")
    assert b"1 range fault, at line 3" in result.stderr
    assert (tmp_path / "faults.csv").read_text() == "row,line,faults\n1,3,range\n"


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("gray a 7:0 invert 0x5A", 256),
        ("gray a 8:0 steps 360 wrap zero -100", -1),
        ("gray a 8:0 steps 360 unwrap", 2**63),
        ("plain a 7:0 signed zero 3 as i64", 2**70),
    ],
)
def test_a_value_that_its_type_cannot_hold_is_zeros_with_any_option(program, column, value):
    schema = f"record 13 bits; {column}; parity odd 12:0"
    result = program.run(f"write --to hex -e '{schema}'", data="a\n" + f"{value}\n" * 5000)
    assert (result.returncode, result.stdout) == (3, b"1000\n" * 5000)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("write", "--schema"),
        ("write -e 'record 1 byte; frame offset 2; gray p 3:0'", "varying length"),
        ("write --to hex -e 'record 1 byte; frame 2 offset 1 count 1; gray p 3:0'", "no frame"),
        ("write -e 'record 1 byte; index i'", "no gray or plain column"),
        ("write -e 'record 9 bytes; gray p 3:0' --to dec", "--to hex"),
        (f"{PAIR} -o records.npy", "not a .npy file"),
    ],
)
def test_bad_usage(program, arguments, words):
    assert words in program.error(arguments, status=2)


@pytest.mark.parametrize(
    ("schema", "size"),
    [
        ("record 13 bits big-endian; index i; gray a 12:4 signed; plain b 0:3", 13 * 4000),
        ("record 6 bytes reversed-bits; gray a 47:24,3:0 invert 5; plain b 23:4 zero 9", 6 * 9000),
        ("record 20 bytes; plain a 159:96; gray b 95:32 signed; gray c 31:0 unwrap", 20),
    ],
)
def test_what_read_prints_gives_the_records_back(program, schema, size):
    records = random.Random(size).randbytes(size)
    table = program.output(f"read -e '{schema}'", data=records)
    assert program.output(f"write -e '{schema}'", data=table) == records
    for notation in ("dump", "hex", "bin"):
        text = program.output(f"write -e '{schema}' --to {notation}", data=table)
        assert program.output(f"read -e '{schema}' --from {notation}", data=text) == table


@pytest.mark.parametrize(
    ("start", "line"),
    [(b"a,b\n", b"2,4\n"), (b"", b"# note\n"), (b"A plan\n", b"#c\n"), (b"a,b\n", b"# note\n")],
)
def test_a_long_pipe_takes_no_more_memory_than_a_short_one(program, start, line):
    def peak_after(rows):
        with program.start(PAIR, stdout=subprocess.DEVNULL) as process:
            process.stdin.write(start)
            for _ in range(rows // 10_000):
                process.stdin.write(line * 10_000)
            with open(f"/proc/{process.pid}/status") as status:
                return next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))

    if not Path("/proc/self/status").exists() or "sanitize" in program.command[-1]:
        pytest.skip("the program's memory cannot be seen here")
    assert peak_after(1_000_000) < peak_after(200_000) + 1024


def test_a_crc_of_a_signed_angle_is_that_of_zlib(program):
    schema = "record 6 bytes; crc 0:47 poly 0x104C11DB7 init 0xFFFFFFFF invert 0xFFFFFFFF;"
    schema += "gray a 8:0 steps 360 zero 90 signed wrap"
    places = [(degrees + 90) % 360 + 76 for degrees in range(-180, 180)]
    codes = [(place ^ place >> 1).to_bytes(2, "little") for place in places]
    records = b"".join(code + zlib.crc32(code).to_bytes(4, "little") for code in codes)
    table = "a\n" + "".join(f"{degrees}\n" for degrees in range(-180, 180))
    assert program.output("write -e", schema, data=table) == records
    assert program.output("read -e", schema, data=records).decode() == table
