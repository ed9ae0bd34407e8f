"""Which found cell stands for which labelled one. Pairs are one to one, as {found index: labelled index}."""

from collections.abc import Sequence

import numpy as np
import shapely

from oghf.arrays import Array

Pairs = dict[int, int]


def match_by_overlap(iou: Array, scores: Array, thresholds: Sequence[float]) -> list[Pairs]:
    """Return the pairs at each IoU threshold, by COCO's rule: the surest cell first takes its best free label.

    `iou` has shape (found, labelled).
    """
    found, labelled = np.nonzero(iou >= min(thresholds))
    overlaps = iou[found, labelled]
    order = np.lexsort((-labelled, -overlaps, found, -scores[found]))  # ties fall as they do in pycocotools
    candidates = list(zip(found[order].tolist(), labelled[order].tolist(), overlaps[order].tolist(), strict=True))
    matchings = []
    for threshold in thresholds:
        pairs: Pairs = {}
        taken = set()
        for cell, label, overlap in candidates:
            if overlap >= threshold and cell not in pairs and label not in taken:
                pairs[cell] = label
                taken.add(label)
        matchings.append(pairs)
    return matchings


def match_by_containment(cells: Array, texts: Array, scores: Array) -> tuple[Pairs, set[int]]:
    """Pair each cell that holds the centre of exactly one text. Also return the cells that hold any.

    `cells` and `texts` are shapely geometries. Where two cells hold one text, the surer one takes it.
    """
    holders, held = shapely.STRtree(shapely.centroid(texts)).query(cells, predicate="contains")
    alone = np.bincount(holders, minlength=len(cells))[holders] == 1
    fits = np.zeros((len(cells), len(texts)), dtype=np.float32)
    fits[holders[alone], held[alone]] = 1
    return match_by_overlap(fits, scores, [1])[0], set(holders.tolist())
