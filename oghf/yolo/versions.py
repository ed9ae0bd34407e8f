"""The one Ultralytics release that we extend, and what happens beside any other.

There, stock models must work as if oghf were absent. So our models are told by their files, with nothing of
Ultralytics' but its public `YOLO` class.
"""

import re
import zipfile
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any

from oghf.errors import InputError
from oghf.yolo.configs import find_config, find_weights

SUPPORTED = "8.4.190"  # as pinned in pyproject.toml
OUR_MODULES = ("GOE", "HKCF", "AnchorSegment", "EdgeSegment", "DenseSegment")
_OUR_YAML = re.compile(rf"^oghf\s*:|^[^#\n]*,\s*['\"]?({'|'.join(OUR_MODULES)})['\"]?\s*,", re.MULTILINE)
_METADATA_BYTES = 1 << 20


def is_supported() -> bool:
    import ultralytics

    return getattr(ultralytics, "__version__", None) == SUPPORTED


def is_our_config(cfg: Any) -> bool:
    """Say whether a parsed model YAML has our options, or names one of our blocks or heads."""
    if not isinstance(cfg, dict):
        return False
    return "oghf" in cfg or any(layer[2] in OUR_MODULES for layer in cfg.get("backbone", []) + cfg.get("head", []))


def require_supported(model: str | Path) -> None:
    """Call before importing any other module of this package, which another Ultralytics may break."""
    import ultralytics

    if not is_supported():
        raise InputError(
            f"{model}: oghf's models need Ultralytics {SUPPORTED}, not {ultralytics.__version__}, "
            f"so run `pip install ultralytics=={SUPPORTED}`"
        )


def refuse_our_models() -> None:
    """Have `YOLO(file)` say what is wrong if the file is ours, and change nothing else."""
    import ultralytics

    yolo: Any = getattr(ultralytics, "YOLO", None)
    if yolo is None or hasattr(yolo.__init__, "oghf"):
        return
    original = yolo.__init__

    @wraps(original)
    def check_then_open(self: Any, *args: Any, **kwargs: Any) -> None:
        model = args[0] if args else kwargs.get("model")
        if isinstance(model, str | Path) and is_our_file(model):
            require_supported(model)
        original(self, *args, **kwargs)

    vars(check_then_open)["oghf"] = True
    yolo.__init__ = check_then_open


def is_our_file(name: str | Path) -> bool:
    """Say whether a model's YAML, checkpoint, ONNX file or engine is ours, without loading it."""
    with suppress(Exception):  # whatever is wrong with a file, it is for Ultralytics to say
        path = Path(find_weights(find_config(name)))
        if path.suffix in (".yaml", ".yml"):
            unscaled = path.with_name(re.sub(r"(\d+)[nslmx]", r"\1", path.name))
            return bool(_OUR_YAML.search((path if path.exists() else unscaled).read_text("utf-8-sig")))
        if path.suffix == ".pt":
            with zipfile.ZipFile(path) as archive:
                pickles = (archive.read(entry) for entry in archive.namelist() if entry.endswith("/data.pkl"))
                return any(b"oghf.yolo.model" in pickle for pickle in pickles)
        if path.suffix == ".engine":
            with path.open("rb") as file:
                return b'"oghf":' in file.read(_METADATA_BYTES)
        if path.suffix == ".onnx":
            with path.open("rb") as file:
                file.seek(max(path.stat().st_size - _METADATA_BYTES, 0))  # the metadata follows the graph
                return b"\n\x04oghf\x12" in file.read()  # protobuf's encoding of an entry with that key
    return False
