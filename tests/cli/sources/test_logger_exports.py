"""Files in the shapes that real loggers export: read rightly, or not in silence."""

import gzip
import io
import random
import zipfile
from fractions import Fraction

import numpy as np
import pytest


def lines(text):
    """| stands for a line break, and ¦ for a bar."""
    return (text.replace("|", "\n").replace("¦", "|") + "\n").encode()


@pytest.mark.parametrize(
    ("options", "text", "expected"),
    [
        # R's row labels have no name in the header.
        ("--column enc", 'enc\tspeed|"1"\t6\t200', 'enc\tspeed|"1"\t4\t200'),
        ("--column enc", '"enc" "v"|"a" 6 2|"b" 7 2', '"enc" "v"|"a" 4 2|"b" 5 2'),
        # Vivado
        *[
            (f"--bits 8 --from hex --column {column}", "n,ptr|Radix - UNSIGNED,HEX|0,10", None)
            for column in ("2", "ptr")
        ],
        ("--column n", "n,p|Radix - UNSIGNED,HEX|6,10", "n,p|Radix - UNSIGNED,HEX|4,10"),
        # Names that read as hexadecimal
        ("--from hex --column 2", "time,A0|0,1A", "time,A0|0,13"),
        ("--from hex --column 2", "Run 5|time,A0|0,1A", "Run 5|time,A0|0,13"),
        ("--from hex --column 2", "left,A0|right,1A", "left,C0|right,13"),
        ("--from hex --first-line 1", "ADC|1A", "C97|13"),
        # sigrok's and MATLAB's comments, and a semicolon table's empty first cell
        ("--column 3", "; Channels (3/8): 0, 1, 2|0,6,2", "; Channels (3/8): 0, 1, 2|0,6,3"),
        ("--column 2", "% 1, 2|0,6|; 1, 2", "% 1, 2|0,4|; 1, 2"),
        ("--column 2", ";6;1|; 7;1", ";4;1|; 5;1"),
        ("--column b", "a;b|;6|1;7", "a;b|;4|1;5"),
        (
            "--bit-columns D1,D0",
            "; Channels (2/8): D0, D1|; Samplerate: 1 MHz|logic,logic|0,1",
            "; Channels (2/8): D0, D1,value|; Samplerate: 1 MHz|logic,logic,|0,1,3",
        ),
        # TwinCAT Scope
        *[
            (
                f"--column {column} --first-line 5",
                "Name;enc|Data-Type;UINT16|SampleTime[ms];1||0;6",
                "Name;enc|Data-Type;UINT16|SampleTime[ms];1||0;4",
            )
            for column in ("enc", "2")
        ],
        ("--column b --first-line 3", '"title,b|Rate,1|a,b|1,6', '"title,b|Rate,1|a,b|1,4'),
        ("--from dec --first-line 2", "1000 Hz|6", "1000 Hz|4"),
        ("--column enc", "t,enc|s,counts|0,6", "t,enc|s,counts|0,4"),
        ("--column enc", "t,enc|s,1/min|0,6", "t,enc|s,1/min|0,4"),
        ("--from hex --column g", "t,g|s,dB|0,1A", "t,g|s,dB|0,13"),
        # Short rows
        ("--column pos", "t,pos,n|0,6,a|1,7|2|End", "t,pos,n|0,4,a|1,5|2|End"),
        # Other separators
        ("--column 2", "0.0 6 1|0.1  7 1", "0.0 4 1|0.1  5 1"),
        ("--column 1", "  6 0.5|  7\t 0.5 ", "  4 0.5|  5\t 0.5 "),
        ("--column 2", "0,0 6 1|0,1  7 1", "0,0 4 1|0,1  5 1"),
        ("--column enc", "# time enc|0 6|1 7", "# time enc|0 4|1 5"),
        ("--column enc --separator space", "# time, enc|0 6|1 7", "# time, enc|0 4|1 5"),
        ("--column 2", "sep=¦|a¦b|0¦6", "sep=¦|a¦b|0¦4"),
        ("--column b", "a¦b|0¦6", "a¦b|0¦4"),
        ("--column b --separator :", "a:b|0,5:6", "a:b|0,5:4"),
        # A title's spaces separate nothing.
        ("--column 2", "Run 3 left|2026 12 20||t,pos|0,6", "Run 3 left|2026 12 20||t,pos|0,4"),
        ("--column pos", "The pos log|1 3 4|t,pos|0,6", "The pos log|1 3 4|t,pos|0,4"),
        # Forms of numbers
        ("--from dec", "'26'|0b 0001 1010|8'h1A|5'b11010|26 // note|26 # note", "19|" * 5 + "19"),
        ("--from hex --column 2", "0,1A // note|1,'1A'", "0,13 // note|1,'13'"),
        ("--column 2", "0.125\t6.000", "0.125\t4"),
        ("--column 2", '0.5,"1,234"|1.5,"1,000,000"', '0.5,"1891"|1.5,"687231"'),
        # Several columns
        ("--column x --column y", "x,y|6,7", "x,y|4,5"),
        ("--column y --column 1", "x,y|6,|,7", "x,y|4,|,5"),
        ("--bits 2 --unwrap --column 1 --column 2", "2,0|0,2|1,3", "3,0|4,-1|5,-2"),
        (
            "--bit-columns A,B --unwrap",
            "t,A,B|0,0,1|1,1,1|2,1,0|3,0,0",
            "t,A,B,value|0,0,1,1|1,1,1,2|2,1,0,3|3,0,0,4",
        ),
        ("--bit-columns 3,2 --to bin", "t;A;B|0; 0;1", "t;A;B;value|0; 0;1;11"),
        ("--bit-columns 1,2", "1 1|1 0", "1 1 2|1 0 3"),
        ("--bit-columns A,B", "A,B", "A,B,value"),
        # Scaling
        ("--from bin --to dec --scale 360/256", "00001110", "15.46875"),
        ("--from dec --scale 0.1", "2|0|15", "0.3|0|1"),
        ("--from dec --scale -1/3", "1", "-0.3333333333333333"),
        ("--column b --scale 0.5", "a;b|1;2", "a;b|1;1,5"),
        ("--column b --scale 0.5", "a;b|1.5;2", "a;b|1.5;1.5"),
        ("--column b --scale 0.5", 'a,b|"1,5",2|"2,5","2"', 'a,b|"1,5","1,5"|"2,5","1,5"'),
        ("--from dec --scale 1e-3", str(2**63), "18446744073709551.615"),
    ],
)
def test_read_in_silence(program, options, text, expected):
    expected = expected or text.replace("0,10", "0,1F")
    assert program.output(f"decode {options}", data=lines(text)) == lines(expected)


