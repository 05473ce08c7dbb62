"""Logs whose values have labels, in lines of any shape."""

import pytest


def lines(text):
    """| stands for a line break. <6> is a Gray code in the input, and its value in the output."""
    return text.replace("|", "\n") + "\n"


def coded(text):
    return lines(text).replace("<", "").replace(">>", "\0").replace(">", "").replace("\0", ">")


def plain(text):
    return coded(text.replace("<6>", "4").replace("<7>", "5").replace("<5>", "6"))


@pytest.mark.parametrize(
    ("columns", "text"),
    [
        ("pos", "pos: <6>|temp: 20|pos: <7>"),
        ("pos", "pos: <6> temp: 20|temp: 20 pos: <7>"),
        ("x y", "x: <6>|y: <7>|x: <5>"),
        ("x y", "x: <6>|x: <7>|x: <6>|y: <5>"),
        ("pos", "12:00:00.123 ->> pos:<6>,temp:20"),
        ("pos", "pos=<6>|pos=<6>,err=1|pos=<6>,err=1"),
        ("1", "pos=<6>|pos=<6>,err=1|pos=<6>,err=1"),
        ("pos", "boot 2.1|waiting for pos sensor|pos: ready|try 1 of 3|pos: <6>|ok|pos: <7>"),
        ("pos", "pos = <6>|5 retries|6 retries|pos = <7>"),
        ("pos", "Sensors: temp, pos, speed|pos: <6>, temp: 20|temp: 21, pos: <7>"),
        ("pos", "xpos=1 pos_max=2 motor.pos=3 z-pos=3 pos=<6>|repos: 3|POS=<7>"),
        ("pos", '{"t": 1.5, "pos": <6>}|{"pos":"<7>"}|' + "{'pos': <5>, 'a': 1}"),
        ("pos", "\x1b[32mI (312) pos: pos=<6>\x1b[0m|\x1b[1mpos\t=\t<7>\x1b[0m"),
        ("pos", "[1.5] (pos=<6>) ok|at pos: <7>.|GET /?pos=<5>&t=3|pos=, t=1|pos: t: 3"),
        ("pos", 'pos=<6> said "hi|pos=<7>|#12 pos=<5>|Encoder::pos::read 5'),
        ("pos", "pos=<6>"),
        ("'Motor pos'", "Motor pos: <6>, temp: 20|temp: 20, motor pos: <7>"),
        ("2", "t=0 g=<6>|g=<7> t=on|reset"),
        ("1 2", "x=<6> x=<7>|x=<6> x=<7>|x=<5>"),
        ("1 g", "<6>,g=<7>|<7>,g=<6>|done"),
    ],
)
def test_a_label_is_found_in_each_line_on_its_own(program, columns, text):
    names = [columns] if "'" in columns else columns.split()
    options = "".join(f" --column {name}" for name in names)
    assert program.output(f"decode{options}", data=coded(text)).decode() == plain(text)


def test_a_header_goes_before_labels_in_its_cells(program):
    for text in ("t,pos,note|0,<6>,pos=1|1,<7>,pos=2", "t pos note|0 <6> pos=1|1 <7> pos=2"):
        assert program.output("decode --column pos", data=coded(text)).decode() == plain(text)


def test_a_label_in_a_code_page_goes_by_its_number(program):
    text = "Größe=<6>|Größe=<7>"
    assert "its number" in program.error("decode --column Größe", data=coded(text).encode("cp1252"))
    result = program.output("decode --column 1", data=coded(text).encode("cp1252"))
    assert result == plain(text).encode("cp1252")


def test_a_label_in_a_comment_is_left(program):
    text = "pos=<6>|# pos=7|pos=<7>|// pos=7"
    assert program.output("decode --column pos", data=coded(text)).decode() == plain(text)


@pytest.mark.parametrize(
    ("column", "text", "causes"),
    [
        ("pos", "pos=<6>|target pos=9, pos=<7>", ["line 2", "more than once"]),
        ("pos", "pos=<7> pos=5", ["line 1", "more than once"]),
        ("2", "t=0 g=<6>|t=1 g=<7>|t=2 h=7", ["line 3", "no label 'g'"]),
    ],
)
def test_values_that_would_be_left_are_doubts(program, column, text, causes):
    message, output = program.doubt(f"decode --column {column}", coded(text))
    assert output.decode() == plain(text)
    assert [cause for cause in causes if cause not in message] == []


@pytest.mark.parametrize(
    ("options", "text", "cause"),
    [
        ("--column pos", "pos=6|pos=7|pos=6.5", "line 3: '6.5' is a fraction"),
        ("--column pos", "pos=6,5 t=1", "line 1: '6,5' is a fraction"),
        ("--column pos", "pos=NaN|pos=7", "line 1: 'NaN'"),
        ("--column pos", "pos=6|pos=7|pos: timeout", "--keep-going"),
        ("--column pos --column y", "pos=6|pos=7", "no column 'y'"),
        ("--column pos --column POS", "pos=6|pos=7", "same cell"),
        ("--column pos", "xpos=6|xpos=7", "no column 'pos'"),
    ],
)
def test_logs_that_are_refused(program, options, text, cause):
    assert cause in program.error(f"decode {options}", data=lines(text))
