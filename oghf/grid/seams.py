"""Tells a double rule inside a table from the gap between two tables."""

from collections import Counter, defaultdict

from oghf.arrays import Array
from oghf.geometry.disjoint_sets import DisjointSets
from oghf.grid.contacts import Contact

TABLE_GAP = 16.0  # pixels: across this, only a single row or column is joined to a table
NARROW = 0.25  # of a cell's thickness: across less, it is enough that the two blocks end together
CONTINUED = 0.7  # the share of one block's lines that must go on in the other


def within_tables(contacts: list[Contact], thickness: Array) -> list[Contact]:
    """Return the contacts without those that lead from one table to another."""
    if not any(contact.gap for contact in contacts):
        return contacts
    joined = DisjointSets(len(thickness))
    pairs = [(contact.a, contact.b) for contact in contacts if not contact.gap]
    while True:  # blocks grow, and a title then faces a whole row where it faced single cells
        for pair in pairs:
            joined.join(*pair)
        block = [joined.find(cell) for cell in range(len(thickness))]
        sizes, seams = Counter(block), defaultdict(list)
        for contact in contacts:
            if block[contact.a] != block[contact.b]:
                seams[frozenset((block[contact.a], block[contact.b]))].append(contact)
        pairs = [(seam[0].a, seam[0].b) for seam in seams.values() if _is_double_rule(seam, block, sizes, thickness)]
        if not pairs:
            return [contact for contact in contacts if block[contact.a] == block[contact.b]]


def _is_double_rule(seam: list[Contact], block: list[int], sizes: Counter[int], thickness: Array) -> bool:
    cells = {cell for contact in seam for cell in (contact.a, contact.b)}
    lining = Counter(block[cell] for cell in cells)
    gap = sorted(contact.gap for contact in seam)[len(seam) // 2]
    if gap >= TABLE_GAP and all(count < sizes[name] for name, count in lining.items()):
        return False
    lines = 1 if gap < NARROW * min(thickness[cell] for cell in cells) else min(lining.values())
    return sum(contact.flush for contact in seam) >= 2 * CONTINUED * lines
