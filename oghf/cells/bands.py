"""The band that keeps a dense head's mask to its own row. It is ours, after CondInst's relative coordinates.

Prototypes look the same in every row, so in a tilted cell's box they cannot tell it from its neighbours. Each candidate
therefore also gives a curved band through itself, and its mask fades with the distance from that.
"""

from typing import Any

BAND_TERMS = 5


def band_penalty(band: Any, across: Any, down: Any) -> Any:
    """Return what to take from a mask's logits, in NumPy or torch, at offsets from the candidate on its own map."""
    by_column = (0.5 * band[0] + 0.01 * band[1] * across) * across + band[4]
    aside = by_column + (0.5 * band[2] + 0.01 * band[3] * down) * down
    return (9 + 9 * aside * aside) ** 0.5 - 3  # a parabola near the middle; further out a line, whose slope is bounded
