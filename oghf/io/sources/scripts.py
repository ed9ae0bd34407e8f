"""Unicode's raised and lowered forms, and the order of right-to-left writing."""

import re
import unicodedata
from collections.abc import Sequence

_RAISED = str.maketrans(
    "0123456789+-−–=()abcdefghijklmnoprstuvwxyzABDEGHIJKLMNOPRTUVW",
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂ",
)
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
_KINDS = {"R": "R", "AL": "R", "L": "L", "EN": "N", "AN": "N", "ES": "s", "CS": "s", "ET": "t"}
_NUMBER = "t*N(?:s?N)*t*"  # with its separators, and a sign such as % or $
_BRACKETS = (("(", ")"), ("[", "]"), ("{", "}"))


def raised(text: str) -> str:
    """A character without a raised form, such as * or †, stays as it is."""
    return text.translate(_RAISED)


def lowered(text: str) -> str:
    return text.translate(_LOWERED)


def has_right_to_left(text: str) -> bool:
    return bool(_RIGHT_TO_LEFT.search(text)) and any(_kind(character) == "R" for character in text)


def logical_order(units: Sequence[str]) -> list[int]:
    """Return the order of reading for glyphs, or for words and the spaces between, that stand from left to right.

    Unicode's bidirectional algorithm goes the other way. This undoes it for one level of embedding.
    """
    kinds = "".join(map(_kind, units))
    letters = [_kind(character) for unit in units for character in unit]
    order = list(range(len(units)))
    strong = kinds.strip("Nst-")
    if strong.startswith("L") and (strong.endswith("L") or letters.count("L") > letters.count("R")):
        for run in re.finditer("R(?:[^L]*R)?", kinds):
            order[run.start() : run.end()] = [run.start() + index for index in _backwards(units[slice(*run.span())])]
        return order
    return _backwards(units)


def with_brackets_facing(text: str) -> str:
    """Files differ in whether a mirrored bracket is stored as it looks or as it is meant, so its place decides."""
    for opening, closing in _BRACKETS:
        either = f"[{re.escape(opening + closing)}]"
        places = [match.start() for match in re.finditer(either, text)]
        if len(places) == 2 and not re.search(rf"^\w{either}\s", text):
            characters = list(text)
            for count, place in enumerate(places):
                characters[place] = closing if count % 2 else opening
            text = "".join(characters)
        else:
            text = re.sub(rf"(?<!\S){either}(?=\S)", opening, text)
            text = re.sub(rf"(?<=\w){either}(?!\w)", closing, text)
    return text


def _backwards(units: Sequence[str]) -> list[int]:
    runs = re.finditer(f"L(?:[^R]*L)?(?:[s-]?{_NUMBER})?|{_NUMBER}|.", "".join(map(_kind, units)))
    return [index for run in reversed(list(runs)) for index in range(*run.span())]


def _kind(unit: str) -> str:
    kinds = [_KINDS.get(unicodedata.bidirectional(character), "-") for character in unit]
    return next((kind for kind in "RLN" if kind in kinds), kinds[0] if kinds else "-")
