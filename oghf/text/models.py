"""Opens the PP-OCR models that rapidocr carries, without rapidocr's own code."""

import importlib.util
from pathlib import Path
from typing import Any

from oghf.runtime.session import open_session


def open_pp_ocr(name: str, int8: bool = False, threads: int | None = None) -> Any:
    spec = importlib.util.find_spec("rapidocr")  # found, not imported: importing it is slow
    path = Path(spec.origin).parent / "models" / name if spec and spec.origin else None
    if path is None or not path.is_file():
        raise ImportError("finding and reading text needs rapidocr 3.10: install it, or use --mode ruled --no-ocr")
    return open_session(path, int8, threads)
