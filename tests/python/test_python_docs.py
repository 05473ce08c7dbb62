"""The binding's pages give what they say."""

import doctest

import pytest


@pytest.mark.parametrize("page", ["python.md", "planes.md"])
def test_the_transcripts(root, page):
    result = doctest.testfile(str(root / "docs" / page), module_relative=False)
    assert result.attempted > 0
    assert result.failed == 0
