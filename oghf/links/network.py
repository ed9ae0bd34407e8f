"""Runs the link network over a page, in overlapping windows, so that its cost is linear in the pieces."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from oghf.arrays import Array
from oghf.errors import InputError
from oghf.links.evidence import Evidence
from oghf.links.features import Features, Layout
from oghf.runtime.session import open_session
from oghf.weights import LINK_WEIGHTS

METADATA_KEY, VERSION = "oghf_links", 1  # of the features and the answers
PAIR_ANSWERS = SAME_TABLE, SAME_ROW, SAME_COLUMN, SAME_CELL = range(4)
PIECE_ANSWERS = IN_TABLE, SPANS_ROWS, SPANS_COLUMNS, HEADER, CAPTION = range(5)
WINDOW, WHOLE = 128, 176  # pieces: a page of up to WHOLE is one window


class Links(NamedTuple):
    """Log odds, for each piece and for each pair that shared a window."""

    pieces: Array  # (n, PIECE_ANSWERS)
    first: Array  # (pairs,): the lower index of each
    second: Array
    pairs: Array  # (pairs, PAIR_ANSWERS)
    places: Array  # (n, 2): the pieces' centres on the straightened page, in heights of text

    def among(self, chosen: Array) -> Links:
        """Return the links of these pieces, which must be in increasing order, numbered afresh."""
        if not len(chosen):
            return NO_LINKS
        near = slice(*np.searchsorted(self.first, [chosen[0], chosen[-1] + 1]))
        numbers = np.full(len(self.pieces), -1)
        numbers[chosen] = np.arange(len(chosen))
        first, second = numbers[self.first[near]], numbers[self.second[near]]
        kept = (first >= 0) & (second >= 0)
        return Links(self.pieces[chosen], first[kept], second[kept], self.pairs[near][kept], self.places[chosen])


NO_LINKS = Links(np.zeros((0, 5)), np.zeros(0, int), np.zeros(0, int), np.zeros((0, 4)), np.zeros((0, 2)))


class Linker(NamedTuple):
    run: Callable[[Features], Sequence[Array]]

    def link(self, evidence: Evidence) -> Links:
        count = len(evidence.pieces)
        if not count:
            return NO_LINKS
        layout = Layout(evidence.pieces, evidence.rules, evidence.sightings())
        size = count if count <= WHOLE else WINDOW
        # By rank from the top. A pair is kept under its upper piece, and the ranks between them.
        own, own_weights = np.zeros((count, len(PIECE_ANSWERS))), np.zeros(count)
        pairs, weights = np.zeros((count, size, len(PAIR_ANSWERS)), np.float32), np.zeros((count, size), np.float32)
        upper, lower = np.triu_indices(size, 1)
        for start in np.linspace(0, count - size, int(np.ceil((count - size) / (size / 2))) + 1).astype(int).tolist():
            for_pieces, for_pairs = self.run(layout.features(start, start + size))
            trust = _trust(size, start > 0, start + size < count)
            own[start : start + size] += trust[:, None] * for_pieces
            own_weights[start : start + size] += trust
            both = np.minimum(trust[upper], trust[lower])
            pairs[start + upper, lower - upper] += both[:, None] * for_pairs[upper, lower]
            weights[start + upper, lower - upper] += both
        rank, between = np.nonzero(weights)
        first, second = np.sort([layout.order[rank], layout.order[rank + between]], axis=0)
        order = np.argsort(first, kind="stable")
        odds = (pairs[rank, between] / weights[rank, between, None])[order]
        ranks = np.argsort(layout.order)
        return Links((own / own_weights[:, None])[ranks], first[order], second[order], odds, layout.flat.mean(axis=1))


def _trust(size: int, cut_above: bool, cut_below: bool) -> Array:
    """Near a window's cut edge, rows are incomplete."""
    rising = np.minimum(np.arange(1, size + 1) / (size / 3), 1) ** 2
    return np.minimum(rising if cut_above else np.ones(size), rising[::-1] if cut_below else 1)


def open_linker(path: Path | None) -> Linker:
    """None opens the shipped one."""
    path = path or LINK_WEIGHTS
    if not path.is_file():
        raise InputError(f"{path}: no such model file")
    try:
        session = open_session(path)
        version = json.loads(session.get_modelmeta().custom_metadata_map[METADATA_KEY])["version"]
    except InputError:
        raise
    except Exception:  # ONNX Runtime's errors share no other base
        raise InputError(f"{path}: not a link network that `oghf train-links` wrote") from None
    if version != VERSION:
        raise InputError(f"{path}: has format version {version!r}, and this oghf reads version {VERSION}")
    return Linker(lambda features: session.run(None, features._asdict()))
