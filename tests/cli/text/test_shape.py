"""The rule that finds a table's separator and first row of data, and the check on it."""

import time

import pytest


def lines(text):
    return (text.replace("|", "\n") + "\n").encode()


@pytest.mark.parametrize(
    ("options", "text", "expected"),
    [
        ("--column 2", "raw: 6|raw: 7", "raw: 4|raw: 5"),
        ("--column 2 --first-line 1", "raw: 6|raw: 7", "raw: 4|raw: 5"),
        ("--column raw", "raw: 6|raw: 7", "raw: 4|raw: 5"),
        (
            "--from hex --column 4",
            "can0 181 [1] 06|can0 181 [1] 07",
            "can0 181 [1] 04|can0 181 [1] 05",
        ),
        ("--bit-columns 2,4", "a: 0 b: 0|a: 0 b: 1", "a: 0 b: 0 0|a: 0 b: 1 1"),
        ("--from hex --column 2", "0 F1|1 FB", "0 A1|1 AD"),
        ("--column 1", "24 ok|28 ok", "16 ok|23 ok"),
        ("--from hex --column 2", "gray 5F", "gray 6A"),
        # Quotes hide separators.
        ("--column 2", '0 6 "1,2,3"|1 7 "1,2,3"', '0 4 "1,2,3"|1 5 "1,2,3"'),
        ("--column 2", "0 6 'a;2'|1 7 'a;2'", "0 4 'a;2'|1 5 'a;2'"),
        ("--column 3", '0,m="1,2,3",6|1,m="1,2,3",7', '0,m="1,2,3",4|1,m="1,2,3",5'),
        ("--column 2", "'01,6,'02|'03,7,Bob's|5\",6,2\"", "'01,4,'02|'03,5,Bob's|5\",4,2\""),
        # Blanks in headings
        ("--column pos", "Time (s)   pos   v|0.1   6   9", "Time (s)   pos   v|0.1   4   9"),
        ("--column pos", "Time [s] pos|0.1 6", "Time [s] pos|0.1 4"),
        ("--column 'Enc pos'", "Run time  Enc pos|0.1  6", "Run time  Enc pos|0.1  4"),
        # Labels on the cells
        ("--from bin --column g", "t=0 g=0110", "t=0 g=0100"),
        ("--column g", "t=0, g=6|g=7, t=1|u=3, t=2, G: 5", "t=0, g=4|g=5, t=1|u=3, t=2, G: 6"),
        ("--column x --column y", "x=6 y=7|y=6 x=7", "x=4 y=5|y=4 x=5"),
        ("--bit-columns A,B", "A:0,B:1", "A:0,B:1,value:1"),
        ("--column 1", "Samples: 2|6|7", "Samples: 2|4|5"),
        ("--bit-columns A,B", "A,B|TRUE,false", "A,B,value|TRUE,false,3"),
        ("--bit-columns 1,2", "True,true|false,TRUE", "True,true,2|false,TRUE,1"),
        ("--from hex --column 1", "32 raw: 0|E1 raw: 1", "23 raw: 0|BE raw: 1"),
        # Settings above the table
        ("--column 2", "Rate: 100|Gain: 2|t,pos|0,6", "Rate: 100|Gain: 2|t,pos|0,4"),
        ("--column 2", "Started 2026-03-01|up 6|down 7", "Started 2026-03-01|up 4|down 5"),
        ("--column 2", "Rate,9|t,pos|0,6", "Rate,9|t,pos|0,4"),
        ("--column 2", "0,6|reset|1,7", "0,4|reset|1,5"),
        # Options are final.
        ("--column 2 --first-line 1", "t,pos|0,6", "t,pos|0,4"),
        ("--from bin --column 3 --first-line 1", "# 40 0110|# 50 0111", "# 40 0100|# 50 0101"),
        ("--from bin --first-line 1", "# 0110|# 0111", "0100|0101"),
        ("--column 2 --first-line 1", "Run 6|0 7", "Run 4|0 5"),
        ("--column 2 --first-line 2", "Run 6|0 7", "Run 6|0 5"),
        (
            "--column 2 --from hex --bits 8",
            "Device;ABC|2026-03-01, 08",
            "Device;ABC|2026-03-01, 0F",
        ),
        ("--column 2 --separator space", "a,1 6|b;2 7", "a,1 4|b;2 5"),
        ("--from bin --bits 4 --reversed-bits --to dec", "0110|1110|01100000", "4|5|4"),
    ],
)
def test_shapes_that_are_read_in_silence(program, options, text, expected):
    assert program.output(f"decode {options}", data=lines(text)) == lines(expected)


