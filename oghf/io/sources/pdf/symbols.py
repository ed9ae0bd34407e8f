"""From the codes that PDFium reports to the characters that a reader sees."""

import re
import unicodedata
from functools import lru_cache

UNKNOWN = "\ufffd"
EMPTY_BOX, TICKED_BOX = "☐", "☑"

_LINE_END_HYPHENS = {0x02, 0xAD, 0xFFFE}  # how PDFium and fonts report a hyphen that is drawn
_BOXES = dict.fromkeys("□▢◻❏❐❑❒⬜", EMPTY_BOX) | dict.fromkeys("☒⊠⌧✅🗹🗷", TICKED_BOX)


def _table(codes: bytes, characters: str) -> dict[int, str]:
    return dict(zip(codes, characters, strict=True))


# These fonts put their signs at the codes of letters, or at U+F000 and above.
_SIGNS = {
    "wingdings2": _table(b"\x2a\x4f\x50\x51\x52\x53\x54\x97\xa3", "☐✗✓☑☑☑☑•☐"),
    "wingdings3": _table(b"\x70\x71\x74\x75\x7d", "▲▼◀▶▸"),
    "wingdings": _table(b"\x6f\x70\x71\x72\xa8\x78\xfd\xfe\xfb\xfc", "☐☐☐☐☐☑☑☑✗✓")
    | _table(b"\x6c\x6d\x6e\x75\x76\x77\x9f\xa1\xa7\xab\xd8\xdf\xe0\xe1\xe2\xe8", "●❍■◆❖⬥•○▪★➢←→↑↓➔"),
    "dingbats": _table(b"\x33\x34\x35\x36\x37\x38\x6c\x6e\x6f\x70\x71\x72", "✓✔✕✖✗✘●■☐☐☐☐"),
    "symbol": {code: chr(code) for code in b" !#%&()+,./0123456789:;<=>?[]_{|}"}
    | _table(b"abcdefghiklmnopqrstuwxyzDFGLPQSWXY", "αβχδεφγηικλμνοπθρστυωξψζΔΦΓΛΠΘΣΩΞΨ")
    | _table(b"\x2a\x2d\xa2\xa3\xa5\xac\xad\xae\xaf\xb0\xb1\xb3\xb4\xb7\xb8\xb9\xbb\xd6", "∗−′≤∞←↑→↓°±≥×•÷≠≈√"),
}
_BULLETS = _table(b"\x76\xa7\xb7\xd8", "❖▪•➢")  # Word's own, known even where the font has lost its name


def family_of(font_name: str) -> str:
    """Return which font of signs this is, or nothing for a font of text."""
    name = re.sub(r"[^a-z0-9]", "", font_name.rpartition("+")[2].lower())
    return next((family for family in _SIGNS if family in name and (family != "symbol" or name.startswith(family))), "")


@lru_cache(maxsize=4096)
def spelled(code: int, unmapped: bool, family: str) -> str:
    """Return a glyph's text: a space for any blank, and UNKNOWN where its font does not say what it means."""
    if code > 0x10FFFF:
        return UNKNOWN
    if family and (0xF020 <= code <= 0xF0FF or (code < 256 and (unmapped or family != "symbol"))):
        return " " if code % 256 == 32 else _SIGNS[family].get(code % 256, UNKNOWN)
    if code - 0xF000 in _BULLETS:
        return _BULLETS[code - 0xF000]
    character = chr(code)
    if unmapped:
        return UNKNOWN
    if code in _LINE_END_HYPHENS:
        return "-"
    if character.isspace():
        return " "
    category = unicodedata.category(character)
    if category in ("Cc", "Co", "Cs"):
        return UNKNOWN
    if category == "Cf" and code not in (0x200C, 0x200D):  # Persian and Indic spelling needs those two
        return ""
    if 0xFB00 <= code <= 0xFDFF or 0xFE70 <= code <= 0xFEFC:  # ligatures, and the joined forms of Arabic letters
        return unicodedata.normalize("NFKC", character).strip()
    return _BOXES.get(character, character)
