"""The binding's page gives what it says."""

import doctest


def test_the_transcripts(root):
    result = doctest.testfile(str(root / "docs/python.md"), module_relative=False)
    assert result.attempted > 0
    assert result.failed == 0