@pytest.mark.parametrize(
    ("options", "text", "expected", "cause"),
    [
        ("--from hex", "ADC|1A", "C97|13", "--first-line 2"),
        ("--column enc", 't,note,enc|0,",6|1,",7', 't,note,enc|0,",6|1,",5', "line 2: a quote"),
        *[
            (
                "--column b",
                "a,b|1,6|1,6,2".replace(",", mark),
                "a,b|1,4|1,4,2".replace(",", mark),
                "line 3: the row has 3 cells",
            )
            for mark in ",;\t "
        ],
        ("--column b", "a,b|0 6|1,7", "a,b|0 6|1,5", "line 2: the row has another separator"),
        ("--column 2", "Rate;1|0;6", "Rate;1|0;4", "--first-line 2"),
    ],
)
def test_doubts(program, options, text, expected, cause):
    message, output = program.doubt(f"decode {options}", lines(text))
    assert (cause in message, output) == (True, lines(expected))


def test_a_negative_code_is_a_word_in_twos_complement(program):
    result = program.run("decode --from dec --bits 16", data="-32768")
    assert (result.returncode, result.stdout) == (0, b"65535\n")
    assert b"two's complement" in result.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--big-endian", "--big-endian is for raw records"),
        ("--stride 9", "--stride is for raw records"),
        ("--word-offset 1", "--word-offset is for raw records"),
        ("--unwrap", "--bits"),
        ("--forward", "--unwrap"),
    ],
)
def test_an_option_that_cannot_act_is_refused(program, options, cause):
    assert cause in program.error(f"decode --from dec {options}", data="6", status=2)


