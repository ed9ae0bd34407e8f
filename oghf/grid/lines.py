"""From contacts to grid lines, and so to each cell's rows and columns.

Sides that face each other, or that meet end to end, lie on one line. A line that stops at a spanning cell is carried
through it, bending as the cell does, to see whether it goes on beyond. Lines are then numbered in their order.
"""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from oghf.arrays import Array
from oghf.geometry.disjoint_sets import DisjointSets
from oghf.grid.contacts import Contact
from oghf.grid.graphs import in_order
from oghf.grid.outlines import LEFT, TOP, Outlines, cross, norm, unit

FIRM = 100  # the order of a cell's own two sides counts so much more than that of a carried line
DRIFT = 0.12  # how far a carried line may stray, as a share of the way that it was carried


class _Mark(NamedTuple):
    """Where a line meets a side of a cell."""

    along: float
    line: int  # 4 * cell + side, of a side that lies on the line
    carried: float = 0.0


class _Lines(DisjointSets):
    """Sets of sides that lie on one line. Opposite sides of a cell never do, so one false contact cannot fuse two."""

    def __init__(self, count: int) -> None:
        super().__init__(4 * count)
        self._sides: dict[int, set[int]] = {}

    def try_join(self, a: int, b: int) -> bool:
        a, b = self.find(a), self.find(b)
        if a != b:
            many, few = self._sides.get(a) or {a}, self._sides.get(b) or {b}
            if len(many) < len(few):
                a, b, many, few = b, a, few, many
            if any(side ^ 2 in many for side in few):
                return False
            many |= few
            self._sides[a] = many
            self.join(a, b)
        return True


def find_bounds(outlines: Outlines, contacts: list[Contact], group: Array) -> Array:
    """Return (n, 4): the numbers of the top, left, bottom and right lines of each cell, from 0 in each group."""
    left, right = _number_lines(outlines, contacts, TOP)
    bottom, top = _number_lines(outlines, contacts, LEFT)  # clockwise, a left side runs upwards
    bounds = np.column_stack([-top, left, -bottom, right])
    origins = np.full((len(group), 2), np.iinfo(int).max)
    np.minimum.at(origins, group, bounds[:, :2])
    return bounds - np.tile(origins[group], 2)


def _number_lines(outlines: Outlines, contacts: list[Contact], entry: int) -> tuple[Array, Array]:
    """Sweep from the cells' `entry` sides to the opposite ones. Return the lines at which entry sides begin and end."""
    count, first, last = len(outlines), (entry - 1) % 4, (entry + 1) % 4
    lengths = (outlines.end - outlines.begin).tolist()
    lines = _Lines(count)
    arriving = defaultdict(list)
    for contact in contacts:  # the surest come first, and so prevail
        if contact.b_side != entry:
            lines.try_join(4 * contact.a + contact.a_side, 4 * contact.b + contact.b_side)
            continue
        arriving[contact.b].append(contact)
        for side in (first, last) if contact.flush == 2 else ():
            lines.try_join(4 * contact.a + side, 4 * contact.b + side)

    arrows: list[tuple[int, int]] = []  # from a line to a later one
    leaving: dict[int, list[_Mark]] = {}  # along each swept cell's far side, which runs against its entry side
    for cell in in_order(range(count), {(c.a, c.b): 1 for some in arriving.values() for c in some}):
        width, begin, end = lengths[cell][entry], 4 * cell + first, 4 * cell + last
        inside: list[_Mark] = []
        for contact in arriving.get(cell, ()):
            coming = leaving.get(contact.a, [])
            if len(coming) > 2 or (coming and contact.flush < 2):
                marks = [_Mark(contact.meet - along, line, carried) for along, line, carried in coming]
                inside += _cross_contact(marks, width, (begin, end), contact, lines, arrows)
        through = []
        if inside:
            inside = list({lines.find(mark.line): mark for mark in sorted(inside)}.values())
            arrows += pairwise([begin, *(mark.line for mark in inside), end])
            through = _carry(outlines, cell, entry, inside)
        leaving[cell] = [_Mark(lengths[cell][(entry + 2) % 4], begin), *through, _Mark(0, end)]

    begins, ends = ([lines.find(4 * cell + side) for cell in range(count)] for side in (first, last))
    firm = Counter({arrow: FIRM * cells for arrow, cells in Counter(zip(begins, ends, strict=True)).items()})
    rank = _rank(firm + Counter((lines.find(a), lines.find(b)) for a, b in arrows))
    return np.array([rank[line] for line in begins]), np.array([rank[line] for line in ends])


