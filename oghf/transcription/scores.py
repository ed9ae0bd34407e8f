"""The probability that the default engine's text of a cell is right, by logistic regression.

benchmarks/text_scores.py fits it, and writes oghf/weights/text-scores.json.
"""

from __future__ import annotations

import json
import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

FILE = Path(__file__).parents[1] / "weights" / "text-scores.json"
VERSION = 1
_LEAST_DOUBT = 1e-3  # the recogniser's own scores say nothing beyond this


class Signs(NamedTuple):
    bias: float
    best: float  # the log odds of the chosen reading, for the cell's least sure line
    worst: float  # and of any reading
    disputed: float  # two readings differ
    support: float  # the log odds of the mean weight that the views give the chosen reading
    usual: float  # and of the page's mean score: in a blurred photo, a sure reading is worth less
    odd: float  # it is nearly, but not quite, of its column's kind
    fitting: float  # it is of that kind
    faint: float
    length: float  # the logarithm of the number of characters
    letters: float  # their share of the characters

    @staticmethod
    def of(
        text: str,
        *,
        best: float,
        worst: float,
        disputed: bool,
        support: float,
        usual: float,
        odd: bool,
        fitting: bool,
        faint: bool,
    ) -> Signs:
        count = max(len(text), 1)
        letters = sum(map(str.isalpha, text)) / count
        agreement = _log_odds(best), _log_odds(worst), disputed, _log_odds(support), _log_odds(usual)
        return Signs(1.0, *agreement, odd, fitting, faint, math.log(count), letters)


def probability_right(signs: Signs) -> float:
    return 1 / (1 + math.exp(-sum(sign * weight for sign, weight in zip(signs, _coefficients(), strict=True))))


def _log_odds(score: float) -> float:
    return math.log((score + _LEAST_DOUBT) / (1 - score + _LEAST_DOUBT))


@cache
def _coefficients() -> Signs:
    stored = json.loads(FILE.read_text("utf-8"))
    if stored["version"] != VERSION:
        raise ValueError(f"{FILE}: has version {stored['version']}, and this oghf reads version {VERSION}")
    return Signs(**stored["coefficients"])