@pytest.mark.parametrize(
    ("options", "text", "causes"),
    [
        ("--column enc", "# time, enc|0 6|1 7", ["line 2", "no row has a number", "--separator"]),
        ("--column enc", "time\tenc\tspeed|0.1\t\t6\t200", ["line 2", "no row has a number"]),
        ("--column 2", "a,b|1,|2,", ["line 2", "no row has a number"]),
        ("--bits 8 --column 2", "n,ptr|Radix - UNSIGNED,HEX|0,10", ["line 2", "--from hex"]),
        ("--column ptr", "n,ptr|Radix - UNSIGNED,BINARY|0,10", ["line 2", "--from bin"]),
        (
            "--column enc",
            "Name;enc|Data-Type;UINT16|SampleTime[ms];1||0;6",
            ["line 2", "--first-line 5"],
        ),
        ("--from dec", "1234 steps|6", ["line 1", "--first-line"]),
        ("--column pos", "pos|about 1234|6", ["line 2", "--first-line 3"]),
        ("--column pos", "t,n,pos|0,a,6|1,b,3,7", ["line 3", "4 cells", "quotes"]),
        ("--column 2", "Rate,1000|Bits,12|Gain,2|0,6|1,7", ["line 1", "--first-line 4"]),
        ("--from dec", "1e+05", ["may have been rounded"]),
        ("--bit-columns A,B", "A,B,value|0,1,1", ["a column 'value' already"]),
        ("--column b", "a,b|1,NaN|2,6", ["line 2", "--keep-going"]),
        ("--column 2", "0.1 NaN|0.2 6", ["line 1", "'NaN'"]),
        ("--column b", 'a,b|1,"1,234"', ["line 2", "thousands"]),
        ("--bits 13 --column b", "a,b|1,-5", ["line 2", "negative"]),
        ("--bit-columns A,B", "A,B|0,1|0,2", ["line 3", "'2' is neither 0 nor 1"]),
        ("--bit-columns A,C", "A,B|0,1", ["no column 'C'", "2 'B'"]),
        ("--column b", "title|" * 1001 + "a,b|1,6", ["limit of 1000 rows", "--first-line"]),
    ],
)
def test_refused_with_the_way_on(program, options, text, causes):
    message = program.error(f"decode {options}", data=lines(text))
    assert [cause for cause in causes if cause not in message] == []


def test_binary_without_leading_zeros(program, tmp_path):
    path = tmp_path / "log.txt"
    path.write_text("1100\n1101\n1111\n")
    assert "--from bin" in program.error("decode --bits 13", path)
    program.output("decode --bits 13 --from dec", path)
    path.write_text("1000\n1001\n1012\n")
    program.output("decode --bits 13", path)


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (saved(lambda file: np.save(file, np.arange(4, dtype="u2"))), "--skip 128"),
        (gzip.compress(bytes(99)), "gzip -dc"),
        (saved(lambda file: zipfile.ZipFile(file, "w").writestr("logic-1", "x")), "zip"),
        (bytes.fromhex("d4c3b2a102000400"), "pcap"),
        (bytes.fromhex("0a0d0d0a1c0000004d3c2b1a"), "pcap"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (b"<SALEAE>\0\0\0\0", "Saleae"),
    ],
    ids=range(7),
)
def test_containers_are_not_taken_for_samples(program, content, name):
    for command in ("decode --bits 8", "read -e 'record 1 byte; index i'", "decode --column 1"):
        is_text = "--column" in command
        wanted = "as text" if is_text and "--skip" in name else name
        assert wanted in program.error(command, data=content)
    for override in ("--from raw", "--skip 0"):
        assert len(program.output(f"decode --bits 8 {override}", data=content)) == len(content)


def test_raw_bytes_into_a_text_file(program, tmp_path):
    assert "--to" in program.error("decode --bits 8 -o", tmp_path / "out.csv", data=b"\5", status=2)
    program.output("decode --bits 8 --to raw -o", tmp_path / "out.csv", data=b"\5")


