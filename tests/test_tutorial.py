"""Follows docs/start/tutorial.md: applies each of its changes and runs each of its commands."""

from tests.manual_support import follow


def test_the_tutorial_ends_with_a_tested_filter_wheel(tmp_path):
    printed = follow("docs/start/tutorial.md", tmp_path)
    assert "expected: FAULT in 1.5 s" in printed["twin run wheel lid    # fails"]
    assert "4 passed" in printed["pytest wheel"]
    assert "20 runs, 0 failed" in printed["twin campaign wheel --sample 20"]
