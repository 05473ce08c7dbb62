"""The documents' commands give what they say."""

import os
import re
import shlex
import subprocess

import pytest


@pytest.mark.parametrize(
    "page",
    ["README.md", *(f"docs/{name}.md" for name in ("program", "schemas", "frames", "references"))],
)
def test_the_transcripts(program, root, tmp_path, page):
    (tmp_path / "examples").symlink_to(root / "examples")
    transcripts = "".join(re.findall(r"```console\n(.*?)```", (root / page).read_text(), re.S))
    steps = re.findall(r"^\$ (.*(?:\n    .*)*)\n((?:[^$].*\n)*)", transcripts, re.M)
    assert steps
    # The script itself serves the build that it makes; any other build runs directly.
    runner = shlex.join(
        program.command if "SIMDGRAY_BUILD" in os.environ else [str(root / "scripts/run")]
    )
    for command, expected in steps:
        shell = ["bash", "-o", "pipefail", "-c", command.replace("scripts/run", runner)]
        assert subprocess.check_output(shell, cwd=tmp_path, text=True) == expected, command


def test_the_cookbook(program, root):
    text = (root / "docs/layouts.md").read_text()
    rows = re.findall(r"\| `(--bits .*?)` \| `(.*?)` \| (-?\d+) \|", text)
    assert len(rows) == text.count("`--bits ")
    for options, record, value in rows:
        assert program.words(f"decode {options} --to dec", data=bytes.fromhex(record)) == [value]


def test_the_man_page_has_every_option(program, root):
    page = (root / "docs/simdgray.1").read_text().replace("\\-", "-")
    helps = b"".join(
        program.output(f"{command} --help") for command in ("decode", "read", "sequence")
    )
    options = set(re.findall(r"--[a-z-]+", helps.decode())) - {"--help"}
    assert set(re.findall(r"--[a-z-]+", page)) == options
