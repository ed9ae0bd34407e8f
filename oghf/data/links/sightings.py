"""Makes up what the other models would see on a page: mostly right, and at times missing or wrong."""

import numpy as np
from numpy.random import Generator

from oghf.arrays import Array
from oghf.data.links.example import LEFT, RIGHT, TABLE, TOP, Example
from oghf.links.evidence import Membership
from oghf.text.pieces import Pieces


def ruled_cells(rng: Generator, flat: Example, exact: bool) -> Membership:
    """A piece's cell reaches to the nearest rule on each side. An `exact` account is a PDF's."""
    centres, unit, count = flat.pieces.centres, flat.pieces.unit, len(flat.pieces)
    flawed, open_sides = not exact and rng.random() < 0.25, rng.random() < 0.3
    slots = np.empty((count, 4))
    for axis, rules in enumerate((flat.rules.level, flat.rules.upright[..., ::-1])):
        along, across = centres[:, [axis]], centres[:, [1 - axis]]
        spans = np.column_stack([rules[:, 0, 0], rules[:, -1, 0], rules[:, :, 1].mean(axis=1)])
        if flawed:  # a rule is missed in part, or a gap between lines of text is taken for one
            spans[:, 1] -= (rng.random(len(spans)) < 0.12) * rng.random(len(spans)) * (spans[:, 1] - spans[:, 0])
            x, y = np.stack([along, across])[:, rng.integers(count, size=rng.choice([0, 0, 1, 3]) * (not axis)), 0]
            spans = np.vstack([spans, np.column_stack([x - 9 * unit, x + 9 * unit, y + 0.55 * unit])])
        reaches = (along > spans[:, 0]) & (along < spans[:, 1])
        slots[:, axis] = np.where(reaches & (spans[:, 2] < across), spans[:, 2], -np.inf).max(axis=1, initial=-np.inf)
        slots[:, axis + 2] = np.where(reaches & (spans[:, 2] > across), spans[:, 2], np.inf).min(axis=1, initial=np.inf)
    closed = np.isfinite(slots).all(axis=1)
    inside = closed | (open_sides & np.isfinite(slots[:, ::2]).all(axis=1) & (flat.truth[:, TABLE] >= 0))
    if exact:
        inside &= np.isfinite(slots[:, 1::2]).any(axis=1)
    if flawed and rng.random() < 0.4:  # only a part is found
        corner = np.nan_to_num(slots[:, :2], posinf=0, neginf=0) @ rng.normal(size=2)
        inside &= corner <= np.quantile(corner, rng.uniform(0.2, 0.9))
    slots = np.nan_to_num(slots, posinf=1e6, neginf=-1e6) + np.array([0.3, 0.3, -0.3, -0.3]) * unit
    inside &= len(np.unique(slots[inside], axis=0)) > 1 and rng.random() < 0.9
    tables = np.where(flat.truth[:, TABLE] >= 0, flat.truth[:, TABLE], 99)
    usual = rng.uniform(0.4, 0.85) if flawed or not closed.any() else rng.uniform(0.7, 0.98)
    scores = np.ones(count) if exact else np.clip(usual - 0.15 * (tables == 99) + rng.normal(0, 0.04, count), 0.3, 1)
    return Membership(np.where(inside, tables * (not flawed or rng.random() < 0.7), -1), slots, scores * inside)


def detected_boxes(rng: Generator, pieces: Pieces, tables: Array, bent: bool) -> Membership:
    """`pieces` are where the camera shows them, and `tables` is each one's true table."""
    found, centres, boxes = Membership.none(len(pieces)), pieces.centres, []
    groups = [tables == number for number in np.unique(tables[tables >= 0])]
    if len(groups) > 1 and rng.random() < 0.1:
        groups[:2] = [groups[0] | groups[1]]
    for own in groups:
        if rng.random() < (0.55 if bent else 0.92):
            low, high = centres[own].min(axis=0) - 0.5 * pieces.unit, centres[own].max(axis=0) + 0.5 * pieces.unit
            wrong = rng.random(4) < np.array([0.4, 1, 0.4, 1]) * (0.35 if bent else 0.14)
            slips = wrong * rng.normal(0, 0.2, 4) * np.tile(high - low + 6 * pieces.unit, 2)
            sure = rng.random() < 0.75 - 0.25 * bent - 0.2 * wrong.any()
            boxes.append((np.append(low, high) + slips, rng.uniform(0.75, 1) if sure else rng.uniform(0.1, 0.8)))
    if (tables < 0).any() and rng.random() < 0.3:
        centre, half = rng.choice(centres[tables < 0]), rng.uniform((5, 2), (30, 10)) * pieces.unit
        boxes.append((np.append(centre - half, centre + half), 0.1 + 0.8 * rng.random() ** 3))
    for number, (box, score) in enumerate(sorted(boxes, key=lambda pair: pair[1])):
        inside = ((centres > box[:2]) & (centres < box[2:])).all(axis=1)
        found.table[inside], found.score[inside] = number, score
    return found


def detected_structure(rng: Generator, flat: Example, bent: bool) -> Membership:
    """The true rows and columns, but for some that are joined or split. On a bent page they are all wrong."""
    slots, centres = flat.truth[:, TOP : RIGHT + 1].astype(float), flat.pieces.centres / flat.pieces.unit
    inside, score = flat.truth[:, LEFT] >= 0, rng.uniform(0.65, 0.97)
    for axis, share in enumerate((0.35, 0.12)):
        own, across = slots[:, axis::2], centres[:, 1 - axis]
        if inside.any() and rng.random() < share:
            line, score = rng.choice(own[inside, 1]), score * 0.9
            if rng.random() < 0.5:
                own[own[:, 1] == line, 1] += 1
            else:
                track = inside & (own[:, 1] == line)
                after = across > across[track].mean() + 0.3
                own[track & after, 0], own[track & ~after, 1] = line - 0.5, line - 0.5
        if rng.random() < 0.3:
            own[:, 1] = np.minimum(own[:, 1], own[:, 0] + 1)
    if bent and rng.random() < 0.6:
        slots[:, 0] = np.floor((centres[:, 1] + centres[:, 0] * rng.normal(0, 0.1)) / rng.uniform(1.2, 3))
        slots[:, 2], score = slots[:, 0] + 1, rng.uniform(0.3, 0.75)
    return Membership(np.where(inside, flat.truth[:, TABLE], -1), slots, score * inside)
