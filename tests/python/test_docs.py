"""The docs' Python gives what they say."""

import doctest
import re
import shutil

import pytest

PAGES = ["python.md", "channels.md", "planes.md", "schemas.md", "tour.md", "writing.md"]


@pytest.mark.parametrize("page", PAGES)
def test_the_transcripts(root, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    for module in re.findall(
        r"\b(pandas|polars|pyarrow|matplotlib)\S* as ", (root / "docs" / page).read_text()
    ):
        pytest.importorskip(module)
    # The files that the tour's shell commands have made by then.
    shutil.copy(root / "examples/encoder.bin", tmp_path)
    [schema] = re.findall(r"echo '([^']*)' > shaft.schema", (root / "docs/tour.md").read_text())
    (tmp_path / "shaft.schema").write_text(schema)
    result = doctest.testfile(str(root / "docs" / page), module_relative=False)
    assert result.attempted > 0
    assert result.failed == 0
