"""A schema on a table's column: read --column."""

import random

import pytest

WORD = "-e 'record 2 bytes; gray p 11:0; plain k 15:12'"
PAIR = "--column a --column b -e 'record 1 byte; channels 2; gray p 7:0; index i'"


def lines(text):
    return (text.replace("|", "\n") + "\n").encode()


@pytest.mark.parametrize(
    ("options", "text", "expected"),
    [
        (f"--column w {WORD}", "t;w|0,5;4102", "t;w;p;k|0,5;4102;4;1"),
        (f"--column 2 {WORD}", "0.5 4102|1.5 7", "0.5 4102 4 1|1.5 7 5 0"),
        (f"--column w {WORD}", "t,w|0,-32762", "t,w,p,k|0,-32762,4,8"),
        (f"--column w --from hex {WORD}", "w,t|16#1006,0", "w,t,p,k|16#1006,0,4,1"),
        (f"--column w --from bin {WORD}", "t,w|0,0110", "t,w,p,k|0,0110,4,0"),
        (
            f"--column w {WORD}",
            "t,w,n|0,,a|1,6|# a gap||2,7,b",
            "t,w,n,p,k|0,,a,,|1,6,,4,0|# a gap||2,7,b,5,0",
        ),
        (
            f"--column w {WORD}",
            'Run one|t,w|s,raw|"a,b","6"',
            'Run one|t,w,p,k|s,raw,,|"a,b","6",4,0',
        ),
        (
            "--column w -e 'record 1 byte; keep 7 = 0; gray p 1:0 unwrap'",
            "t,w|0,3|1,128|2,2|3,0",
            "t,w,p|0,3,2|1,128,|2,2,3|3,0,4",
        ),
        (PAIR, "b,a|6,7|,5|5,4", "b,a,p[0],p[1],i|6,7,5,4,0|,5,,,|5,4,7,6,1"),
        ("--column w -e 'record 1 byte; gray p 7:0'", "t=1 w=6", "t=1 w=6 p=4"),
    ],
)
def test_the_schemas_columns_end_each_row(program, options, text, expected):
    assert program.output(f"read {options}", data=lines(text)) == lines(expected)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_long_table_in_place(program, tmp_path, encoding):
    rng = random.Random(1)
    rows = [(rng.randrange(4096), rng.randrange(16)) for _ in range(50_000)]
    cells = [f"µ;{k << 12 | p ^ p >> 1}" for p, k in rows]
    path = tmp_path / "log.csv"
    path.write_bytes("".join(f"{row}\r\n" for row in ["t;w", *cells]).encode(encoding))
    program.output(f"read --column w {WORD} -o", path, path)
    expected = ["t;w;p;k", *(f"{cell};{p};{k}" for cell, (p, k) in zip(cells, rows, strict=True))]
    assert path.read_bytes() == "".join(f"{row}\r\n" for row in expected).encode(encoding)


def test_faults_are_listed_by_their_lines(program, tmp_path):
    command = "read --column w -e 'record 1 byte; check 7 = 0; gray p 3:0'"
    table = lines("t,w|0,6|1,xx|2,134")
    assert "line 3: 'xx'" in program.error(command, data=table)
    result = program.run(f"{command} --keep-going --faults", tmp_path / "faults", data=table)
    assert (result.returncode, result.stdout) == (3, lines("t,w,p|0,6,4|1,xx,|2,134,4"))
    assert (tmp_path / "faults").read_text() == "row,line,faults\n,3,number\n1,4,status\n"


@pytest.mark.parametrize(
    ("options", "text", "status", "cause"),
    [
        (f"--column w {WORD}", "t,w|0,65536", 1, "too large"),
        (f"--column w {WORD}", "t,w|0,6|1,2,3", 1, "3 cells"),
        (f"--column w {WORD}", "t=1 w=6", 1, "log with labels"),
        (f"--column w {WORD}", "p,w|0,6", 1, "'p' already"),
        (f"--column a --column b {WORD}", "a,b|0,6", 2, "channels"),
        (PAIR.replace("--column b", ""), "a,b|0,6", 2, "channels"),
        (f"--column w --to npy {WORD}", "t,w|0,6", 2, "--column"),
        ("--column w -e 'frame offset 1; record 1 byte; plain u h0'", "t,w|0,6", 2, "frame"),
    ],
)
def test_refusals(program, options, text, status, cause):
    assert cause in program.error(f"read {options}", data=lines(text), status=status)
