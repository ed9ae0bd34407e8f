"""Pillow's own `open`. Importing Ultralytics replaces it with one that meets a damaged file by running pip."""

import sys
from typing import Any

from PIL import Image


def open_picture(source: Any, formats: list[str] | None = None) -> Image.Image:
    original = getattr(sys.modules.get("ultralytics.utils.patches"), "_image_open", Image.open)
    return original(source, formats=formats)
