"""No input or output is lost in silence."""

import re

import pytest

READ = "read -e 'record 1 byte; check 7 = 0; gray v 3:0'"


@pytest.mark.parametrize("command", [READ, "decode --bits 4 --status-mask 0x80 --to dec"])
def test_the_conversion_outlives_the_list_of_faults(program, tmp_path, command):
    (tmp_path / "in").write_bytes(b"\x86" * 100_000)
    with program.start(f"{command} --faults - -o", tmp_path / "out", tmp_path / "in") as process:
        assert process.stdout.readline().endswith(b"faults\n")
        process.stdout.close()
        assert b"100000 status faults" in process.stderr.read()
    assert process.returncode == 3
    assert (tmp_path / "out").read_text().count("4\n") == 100_000


@pytest.mark.parametrize(
    ("command", "content"),
    [
        ("decode --from bin", "# 0110\n# 0111\n"),
        ("encode --from dec --to raw --first-line 3", "5\n6\n"),
        ("decode --from raw --bits 8 --skip 3", "abc"),
        ("read --from raw -e 'record 1 byte; keep 7 = 1; gray v 3:0'", "abc"),
        (f"{READ} --from hex", "// 06\n"),
    ],
)
def test_a_result_without_values_replaces_no_input(program, tmp_path, command, content):
    path = tmp_path / "log"
    path.write_text(content)
    assert re.search("left as it was|would be lost", program.error(command, path, "-o", path))
    assert (path.read_text(), list(tmp_path.iterdir())) == (content, [path])


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        ("decode --from bin", "# 0110\n\n# 0111\n", "all lines are comments"),
        (f"{READ} --from hex", "# 06\n", "all lines are comments"),
        ("decode --from hex", "#1A\n#1B\n", "all lines are comments"),
        ("decode --from dec", "\n \n", "blank"),
        ("decode --from dec --first-line 3", "5\n6\n", "--first-line"),
    ],
)
def test_text_without_a_number_leaves_the_old_output(program, tmp_path, command, text, cause):
    (tmp_path / "out").write_text("old")
    assert cause in program.error(command, "-o", tmp_path / "out", data=text)
    assert (tmp_path / "out").read_text() == "old"


@pytest.mark.parametrize(
    ("text", "line"), [("# run 1\n6\n7\n", 1), ("6\n// end\n7\n", 2), ("6\n7 # last\n", 2)]
)
def test_comments_are_not_dropped_in_place(program, tmp_path, text, line):
    path = tmp_path / "log.txt"
    path.write_text(text)
    assert program.words("decode", path) == ["4", "5"]
    assert f"line {line}: this comment" in program.error("decode -o", path, path)
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("command", "content"),
    [
        (READ, b"\6\7"),
        ("write -e 'record 1 byte; gray v 3:0'", b"t,v\n0,4\n"),
        ("decode --bits 13 --stride 4", b"\6\0\1\2"),
    ],
)
def test_nothing_is_lost_in_place(program, tmp_path, command, content):
    path = tmp_path / "only-copy"
    path.write_bytes(content)
    result = program.run(command, path, "-o", path)
    assert (result.returncode in (1, 2), b"another file" in result.stderr) == (True, True)
    assert path.read_bytes() == content


def test_a_doubt_leaves_the_old_output_unless_told_to_go_on(program, tmp_path):
    path, faults, table = tmp_path / "log.csv", tmp_path / "faults", "t,pos\n0,6\nTotal,18\n"
    path.write_text(table)
    assert "line 3" in program.error("decode --column pos -o", path, path)
    assert path.read_text() == table
    program.error("decode --column pos --keep-going --faults", faults, path, status=3)
    assert faults.read_text() == "line,column,faults\n3,,doubt\n"


@pytest.mark.parametrize("option", ["-o", "--faults"])
def test_the_schema_is_not_replaced(program, tmp_path, option):
    schema, text = tmp_path / "s", "record 1 byte; gray p 7:0"
    schema.write_text(text)
    (tmp_path / "link").symlink_to(schema)
    for path in (schema, tmp_path / "link"):
        assert "schema" in program.error("read --schema", schema, option, path, status=2)
    assert schema.read_text() == text


@pytest.mark.parametrize("name", ["x.parquet", "x.H5", "x.npz", "x.csv.gz"])
@pytest.mark.parametrize("command", [READ, "decode --bits 8", "sequence --bits 2"])
def test_a_format_that_is_not_written(program, tmp_path, command, name):
    message = program.error(f"{command} -o", tmp_path / name, data=b"\6", status=2)
    assert ".npy" in message
    assert "Python" in message


def test_no_bit_is_left_for_parity(program):
    options = "encode --bits 8 --parity-mask 0xFF --from dec"
    assert program.error(options, data="1", status=2).count("parity cannot be made right") == 1


@pytest.mark.parametrize("options", ["", "--big-endian", "--reversed-bits", "--to dec --unwrap"])
def test_raw_bits_above_the_field(program, options):
    data = bytes(200_000) + b"\xff\xff" * 100_000
    message = program.error(f"decode --bits 12 {options}", data=data)
    assert "record 100000 (offset 200000) has bits set above" in message


def test_other_bits_are_ignored_once_the_word_is_described(program):
    records = bytes.fromhex("060000 070000 050000 040000")
    assert "--word-bytes" in program.error("decode --bits 24 --to dec", data=records)
    assert program.words("decode --bits 24 --word-bytes 3 --to dec", data=records) == [*"4567"]
    for options in ("--word-bytes 2", "--shift 1", "--stride 2"):
        assert program.words(f"decode --bits 12 --to dec {options}", data=b"\0\x80") == ["0"]


@pytest.mark.parametrize(
    "columns", ["plain simdgray_record 0", ";".join(f"plain c{i} 0" for i in range(256))], ids=len
)
def test_faults_have_their_record_numbers(program, tmp_path, columns):
    schema = f"record 1 byte # gray; keep\nKEEP 7 = 0; check 6 = 0; {columns}"
    program.error("read -e", schema, "--faults", tmp_path / "f", data=b"\x80\0\x40", status=3)
    assert (tmp_path / "f").read_text() == "row,record,faults\n1,2,status\n"
