"""A line that reads badly is read in other views, which vote."""

from types import SimpleNamespace

import pytest

from oghf.text.engine import Reading
from oghf.transcription.revising import Read, read_again


@pytest.mark.parametrize(
    ("views", "expected"),
    [
        pytest.param([("soop", 0.85), ("soap", 0.8), ("soap", 0.8)], "soap", id="two against one"),
        pytest.param([("UNIT", 0.97), ("UINIT", 0.7), ("UINIT", 0.75)], "UNIT", id="one sure view"),
        pytest.param([("780", 0.95), ("7.80", 0.6), ("780", 0.95)], "7.80", id="a point in one view"),
        pytest.param([("34.80", 0.85), ("34.8.0", 0.5), ("34.8.0", 0.5)], "34.80", id="a second point"),
        pytest.param([("+", 0.7), ("十", 0.9), ("十", 0.99)], "+", id="Chinese in later views alone"),
        pytest.param([("Total", 0.9), ("Total", 0.8)], "Total", id="no third view without a dispute"),
        pytest.param([("Total", 0.99)], "Total", id="no second view of a certain line"),
    ],
)
def test_views_vote(views, expected):
    first, *others = (Reading(*view) for view in views)
    read = Read(None, [], first, views=[first])
    read_again([read], SimpleNamespace(again=lambda lines, _: [others.pop(0) for _ in lines], read=lambda _: []))
    assert read.reading.text == expected and not others