@pytest.mark.parametrize(
    ("options", "text", "expected", "causes"),
    [
        ("--column 2", "Run 3|0 6|1 7", "Run 3|0 4|1 5", ["line 1", "--first-line 1"]),
        ("--column pos", "0,7|t,pos|0,6", "0,7|t,pos|0,4", ["line 1", "--first-line 3"]),
        ("--column 2", "#1,7|2,6|3,6", "#1,7|2,4|3,4", ["line 1", "--first-line 1"]),
        ("--column 1", "12 samples|6|7", "12 samples|4|5", ["line 1", "a number in the column"]),
        ("--column 1", "6|6,x|6,x", "6|4,x|4,x", ["line 1"]),
        ("--column 1", "6,x|6|6", "6,x|4|4", ["line 1"]),
        ("--column pos", "t,pos|0,6|1,7|Total,2", "t,pos|0,4|1,5|Total,3", ["line 4", "'Total'"]),
        ("--column pos", "t,pos|0,6|1,7|,2|2", "t,pos|0,4|1,5|,3|2", ["line 4", "nothing"]),
        ("--column 1", "6 0.5|7 1.0|2 sum", "4 0.5|5 1.0|3 sum", ["line 3", "'sum'"]),
    ],
)
def test_a_row_in_doubt_is_an_error(program, options, text, expected, causes):
    message, output = program.doubt(f"decode {options}", lines(text))
    assert output == lines(expected)
    assert [cause for cause in causes if cause not in message] == []


def test_refusals_name_the_way_on(program):
    for text in ("Enc time pos v|0.1 6 9", "Enc time pos|0.1 6"):
        assert "the column's number" in program.error("decode --column pos", data=lines(text))
    assert "VCD" in program.error("decode --from bin", data="$date\n today\n$end\n$timescale\n")
    options = "decode --from bin --bits 12 --reversed-bits"
    assert "gray value 0:11" in program.error(options, data="011000000000\n")


def test_comments_do_not_count_towards_the_limit(program):
    table = "#note\n" * 3000 + "0,{}\n"
    assert program.output("decode --column 2", data=table.format(6)).decode() == table.format(4)


def test_a_column_may_be_empty_for_long(program):
    table = "t,pos\n" + "1,\n" * 3000
    for column in ("pos", "2"):
        options = f"decode --column {column}"
        assert program.output(options, data=table + "2,6\n").decode() == table + "2,4\n"
        assert "line 2: no row has a number" in program.error(options, data=table)


def test_a_row_without_the_separator_or_a_number_is_refused(program):
    for column in ("1", "a", "b"):
        error = program.error(f"decode --column {column}", data="a,b\nxyz\n")
        assert "line 2: " in error


def test_headings_may_end_with_a_row_that_lacks_the_separator(program):
    headings = "pos\n\ns\n,os\n\ns\n"
    for rest, expected in ((",", ","), ("6,x", "4,x")):
        output = program.output("decode --column 1", data=headings + rest)
        assert output.decode() == headings + expected


@pytest.mark.parametrize("text", ["Run 3 left|2026 12 20||t,pos|0,6", "left 6|right 7|up 5|up 4"])
def test_the_result_does_not_depend_on_how_the_text_arrives(program, text):
    text = lines(text).replace(b"\n", b"\r\n")
    with program.start("decode --column 2") as process:
        for at in range(len(text)):
            process.stdin.write(text[at : at + 1])
            time.sleep(0.002)
        assert process.communicate()[0] == program.output("decode --column 2", data=text)
