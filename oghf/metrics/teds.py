"""TEDS, the tree-edit-distance similarity of two tables (Zhong, ShafieiBavani and Jimeno Yepes, 2020).

The rules are those of PubTabNet's scorer, whose figures the field reports: a cell is a leaf that holds its characters
and inline tags as tokens, and the count that the distance is divided by leaves out the root and includes inline tags.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from lxml import etree
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from oghf.arrays import Array
from oghf.data.labels import Slot
from oghf.errors import InputError
from oghf.metrics.tree_distance import tree_distance

MAX_NODES = 5_000  # memory grows with the square: 0.7 GB near this size


class Node(NamedTuple):
    kind: tuple[str, int, int]  # tag, rowspan, colspan
    size: int = 1  # the nodes of its subtree
    tokens: Sequence[str] = ()


class Tree(NamedTuple):
    nodes: list[Node]  # in post-order
    inline_tags: int = 0


def teds(found: str, true: str, *, structure_only: bool = False) -> float:
    """Return the similarity of the first tables of two HTML texts: 1 if they are alike, 0 if either has no table.

    With `structure_only` the cells' content is ignored, which is TEDS-S.
    """
    tree_found, tree_true = _html_tree(found), _html_tree(true)
    return similarity(tree_found, tree_true, structure_only=structure_only) if tree_found and tree_true else 0.0


def similarity(a: Tree, b: Tree, *, structure_only: bool) -> float:
    _check_size(max(len(a.nodes), len(b.nodes)))
    kinds: dict[tuple[str, int, int], int] = {}
    kinds_a, kinds_b = (np.array([kinds.setdefault(node.kind, len(kinds)) for node in t.nodes]) for t in (a, b))
    substitution: Array = np.not_equal.outer(kinds_a, kinds_b)
    if not structure_only:
        tokens_a, tokens_b = ([node.tokens for node in tree.nodes] for tree in (a, b))
        content = cdist(tokens_a, tokens_b, scorer=Levenshtein.normalized_distance, dtype=np.float64)
        substitution = np.maximum(content, substitution, out=content)
    sizes_a, sizes_b = (np.array([node.size for node in tree.nodes]) for tree in (a, b))
    count = max(len(tree.nodes) - 1 + tree.inline_tags for tree in (a, b))
    return 1 - tree_distance(sizes_a, sizes_b, substitution) / max(count, 1)


def grid_tree(cells: Sequence[tuple[Slot, str]]) -> Tree:
    """Return the tree of `<table><tr><td>`, with an empty cell in each slot that no cell covers."""
    top, left = min(slot.row for slot, _ in cells), min(slot.col for slot, _ in cells)
    height = max(slot.row + slot.rowspan for slot, _ in cells) - top
    free = np.ones((height, max(slot.col + slot.colspan for slot, _ in cells) - left), dtype=bool)
    rows: list[list[tuple[int, Node]]] = [[] for _ in range(height)]
    for slot, text in cells:
        row, col = slot.row - top, slot.col - left
        free[row : row + slot.rowspan, col : col + slot.colspan] = False
        rows[row].append((col, Node(("td", slot.rowspan, slot.colspan), tokens=text)))
    _check_size(len(cells) + int(free.sum()) + height + 1)

    nodes: list[Node] = []
    for members, holes in zip(rows, free, strict=True):
        members += [(col, Node(("td", 1, 1), tokens="")) for col in np.flatnonzero(holes).tolist()]
        nodes += [node for _, node in sorted(members)]
        nodes.append(Node(("tr", 1, 1), len(members) + 1))
    return Tree([*nodes, Node(("table", 1, 1), len(nodes) + 1)])


def _check_size(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise InputError(f"a table has {nodes:,} cells and rows, past the limit of {MAX_NODES:,} for TEDS")


def _html_tree(html: str) -> Tree | None:
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    page = etree.fromstring(html.encode(errors="replace"), parser) if html.strip() else None
    if page is None or (table := page.find(".//table")) is None:
        return None
    nodes = _nodes(table)
    return Tree(nodes, inline_tags=sum(1 for _ in table.iter()) - len(nodes))


def _nodes(element: etree._Element) -> list[Node]:
    if element.tag in ("td", "th"):
        kind = (element.tag, _span(element, "rowspan"), _span(element, "colspan"))
        return [Node(kind, tokens=list(_tokens(element)))]
    below = [node for child in element for node in _nodes(child)]
    return [*below, Node((element.tag, 1, 1), len(below) + 1)]


def _span(cell: etree._Element, name: str) -> int:
    value = cell.get(name, "").strip()
    return int(value) if value.isdecimal() else 1  # as a browser takes it


def _tokens(element: etree._Element) -> Iterator[str]:
    yield from element.text or ""
    for child in element:
        yield f"<{child.tag}>"
        yield from _tokens(child)
        yield f"</{child.tag}>"
        yield from child.tail or ""
