"""Makes `YOLO(...)` and the `yolo` command hand our models to our classes. Stock models are left alone.

Our classes are imported only when one of our models turns up: this module may run in the middle of their import.
"""

from collections.abc import Callable
from functools import wraps
from importlib import import_module
from pathlib import Path
from typing import Any

from oghf.cells.options import METADATA_KEY
from oghf.yolo.configs import find_config, find_weights
from oghf.yolo.versions import is_our_config, is_our_file, is_supported, refuse_our_models

_CLASSES = {"trainer": "CellTrainer", "validator": "CellValidator", "predictor": "CellPredictor"}


def register() -> None:
    """Teach Ultralytics our models. Importing it does this too, unless OGHF_NO_HOOK is set. Calling twice is safe."""
    if not is_supported():
        refuse_our_models()
        return
    from ultralytics.engine.model import Model
    from ultralytics.utils import checks

    if not hasattr(Model._smart_load, "oghf"):
        _wrap(Model, "_smart_load", _smart_load)
        _wrap(Model, "_new", _new)
        _wrap(Model, "_load", _load)
        _wrap(Model, "predict", _predict)
        for name in ("train", "track", "tune", "benchmark"):  # each may run pip
            _wrap(Model, name, _offline)
        _wrap(Model, "export", _export)
        _wrap(checks, "check_yaml", _check_yaml)


def _is_ours(model: Any) -> bool:
    if isinstance(model, str | Path):
        from ultralytics.nn.backends.base import BaseBackend

        return METADATA_KEY in (BaseBackend.read_metadata(model) or {})
    return is_our_config(getattr(model, "yaml", None))


def _wrap(owner: object, name: str, replacement: Callable[..., Any]) -> None:
    original = getattr(owner, name)

    @wraps(original)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        return replacement(original, *args, **kwargs)

    vars(wrapper)["oghf"] = True
    setattr(owner, name, wrapper)


def _check_yaml(original: Callable[..., Any], file: Any, *args: Any, **kwargs: Any) -> Any:
    found = find_config(file) if isinstance(file, str | Path) else None
    return original(str(found) if found and found != Path(file) else file, *args, **kwargs)


def _smart_load(original: Callable[..., Any], yolo: Any, key: str) -> Any:
    if key in _CLASSES and _is_ours(yolo.model):
        return getattr(import_module(f"oghf.yolo.{key}"), _CLASSES[key])
    return original(yolo, key)


def _new(original: Callable[..., Any], yolo: Any, cfg: str, task: str | None = None, verbose: bool = False) -> None:
    from ultralytics.nn.tasks import yaml_model_load

    found = str(find_config(cfg))
    if not is_our_config(yaml_model_load(found)):
        original(yolo, cfg, task, verbose)
        return
    from oghf.yolo.model import CellModel

    vars(yolo)["_smart_load"] = lambda key: CellModel
    try:
        original(yolo, found, "segment", verbose)
    finally:
        del vars(yolo)["_smart_load"]


def _load(original: Callable[..., Any], yolo: Any, weights: str | Path, *args: Any, **kwargs: Any) -> None:
    from ultralytics.nn.tasks import SAFE_LOAD

    if SAFE_LOAD:
        from oghf.yolo.checkpoints import allow_our_classes

        allow_our_classes()
    if not is_our_file(weights):
        original(yolo, find_weights(weights), *args, **kwargs)
        return
    from oghf.yolo.offline import without_pip

    with without_pip():
        original(yolo, find_weights(weights), *args, **kwargs)


def _predict(original: Callable[..., Any], yolo: Any, *args: Any, **kwargs: Any) -> Any:
    # `_is_ours` may read an exported file, which is too slow for every frame.
    if not (type(yolo.predictor).__module__ == "oghf.yolo.predictor" if yolo.predictor else _is_ours(yolo.model)):
        return original(yolo, *args, **kwargs)
    from oghf.yolo.predictor import predict

    return predict(original, yolo, *args, **kwargs)


def _offline(original: Callable[..., Any], yolo: Any, *args: Any, **kwargs: Any) -> Any:
    if not _is_ours(yolo.model):
        return original(yolo, *args, **kwargs)
    from oghf.yolo.offline import without_downloads

    with without_downloads():
        return original(yolo, *args, **kwargs)


def _export(original: Callable[..., Any], yolo: Any, **kwargs: Any) -> Any:
    if not _is_ours(yolo.model):
        return original(yolo, **kwargs)
    from oghf.yolo.exporter import export

    return export(yolo, **kwargs)
