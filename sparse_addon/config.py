"""A detector's configuration: one YAML file, perhaps on top of a `base`, with `key=value` changes."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import yaml

from oghf.data.formats.faults import Fault
from oghf.data.formats.text_file import read_text
from oghf.detection.detector import Inference
from oghf.errors import InputError
from oghf.yolo.configs import find_config
from sparse_addon.detector import Detector
from sparse_addon.models import KINDS
from sparse_addon.schema import SchemaError, at_least, between, build

VERSION = 1


@dataclass(frozen=True)
class Source:
    """Labelled pictures in any format that `oghf convert` reads."""

    path: str = ""
    share: float = at_least(0, default=1.0)  # of the pictures drawn, against the other shares

    def __post_init__(self) -> None:
        if not self.path:
            raise ValueError("a source needs a path")


@dataclass(frozen=True)
class Data:
    train: tuple[Source, ...] = ()
    val: tuple[str, ...] = ()
    hold_out: float = between(0, 0.9, default=0.1)  # of each training source, if nothing else is there to validate on
    # The share of pages composed by program: tables among prose, formulas and figures. A fifth have no table.
    composed: float = at_least(0, default=0.0)
    composes: Literal["pages", "tables"] = "pages"  # tables come one a picture, with their structure labelled
    crops: tuple[str, ...] = ()  # labelled pictures of one table each, to put on those pages
    old: float = between(0, 1, default=0.0)  # of the composed pages: scans of old reports, typed or printed


@dataclass(frozen=True)
class Augmentation:
    zoom: float = between(0, 0.9, default=0.0)  # how far the scale may stray
    skew: float = between(0, 10, default=0.0)  # degrees
    flip: float = between(0, 1, default=0.0)  # this and the rest are shares of the pictures
    splice: float = between(0, 1, default=0.0)  # two pages in one
    close_up: float = between(0, 1, default=0.0)  # cropped to a table
    trim: float = between(0, 1, default=0.0)  # the margin round a table is cut down, to nothing at times
    reprint: float = between(0, 1, default=0.0)  # as a scanner would
    photograph: float = between(0, 1, default=0.0)  # bent
    # Up to 3° askew, in black and white, with broken strokes, speckle, black edges and punched holes.
    old_scan: float = between(0, 1, default=0.0)  # for tables' boxes only: as in UNLV's labels, it leaves a margin


@dataclass(frozen=True)
class Recipe:
    steps: int = at_least(1, default=1000)
    batch: int = at_least(1, default=16)  # over all processes
    optimizer: Literal["adamw", "muon", "sgd"] = "adamw"
    lr: float = at_least(0, default=1e-4)
    weight_decay: float = at_least(0, default=1e-4)
    clip: float = at_least(0, default=1.0)  # the gradient's greatest norm; 0 for any
    warmup: int = at_least(0, default=0)  # steps
    milestones: tuple[int, ...] = ()  # the rate falls to a tenth at each
    cooldown: float = between(0, 1, default=0.0)  # the last share of the steps, over which it falls to nothing
    start_scale: float = between(0.1, 1, default=1.0)  # of inference.size, reached as the cooldown begins
    amp: bool = True  # 16 bits on a GPU, and on a CPU with avx512_bf16
    val_every: int = at_least(1, default=500)
    save_every: int = at_least(1, default=100)
    seed: int = at_least(0, default=0)


@dataclass(frozen=True)
class Config:
    version: int = VERSION
    kind: str = "sparse"
    classes: tuple[str, ...] = ("table",)
    model: Any = field(default_factory=dict)  # the options of `kind`
    inference: Inference = field(default_factory=Inference)
    data: Data = field(default_factory=Data)
    augment: Augmentation = field(default_factory=Augmentation)
    train: Recipe = field(default_factory=Recipe)

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"kind cannot be {self.kind!r}; choose from {', '.join(KINDS)}")
        if not self.classes or len(set(self.classes)) < len(self.classes):
            raise ValueError("classes must name one class or more, each once")

    def plain(self) -> dict[str, Any]:
        """Return the settings as YAML, JSON and checkpoints hold them."""
        return yaml.safe_load(yaml.safe_dump(asdict(self), sort_keys=False))

    def build_model(self, pretrained: bool = True) -> Detector:
        """Without `pretrained` nothing is fetched, for weights that are loaded next."""
        backbone = replace(self.model.backbone, pretrained=pretrained and self.model.backbone.pretrained)
        return KINDS[self.kind].build(replace(self.model, backbone=backbone), len(self.classes))


def read_config(path: Path, changes: Sequence[str] = ()) -> Config:
    return parse_config(_read_values(find_config(path), ()), str(path), changes)


def parse_config(values: dict[str, Any], origin: str, changes: Sequence[str] = ()) -> Config:
    """`changes` are texts such as `train.steps=100`. `origin` names the file in errors."""
    if str(values.get("version", VERSION)) != str(VERSION):
        raise InputError(f"{origin}: version {values['version']!r} is not one that this oghf reads; upgrade it")
    for change in changes:
        values = _merged(values, _parse_change(change))
    try:
        config = build(Config, values)
        return replace(config, model=build(KINDS[config.kind].options, config.model, "model"))
    except SchemaError as error:
        raise InputError(f"{origin}: {error}") from None


def _read_values(path: Path, descendants: tuple[Path, ...]) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"{path}: no such configuration")
    if path.resolve() in descendants:
        raise InputError(f"{path}: is its own base")
    try:
        values = yaml.safe_load(read_text(path, None))
    except (Fault, yaml.YAMLError) as error:
        raise InputError(f"{path}: not readable YAML ({' '.join(str(error).split())})") from None
    if not isinstance(values, dict):
        raise InputError(f"{path}: a configuration is a mapping of names to values")
    if (base := values.pop("base", None)) is None:
        return values
    beside = path.parent / str(base)
    return _merged(
        _read_values(beside if beside.is_file() else find_config(str(base)), (*descendants, path.resolve())), values
    )


def _parse_change(change: str) -> dict[str, Any]:
    key, _, text = change.partition("=")
    try:
        value = yaml.safe_load(text)
    except yaml.YAMLError:
        raise InputError(f"{change}: the value is not readable YAML") from None
    for name in reversed(key.split(".")):
        value = {name: value}
    return value


def _merged(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    both = [key for key in new if isinstance(old.get(key), dict) and isinstance(new[key], dict)]
    return old | new | {key: _merged(old[key], new[key]) for key in both}
