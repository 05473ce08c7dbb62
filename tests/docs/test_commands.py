"""The documents' commands give what they say."""

import os
import re
import shlex
import shutil
import subprocess

import pytest

PAGES = [
    "tour",
    "program",
    "tables",
    "inspect",
    "layouts",
    "schemas",
    "frames",
    "references",
    "writing",
]


@pytest.mark.parametrize("page", ["README.md", *(f"docs/{name}.md" for name in PAGES)])
def test_the_transcripts(program, root, tmp_path, page):
    (tmp_path / "examples").symlink_to(root / "examples")
    shutil.copy(root / "examples/encoder.bin", tmp_path)
    transcripts = "".join(re.findall(r"```console\n(.*?)```", (root / page).read_text(), re.S))
    steps = re.findall(r"^\$ (.*(?:\n    .*)*)\n((?:[^$].*\n)*)", transcripts, re.M)
    assert steps
    # The script itself serves the build that it makes; any other build runs directly.
    built = shlex.join(program.command)
    script = built if "SIMDGRAY_BUILD" in os.environ else shlex.quote(str(root / "scripts/run"))
    for command, expected in steps:
        text = f'simdgray() {{ {built} "$@"; }}; {command.replace("scripts/run", script)}'
        shell = ["bash", "-o", "pipefail", "-c", text]
        assert subprocess.check_output(shell, cwd=tmp_path, text=True) == expected, command


@pytest.mark.parametrize(("page", "name"), [("tour", "read_capture"), ("channels", "axes")])
def test_pages_quote_the_c_examples(root, page, name):
    source = (root / f"examples/{name}.c").read_text()
    [quoted] = re.findall(r"```c\n(.*?)```", (root / f"docs/{page}.md").read_text(), re.S)
    assert {line.strip() for line in quoted.splitlines()} - {"/* ... */"} <= {
        line.strip() for line in source.splitlines()
    }


def test_the_tour_quotes_the_result_of_its_c_example(example, root):
    tour = (root / "docs/tour.md").read_text()
    last = 8180 + 4 * 999 + 999**2 // 50
    assert example("read_capture").words("", root / "examples/encoder.bin") == [str(last)]
    assert f"last position,\n{last}" in tour


def test_the_cookbook_for_writing(program, root):
    text = (root / "docs/writing.md").read_text()
    rows = re.findall(r"\| `(-e .*?)` \| `(.*?)` \| `(.*?)` \|", text)
    assert len(rows) == text.count("`-e ") > 0
    for options, table, output in rows:
        assert program.words(f"write {options}", data=table.replace(" ", "\n")) == output.split()


def test_the_cookbook_of_schemas(program, root):
    text = (root / "docs/schemas.md").read_text()
    rows = re.findall(r"\| `(record .*?)` \| `(.*?)` \| `(.*?)` \|", text)
    assert len(rows) == 3
    for schema, records, output in rows:
        lines = records.replace(" ", "\n")
        assert program.words("read --from hex -e", schema, data=lines) == output.split()


def test_the_table_of_crcs(program, root):
    rows = re.findall(r"\| `(poly .*?)` \| `(.*?)` \|", (root / "docs/schemas.md").read_text())
    assert len(rows) > 5
    for parameters, check in rows:
        bits = 4 * len(check)
        schema = f"record {72 + bits} bits big-endian; crc {bits - 1}:0 {parameters}; index i"
        record = b"123456789" + bytes.fromhex(check)
        assert program.words("read -e", schema, data=record) == ["i", "0"]


def test_the_cookbook(program, root):
    text = (root / "docs/layouts.md").read_text()
    rows = re.findall(r"\| `(--bits .*?)` \| `(.*?)` \| (-?\d+) \|", text)
    assert len(rows) == text.count("`--bits ")
    for options, record, value in rows:
        assert program.words(f"decode {options} --to dec", data=bytes.fromhex(record)) == [value]


def test_the_man_page_has_every_option(program, root):
    page = (root / "docs/simdgray.1").read_text().replace("\\-", "-")
    helps = b"".join(
        program.output(f"{command} --help")
        for command in ("decode", "read", "write", "inspect", "bench", "sequence")
    )
    options = set(re.findall(r"--[a-z-]+", helps.decode())) - {"--help"}
    assert set(re.findall(r"--[a-z-]+", page)) == options
