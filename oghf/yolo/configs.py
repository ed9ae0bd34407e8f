"""Finds the project's YAML files and weights from any folder, in a clone or in an installed wheel."""

import re
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE if (_PACKAGE / "cfg").is_dir() else _PACKAGE.parent


def find_config(name: str | Path) -> Path:
    """Return our file for a name such as `cfg/oghf.yaml` or `oghf-yolov5s-seg.yaml`, unless the user has their own."""
    path = Path(name)
    if path.suffix != ".yaml" or path.is_absolute() or _exists(path):
        return path
    ours = [_ROOT / path] if path.parts[0] == "cfg" else [_ROOT / "cfg" / "models" / path]
    return next(filter(_exists, ours), path)


def find_weights(name: str | Path) -> str | Path:
    """Return the shipped file for a name such as `oghf/weights/oghf-n.pt`, unless the user has their own."""
    path = Path(name)
    ours = _PACKAGE / "weights" / path.name
    return str(ours) if path.parent == Path("oghf/weights") and not path.exists() and ours.is_file() else name


def _exists(path: Path) -> bool:
    """A model's name may carry a scale that its file's does not."""
    return path.exists() or path.with_name(re.sub(r"(\d+)[nslmx]", r"\1", path.name)).exists()
