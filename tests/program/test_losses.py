"""No input or output is lost in silence."""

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
    assert "left as it was" in program.error(command, path, "-o", path)
    assert (path.read_text(), list(tmp_path.iterdir())) == (content, [path])


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        ("decode --from bin", "# 0110\n\n# 0111\n", "all lines are comments"),
        (f"{READ} --from hex", "# 06\n", "all lines are comments"),
        ("decode --from dec", "\n \n", "blank"),
        ("decode --from dec --first-line 3", "5\n6\n", "--first-line"),
    ],
)
def test_text_without_a_number_says_why(program, command, text, cause):
    assert cause in program.error(command, data=text, status=0)


@pytest.mark.parametrize(
    ("text", "line"), [("# run 1\n6\n7\n", 1), ("6\n// end\n7\n", 2), ("6\n7 # last\n", 2)]
)
def test_comments_dropped_in_place_get_a_warning(program, tmp_path, text, line):
    path = tmp_path / "log.txt"
    path.write_text(text)
    assert program.words("decode", path) == ["4", "5"]
    assert f"line {line}: warning: comments" in program.error("decode -o", path, path, status=0)
    assert path.read_text() == "4\n5\n"
