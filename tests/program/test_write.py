"""`write`: tables to records."""

import random
import subprocess
from pathlib import Path

import pytest

PAIR = "write -e 'record 6 bits big-endian; gray a 5:3; gray b 2:0'"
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


def test_a_row_of_empty_cells_is_mentioned(program):
    result = program.run(PAIR, data="a,b\n2,4\n,\n7,2\n")
    assert (result.returncode, result.stdout) == (0, b"\x7a\x30")
    assert b"line 3: warning" in result.stderr


@pytest.mark.parametrize("value", [8192, 65536, 65540, -1, 2**64, 2**70, -(2**63) - 1])
def test_a_value_out_of_range_is_flagged_and_never_cut(program, tmp_path, value):
    result = program.run(f"{SERIAL} --faults", tmp_path / "faults.csv", data=f"p\n4\n{value}\n")
    assert (result.returncode, result.stdout.hex()) == (3, "aa000655aa000055")
    assert b"1 range fault, at line 3" in result.stderr
    assert (tmp_path / "faults.csv").read_text() == "row,line,faults\n1,3,range\n"


def test_a_field_that_fills_its_type_is_zeros_too(program):
    result = program.run("write -e 'record 1 byte; gray p 7:0 invert 0x5A'", data="p\n256\n")
    assert (result.returncode, result.stdout) == (3, b"\0")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("write", "--schema"),
        ("write -e 'record 1 byte; frame offset 2; gray p 3:0'", "frames cannot be written"),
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


def test_a_long_pipe_takes_no_more_memory_than_a_short_one(program):
    def peak_after(rows):
        with program.start(PAIR, stdout=subprocess.DEVNULL) as process:
            process.stdin.write(b"a,b\n")
            for _ in range(rows // 10_000):
                process.stdin.write(b"2,4\n" * 10_000)
            with open(f"/proc/{process.pid}/status") as status:
                return next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))

    if not Path("/proc/self/status").exists() or "sanitize" in program.command[-1]:
        pytest.skip("the program's memory cannot be seen here")
    assert peak_after(3_000_000) < peak_after(300_000) + 1024