def _cross_contact(
    marks: list[_Mark],
    width: float,
    sides: tuple[int, int],
    contact: Contact,
    lines: _Lines,
    arrows: list[tuple[int, int]],
) -> list[_Mark]:
    """Join each of a cell's two `sides` to the mark that it continues, or order it between two. Return those within."""
    limits = []
    for corner, side in zip((0, width), sides, strict=True):
        misses = [abs(mark.along - corner) for mark in marks]
        nearest = misses.index(min(misses))
        tolerance = min(contact.tolerance + DRIFT * marks[nearest].carried, 0.45 * width)
        if misses[nearest] < tolerance and lines.try_join(marks[nearest].line, side):
            limits.append((nearest, nearest + 1))
        else:
            after = sum(mark.along < corner for mark in marks)
            limits.append((after, after))
            if 0 < after < len(marks):
                arrows += [(marks[after - 1].line, side), (side, marks[after].line)]
    return marks[limits[0][1] : limits[1][0]]


def _carry(outlines: Outlines, cell: int, entry: int, marks: list[_Mark]) -> list[_Mark]:
    """Return where the marks on a cell's entry side come out on its far side, heading as the cell's two flanks do."""
    along = np.array([mark.along for mark in marks])
    starts = outlines.at(cell, outlines.begin[cell, entry] + along)
    headings = _headings(outlines, cell, entry, along, marks)
    far, far_along = outlines.side(cell, (entry + 2) % 4)
    # The far side, lengthened at both ends, passes from one hand of each ray to the other.
    beyond = unit(far[-1] - far[0]) * 1e4
    far = np.vstack([far[0] - beyond, far, far[-1] + beyond])
    far_along = np.concatenate([[-1e4], far_along, [far_along[-1] + 1e4]])
    offsets = np.maximum.accumulate(cross(headings[:, None], far[None] - starts[:, None]), axis=1)
    exits = np.array([np.interp(0, offset, far_along) for offset in offsets])
    ways = norm(outlines.at(cell, outlines.begin[cell, (entry + 2) % 4] + exits) - starts)
    return [
        _Mark(place, mark.line, mark.carried + way)
        for mark, place, way in zip(marks, np.minimum.accumulate(exits).tolist(), ways.tolist(), strict=True)
        if 0 < place < far_along[-2]
    ]


def _headings(outlines: Outlines, cell: int, entry: int, along: Array, marks: list[_Mark]) -> Array:
    first, last = (entry - 1) % 4, (entry + 1) % 4
    if outlines.framed[cell, first] or outlines.framed[cell, last]:  # a cut flank says nothing: keep straight on
        owners, sides = np.divmod([mark.line for mark in marks], 4)
        chords = outlines.at(owners, outlines.end[owners, sides]) - outlines.at(owners, outlines.begin[owners, sides])
        return np.where(sides[:, None] == last, chords, -chords)
    tails, heads = outlines.at(cell, np.array([outlines.begin[cell], outlines.end[cell]]))
    share = (along / (outlines.end[cell, entry] - outlines.begin[cell, entry]))[:, None]
    return (1 - share) * (tails[first] - heads[first]) + share * (heads[last] - tails[last])


def _rank(arrows: Counter[tuple[int, int]]) -> dict[int, int]:
    """Number the lines so that arrows point to higher numbers, and are short."""
    nodes = dict.fromkeys(line for arrow in arrows for line in arrow)
    order = in_order(nodes, {(a, b): weight for (a, b), weight in arrows.items() if a != b})
    position = {line: index for index, line in enumerate(order)}
    onward, pull = defaultdict(list), Counter[int]()
    for (a, b), count in arrows.items():
        if position[a] < position[b]:
            onward[a].append(b)
            pull[a] += count
            pull[b] -= count
    rank = dict.fromkeys(order, 0)
    for line in order:
        for later in onward[line]:
            rank[later] = max(rank[later], rank[line] + 1)
    for line in reversed(order):  # where the table's edge is ragged, a line has room to move up to its neighbours
        if pull[line] > 0:
            rank[line] = min(rank[later] for later in onward[line]) - 1
    return rank
