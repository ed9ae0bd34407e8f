"""Small pages of our own making, read from file to grid with the shipped models. draw.py says what each one is."""

import pytest

from tests.pages.draw import PAGES
from tests.pages.reading import NAMES, read

# The pages that the shipped weights do not read exactly, and the adjacency F1 that each must keep.
# After a change of weights, `python -m tests.pages.reading` prints this table afresh.
FLOORS = {
    "receipt-crumpled.jpg": 84,
}


def test_every_page_is_stored_with_its_truth():
    assert sorted(PAGES) == NAMES and set(FLOORS) <= set(NAMES)


@pytest.mark.parametrize("name", [name for name in NAMES if name not in FLOORS])
def test_the_page_is_read_exactly(name):
    outcome = read(name)
    assert outcome.found == outcome.true


@pytest.mark.parametrize("name", FLOORS)
def test_the_page_is_read_no_worse_than_before(name):
    assert read(name).figure >= FLOORS[name]
