import pytest

from resilience.io.source import Source


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("NODES (", True),
        ("\ufeffLINKS (", True),
        ("# a\nNODES (", True),
        ("# a\rLINKS (", True),
        ("# a\r\nNODES (", True),
        ("# NODES (\n# LINKS (", False),
        ("# a\n NODES (", False),
    ],
)
def test_a_marker_counts_only_at_the_start_of_a_line(write, text, found):
    assert Source(write("a.txt", text)).has_line("NODES|LINKS") is found
