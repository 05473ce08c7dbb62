"""Lists of numbers and table columns, as other tools save them."""

import random

import pytest

# Gray codes and their values, worked out by hand.
CODES = ["5", "1234", "0"]
VALUES = ["6", "1891", "0"]


def saved(text, encoding):
    """With the byte-order mark that Python leaves out of big-endian text."""
    return ("\ufeff" * (encoding == "utf-16-be") + text).encode(encoding)


@pytest.mark.parametrize(
    "text",
    [
        "5\n1234\n0\n",
        "5\r\n1234\r\n0",
        "5\r1234\r0\r",
        "\n  5 \n\n\t1234\u00a0\n0\n\n",
        '"5"\n" 1234 "\n+0\n',
        "# logger 2\n5\n# gap\n1234\n0\n",
        "0x5\n0b100_1101_0010\n-0\n",
        "2#0101\nW#16#4d2\n8#0\n",
        "5.0\n1234,000\n0.\n",
        "5.000000e+00\n1.234E+03\n0e0\n",
        "5;;\n1234;;\n;;\n0;;\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_lists(program, text, encoding):
    assert program.output("decode --from dec", data=saved(text, encoding)) == b"6\n1891\n0\n"


def test_a_title_above_a_list_is_left_out_with_a_warning(program):
    result = program.run("decode --from dec", data="Run 3, left axis\nADC\n5\n")
    assert (result.returncode, result.stdout) == (0, b"6\n")
    assert b"line 3: warning" in result.stderr


TABLES = [
    "t,Pos\n1,{}\n2,{}\n3,{}\n",
    "t;Pos;x\r\n1,5;{};a,b\r\n2,5;{};\r\n3,5;{};c",
    "t\tPos\n1\t{}\n\n2\t\n\t\n2\t{}\n3\t {} \n",
    't,"Pos",note\n"a,""b""\n7,8","{}",5" pipe\n2, " {} ","\r\n"\n3,{},\n',
    "Run 3; left, fast\n# exported, today\n\nt,POS\n1,{}\n# a gap, of 5\n#2,{}\n3,{}\n",
    "Pos\nTitle,,\n,,\nt, pos ,x\n1,{},007\n2,{},1E+20\n3,{},=A1\n",
    "sep=;\nGrö\u00dfe;Pos\n\u00b5;{}\n\u00e9;{}\n\u00ff;{}\n",
    "#rate,100\nid,Pos\n#1,{}\n#2,{}\n#3,{}\n",
    "# t,Pos\n1,{}\n2,{}\n3,{}\n",
    "t,Pos\n[s],[deg]\n1,{}\n2,{}\n3,{}\n",
]


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("column", ["Pos", "2"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_all_but_the_column_is_kept_byte_for_byte(program, table, column, encoding):
    coded, plain = (saved(table.format(*cells), encoding) for cells in (CODES, VALUES))
    assert program.output(f"decode --column {column}", data=coded) == plain
    assert program.output(f"encode --column {column}", data=plain) == coded


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Größe", "utf-8"), ("угол", "utf-16")],
)
def test_names_beyond_ascii(program, name, encoding):
    wanted = name.title().swapcase().replace("SS", "ß")
    table = f"t,{name}\n{name},{{}}\n"
    converted = program.output(f"decode --column {wanted}", data=table.format(5).encode(encoding))
    assert converted == table.format(6).encode(encoding)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Größe", "cp1252"), ("угол", "cp1251"), ("表", "cp932")]
)
def test_a_heading_in_a_code_page_goes_by_its_number(program, name, encoding):
    coded, plain = (f"t,{name}\n{name},{value}\n".encode(encoding) for value in (5, 6))
    assert "its number" in program.error(f"decode --column {name}", data=coded)
    assert program.output("decode --column 2", data=coded) == plain


def test_utf16_keeps_surrogates_paired_or_not(program):
    def table(value):
        rows = f"\U0001f600\udc00\ud800,{value}\n" * 30_000
        return f"a,b\n{rows}\ud800,".encode("utf-16", "surrogatepass")

    assert program.output("decode --column b", data=table(5)) == table(6)


def test_a_long_table_is_unwrapped_across_reads(program):
    positions = range(0, 7 * 60_000, 7)
    codes = [p % 256 ^ p % 256 >> 1 for p in positions]
    coded, plain = ("p,q\r\n" + "".join(f'{x},"\r\n"\r\n' for x in xs) for xs in (codes, positions))
    assert program.output("decode --bits 8 --unwrap --column p", data=coded) == plain.encode()
    assert "line 120002" in program.error("decode --column p", data=coded + "x,\r\n")


def test_one_column_with_decimal_commas(program):
    for column in ("pos", "1"):
        assert program.output(f"decode --column {column}", data="pos\n5,0\n") == b"pos\n6\n"
        assert "fraction" in program.error(f"decode --column {column}", data="pos\n5,5\n")


def test_the_separator_tells_the_decimal_mark(program):
    assert program.output("decode --column b", data="a,b\n1,5.000\n") == b"a,b\n1,6\n"
    assert program.output("decode --column b", data="a;b\n1;5,000\n") == b"a;b\n1;6\n"
    assert "thousands" in program.error("decode --column b", data="a;b\n1;5.000\n")


def test_64_bits_stay_exact(program):
    value = 2**64 - 2
    assert program.words("encode --from dec", data=f"{value}.0") == [str(2**63 + 1)]
    assert program.words("decode --from dec", data=str(2**63 + 1)) == [str(value)]


def test_formats(program, tmp_path):
    assert program.words("decode --from hex", data="00ff\n0b11\n0xF\n") == ["00AA", "0DE1", "A"]
    assert program.words("decode --from bin --to dec", data="0110\n") == ["4"]
    assert program.words("decode --from dec --to bin", data="0110\n") == ["0" * 57 + "1001011"]
    assert program.words("decode --from hex --bits 13 --shift 2", data="0014") == ["0006"]
    path = tmp_path / "LOG.TXT"
    path.write_text("5\n")
    assert program.words("decode", path) == ["6"]


def test_binary_keeps_any_width(program):
    rng = random.Random(1)
    numbers = [(rng.getrandbits(width), width) for width in (1, 4, 63, 64, 65, 3, 128, 129, 5000)]
    numbers.append((1, 70))
    plain = [f"{n:0{width}b}" for n, width in numbers]
    coded = [f"{n ^ n >> 1:0{width}b}" for n, width in numbers]
    assert program.words("encode --from bin", data="\n".join(plain)) == coded
    assert program.words("decode --from bin", data="\n".join(coded)) == plain
    assert program.words("decode --from bin --to hex", data="1" + "0" * 67) == ["F" * 17]


def test_binary_digits_give_the_cycle(program):
    assert program.words("decode --from bin --unwrap --to dec", data="11\n10\n00\n") == [
        "2",
        "3",
        "4",
    ]
    assert program.words("decode --from bin --signed --to dec", data="100\n") == ["-1"]


@pytest.mark.parametrize(
    ("arguments", "text", "line", "cause"),
    [
        ("decode", "1\n2.5\n", 2, "fraction"),
        ("decode", "1\n25e-1\n", 2, "fraction"),
        ("decode", "1\n1,234\n", 2, "thousands"),
        ("decode", "1.8E+19\n", 1, "rounded"),
        ("decode", "1.844674407370955162e+19\n", 1, "rounded"),
        ("decode", f"{2**64}\n", 1, "too large"),
        ("decode --bits 8", "\n256\n", 2, "too large"),
        ("encode --bits 8", "256\n", 1, "too large"),
        ("decode", "-1\n", 1, "negative"),
        ("encode", "-1\n", 1, "--signed"),
        ("decode", "1\n0110\n", 2, "--from"),
        ("decode", "FF\n10\n", 1, "--from hex"),
        ("decode", "1 234\n10\n", 1, "not a decimal"),
        ("decode", "NaN\n10\n", 1, "not a decimal"),
        ("decode", "12x\n10\n", 1, "not a decimal"),
        ("decode", "#N/A\n10\n", 1, "not a decimal"),
        ("decode", "words\n", 1, "not a decimal"),
        ("decode", "t,pos\n1,0\n", 2, "--column"),
        ("decode --from bin", "012\n", 1, "not a binary"),
        ("decode --from bin --to dec", "1" * 65, 1, "wider than 64"),
        ("decode --from bin --unwrap", "01\n011\n", 2, "--bits"),
        ("decode --column z", "Title\nt;pos\n1;2\n", 2, "1 't', 2 'pos'"),
        ("decode --column 3", "t,pos\n1,2\n", 1, "1 't', 2 'pos'"),
        ("decode --column a", "a,a\n1,2\n", 1, "both named"),
        ("decode --column b", "a,b\n1,n/a\n2,3\n", 2, "'n/a'"),
        ("decode --column 2", "a,b\n1,n/a\n2,3\n", 2, "'n/a'"),
        ("decode --column b", 'a,b\n"x\ny",1\n2,#N/A\n', 4, "'#N/A'"),
        ("decode --column b", 'a,b\n1,2\n"3,4\n', 3, "quote"),
    ],
)
def test_no_silent_misreading(program, tmp_path, arguments, text, line, cause):
    path = tmp_path / "log.csv"
    path.write_text(text)
    message = program.error(arguments, path)
    assert f"log.csv, line {line}:" in message
    assert cause in message


def test_damaged_encodings(program):
    assert "UTF-32" in program.error("decode --from dec", data="5\n".encode("utf-32"))
    assert "UTF-8" in program.error("decode --from dec", data="5\n12\n".encode("utf-16-le"))
    assert "UTF-16" in program.error("decode --from dec", data="5\n12".encode("utf-16")[:-1])


def test_rows_before_an_error_come_out_unless_the_column_is_missing(program):
    assert program.run("decode --from dec", data="5\nx\n").stdout == b"6\n"
    assert program.run("decode --column z", data="a,b\n1,2\n").stdout == b""


def test_stray_bits_are_an_error_if_bits_alone_places_the_field(program):
    assert "line 2" in program.error("decode --from hex --bits 12", data="5\n1005\n2005\n")
    masked = "decode --from hex --bits 8 --status-mask 0x100 --status-ok 0x100"
    assert program.words(masked, data="105") == ["06"]


def test_an_unquoted_decimal_comma_is_an_error(program):
    assert "line 3" in program.error("decode --column b", data="a,b\n1,5,\n1,5,5\n1,5,5\n")


def test_a_value_without_a_code_is_flagged_and_kept(program):
    result = program.run("encode --bits 9 --steps 360 --column a", data="a\n0\n400\n")
    assert (result.returncode, result.stdout) == (3, b"a\n106\n400\n")
    assert b"1 range fault, at line 3" in result.stderr
