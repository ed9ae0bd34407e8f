import json

import pytest

from oghf.data.labels import Slot
from oghf.errors import InputError
from oghf.metrics import teds
from oghf.metrics.teds import grid_tree

TRUE = "<table><tr><td>abcd</td><td>e</td></tr><tr><td colspan='2'>f</td></tr></table>"  # 5 nodes below the root


@pytest.mark.parametrize(
    ("found", "full", "structure"),
    [
        ("", 0, 0),
        ("<p>no table</p>", 0, 0),
        (f"<html><body><!-- a note -->{TRUE}</body></html>", 1, 1),
        (TRUE.replace("abcd", "abxd"), 1 - 0.25 / 5, 1),
        (TRUE.replace(" colspan='2'", ""), 1 - 1 / 5, 1 - 1 / 5),
        (TRUE.replace("<td>e</td>", ""), 1 - 1 / 5, 1 - 1 / 5),
        (TRUE.replace("abcd", "<b>abcd</b>"), 1 - (2 / 6) / 6, 1),
        (TRUE.replace("<table>", "<table><tbody>").replace("</table>", "</tbody></table>"), 1 - 1 / 6, 1 - 1 / 6),
    ],
)
def test_values_worked_out_by_hand(found, full, structure):
    assert teds(found, TRUE) == teds(TRUE, found) == pytest.approx(full)
    assert teds(found, TRUE, structure_only=True) == pytest.approx(structure)


def test_a_header_cell_counts_its_text():
    assert teds("<table><tr><th>é</th></tr></table>", "<table><tr><th>è</th></tr></table>") == 0.5


def test_a_grid_is_laid_out_in_rows_with_its_gaps_filled():
    tree = grid_tree([(Slot(2, 3), "c"), (Slot(1, 2), "b"), (Slot(1, 1, 2, 1), "a")])
    assert [(*node.kind, node.size, "".join(node.tokens)) for node in tree.nodes] == [
        ("td", 2, 1, 1, "a"),
        ("td", 1, 1, 1, "b"),
        ("td", 1, 1, 1, ""),
        ("tr", 1, 1, 4, ""),
        ("td", 1, 1, 1, ""),
        ("td", 1, 1, 1, "c"),
        ("tr", 1, 1, 3, ""),
        ("table", 1, 1, 8, ""),
    ]


def test_a_table_past_the_limit_is_refused():
    with pytest.raises(InputError, match="past the limit of 5,000"):
        teds("<table><tr>" + "<td></td>" * 5000, TRUE)


def test_reproduces_the_reference_scores(shared):
    true, found, expected = (
        json.loads((shared / "data" / "formats" / "teds" / f"{name}.json").read_bytes())
        for name in ("sample_gt", "sample_pred", "expected_teds")
    )
    assert len(expected) == 20
    assert {name: teds(found[name], true[name]["html"]) for name in true} == pytest.approx(expected, abs=1e-12)