def test_keep_going_and_the_list_of_faults(program, tmp_path):
    faults = tmp_path / "faults.csv"
    options = "decode --bits 4 --unwrap --max-step 1 --column x --column y --keep-going --faults"
    result = program.run(options, faults, data=lines("t,x,y|0,NaN,0|1,1,XXXX|2,3,2|3,99999,1.5"))
    assert result.returncode == 3
    assert result.stdout == lines("t,x,y|0,NaN,0|1,1,XXXX|2,2,3|3,99999,1.5")
    assert b"4 number faults, the first at line 2, column 2" in result.stderr
    assert faults.read_bytes() == lines(
        "line,column,faults|2,2,number|3,3,number|4,3,jump|5,2,number|5,3,number"
    )
    result = program.run("decode --from dec --keep-going", data=lines("XXXX|6|NaN"))
    assert (result.returncode, result.stdout) == (3, lines("XXXX|4|NaN"))

    options = "decode --bits 4 --status-mask 0x80 --parity-mask 0xCF --skip 2 --faults"
    assert program.run(options, faults, data=b"HD\0\x80\x40").returncode == 3
    assert faults.read_bytes() == lines("record,offset,faults|1,3,status parity|2,4,parity")
    assert "of its own" in program.error("decode --bits 8", faults, "--faults", faults, status=2)


@pytest.mark.parametrize(
    "scale", ["360/8192", "1e-3", "-2.5", "1/7", "1.234567890123457e-9", "3e20"]
)
def test_scaled_values_against_fractions(program, scale):
    rng = random.Random(1)
    values = [rng.getrandbits(rng.randint(1, 64)) for _ in range(300)]
    codes = "\n".join(str(value ^ value >> 1) for value in values)
    texts = program.words(f"decode --from dec --scale={scale}", data=codes)
    for value, text in zip(values, texts, strict=True):
        exact = value * Fraction(scale)
        assert float(text) == float(exact)
        assert round(Fraction(text) / Fraction(scale)) == value
        if value < 2**16 and len(scale) < 9 and "e2" not in scale:
            assert text == np.format_float_positional(float(exact), trim="-")


def test_decimals_of_every_length(program):
    values = [10**power + step for power in range(20) for step in (-1, 0, 1)] + [*range(20_000)]
    values += [random.Random(seed).randrange(10**8) for seed in range(20_000)]
    codes = np.array([value ^ value >> 1 for value in values], "<u8").tobytes()
    assert program.words("decode --bits 64 --to dec", data=codes) == list(map(str, values))
    assert program.words("encode --from dec", data="\n".join(map(str, values))) == [
        str(value ^ value >> 1) for value in values
    ]
    narrow = np.tile(np.arange(2**16, dtype="<u2"), 3)
    codes = (narrow ^ narrow >> 1).tobytes()
    texts = program.words("decode --bits 16 --signed --to dec", data=codes)
    assert texts == list(map(str, narrow.astype("i2")))


@pytest.mark.parametrize("command", ["encode 5", "decode 0110", "decode 0x1A", "encode 5 6"])
def test_a_number_as_the_input_shows_the_command_that_works(program, command, tmp_path):
    advice = program.error(command, status=2, cwd=tmp_path).split("run: ")[1].strip()
    echo, arguments = advice.split(" | simdgray ")
    expected = {"5": "7", "0110": "0100", "0x1A": "13"}[command.split()[1]]
    assert program.words(arguments, data=echo.removeprefix("echo ")) == [expected]


def test_an_unknown_option_is_named_alone(program):
    for command in ("decode --bitz 8 capture.bin", "sequence --bitz=8"):
        message = program.error(command, status=2)
        assert "'--bitz'" in message
        assert "8" not in message


def test_messages_cannot_control_the_terminal(program, tmp_path):
    nasty = "a\x1b[2J\u009b\u202eä"
    shown = r"a\x1B[2J\xC2\x9B\xE2\x80\xAEä"
    assert shown in program.error("decode --bits 8", tmp_path / nasty)
    assert shown + r"\x00'" in program.error("decode --from dec", data=f"1\n{nasty}\0\n")


@pytest.mark.parametrize(
    "command", ["decode", "encode", "read", "sequence", "inspect", "bench", "backends"]
)
def test_each_command_has_its_own_examples(program, command):
    examples = program.output(f"{command} --help").decode().split("Examples:\n")[1]
    assert all(f"simdgray {command}" in line for line in examples.strip().splitlines())


def test_a_header_of_doubled_quotes(program):
    """With quadratic time, this would outlast the time limit of a run."""
    table = '"' + '""' * 1_900_000 + '",b\n1,{}\n'
    assert program.output("decode --column b", data=table.format(6)) == table.format(4).encode()
