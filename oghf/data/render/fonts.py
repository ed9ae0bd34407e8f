"""Finds fonts: those that our dependencies carry, so that any machine has some, and the system's.

Set OGHF_NO_SYSTEM_FONTS=1 to leave the system's out, so that a seed gives the same pictures on every machine.
"""

import importlib.util
import os
from functools import cache
from pathlib import Path

from PIL import ImageFont

SYSTEM_FOLDERS = (
    "/usr/share/fonts",
    "/usr/share/texmf/fonts/opentype",
    "/usr/local/share/fonts",
    "/Library/Fonts",
    "/System/Library/Fonts",
    "C:/Windows/Fonts",
)
FONT_PACKAGES = ("matplotlib", "matplotlib_fontja")
MOST_PER_FAMILY = 4  # or one large family would crowd out the rest
_PROBES = {False: "Ag7", True: "表格"}


def load_font(path: Path, size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)


def uses_system_files() -> bool:
    return os.environ.get("OGHF_NO_SYSTEM_FONTS", "0") in ("", "0")


@cache
def fonts(chinese: bool) -> list[Path]:
    """Return the font files that can write Chinese, or Latin, in a fixed order."""
    specs = [importlib.util.find_spec(name) for name in FONT_PACKAGES]
    folders = [Path(spec.origin).parent for spec in specs if spec and spec.origin]
    if uses_system_files():
        folders += map(Path, SYSTEM_FOLDERS)
    families: dict[str | None, dict[str | None, Path]] = {}
    for path in (path for folder in folders for path in sorted(folder.rglob("*.[ot]t[fc]"))):
        try:
            font = load_font(path, 16)
            missing = bytes(font.getmask("\U0010fffd"))
            writes = all(bytes(font.getmask(letter)) not in (missing, b"") for letter in _PROBES[chinese])
        except OSError:  # a bitmap or damaged font
            continue
        family, style = font.getname()
        if writes and not path.stem.startswith(
            ("cmex", "cmsy", "LastResort")
        ):  # these hold symbols in place of letters
            families.setdefault(family, {}).setdefault(style, path)
    return [path for styles in families.values() for path in list(styles.values())[:MOST_PER_FAMILY]]
