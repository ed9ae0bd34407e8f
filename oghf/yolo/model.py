"""Builds our models from YAML. Ultralytics' parser knows neither our blocks nor their channels, so stand-ins go in."""

from copy import deepcopy
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from ultralytics.nn.tasks import SegmentationModel, yaml_model_load
from ultralytics.utils import LOGGER
from ultralytics.utils.ops import make_divisible
from ultralytics.utils.torch_utils import initialize_weights

from oghf.errors import InputError
from oghf.nn.conv import ConvBlock
from oghf.nn.dense_head import DenseSegment
from oghf.nn.goe import GOE
from oghf.nn.heads import OBJECTNESS, STRIDES, AnchorSegment, EdgeDecoder, EdgeSegment, Prototypes
from oghf.nn.hkcf import HKCF, ChannelAttention
from oghf.yolo.configs import find_config
from oghf.yolo.loss import AnchorFreeLoss, AnchorLoss
from oghf.yolo.options import ModelOptions, read_options

BLOCKS: dict[str, type[nn.Module]] = {"GOE": GOE, "HKCF": HKCF}
HEADS = {"AnchorSegment": [*STRIDES], "EdgeSegment": [2, 4, *STRIDES], "DenseSegment": [2, 4, 8]}  # and their inputs
Head = AnchorSegment | DenseSegment


class CellModel(SegmentationModel):
    yaml: dict[str, Any]

    def __init__(self, cfg: str | Path | dict[str, Any], ch: int = 3, nc: int | None = None, verbose: bool = True):
        cfg = deepcopy(cfg) if isinstance(cfg, dict) else yaml_model_load(find_config(cfg))
        read_options(cfg)
        cfg["scale"] = _scale(cfg)
        super().__init__(_with_stand_ins(cfg), ch, nc, verbose=False)
        self.yaml = self.yaml | {"backbone": cfg["backbone"], "head": cfg["head"]}
        for index, (_, _, name, args) in enumerate(cfg["backbone"] + cfg["head"]):
            if name in BLOCKS:
                conv = self.model[index].conv
                self._replace(index, BLOCKS[name](conv.in_channels, conv.out_channels, *args[1:]))
            elif name in HEADS:
                self._replace(index, self._build_head(name, *args[1:]))
                self.stride = torch.tensor(STRIDES, dtype=torch.float32)
        if self.options.relu:
            _swap_silu_for_relu(self)
        initialize_weights(self)
        if verbose:
            for layer in self.model:
                LOGGER.info(f"{layer.i:>3}{layer.f!s:>22}{layer.np:>10}  {layer.type.rpartition('.')[2]}")
            self.info()

    @property
    def options(self) -> ModelOptions:
        return read_options(self.yaml)

    def predict(self, x: Tensor, *args: Any, **kwargs: Any) -> Any:
        """Pictures in bfloat16 ask for mixed precision on a CPU, which Ultralytics has no switch for."""
        if x.dtype == torch.bfloat16 and x.device.type == "cpu":
            with torch.autocast("cpu", torch.bfloat16):
                return super().predict(x, *args, **kwargs)
        return super().predict(x, *args, **kwargs)

    def load(self, weights: Any, verbose: bool = True) -> None:
        """With another number of classes, Ultralytics would drop the layers that give the boxes and the masks too."""
        super().load(weights, verbose)
        source = (weights.get("ema") or weights["model"]) if isinstance(weights, dict) else weights
        head, trained = self.model[-1], source.model[-1]
        alike = any(isinstance(head, kind) and isinstance(trained, kind) for kind in (AnchorSegment, DenseSegment))
        if alike and head.nc != trained.nc:
            _copy_all_but_classes(trained, head)
            if verbose:
                LOGGER.warning(
                    f"the data set has {head.nc} classes and the weights {trained.nc}, so classes are learnt anew. "
                    "If all are cells, pass single_cls=True; if only class N is, classes=N too"
                )

    def _predict_augment(self, x: Tensor) -> Any:
        LOGGER.warning("oghf models ignore augment=True")
        return self._predict_once(x)

    def init_criterion(self) -> AnchorLoss | AnchorFreeLoss:
        return AnchorLoss(self) if isinstance(self.model[-1], Head) else AnchorFreeLoss(self)

    def fuse(self, verbose: bool = True, imgsz: int = 640) -> "CellModel":
        for block in [module for module in self.modules() if isinstance(module, ConvBlock)]:
            block.fold_norm()
        return super().fuse(verbose, imgsz)

    def _replace(self, index: int, layer: nn.Module) -> None:
        stand_in = self.model[index]
        size = sum(parameter.numel() for parameter in layer.parameters())
        vars(layer).update(i=stand_in.i, f=stand_in.f, type=type(layer).__name__, np=size)
        self.model[index] = layer

    def _build_head(self, name: str, *args: int) -> Head:
        *anchor_count, prototypes, width = args
        self._replace(-1, nn.Identity())
        with torch.no_grad():
            inputs: list[Tensor] = self.eval().predict(torch.zeros(1, self.yaml["channels"], 64, 64))
        self.train()
        if (strides := [64 // features.shape[2] for features in inputs]) != HEADS[name]:
            raise InputError(f"{self.yaml.get('yaml_file')}: {name} takes strides {HEADS[name]}, not {strides}")
        _, multiple, widest = self.yaml["scales"][self.yaml["scale"]] if self.yaml.get("scales") else (1, 1, width)
        width = make_divisible(min(width, widest) * multiple * self.yaml.get("width_multiple", 1), 8)
        channels = [features.shape[1] for features in inputs]
        if name == "DenseSegment":
            return DenseSegment(channels, self.yaml["nc"], prototypes, width)
        # Until they are fitted: twice the stride high, and ever wider.
        shapes = torch.tensor([[2.0 ** (index + 1), 2.0] for index in range(*anchor_count)])
        anchors = torch.tensor(STRIDES)[:, None, None] * shapes
        kind = EdgeSegment if name == "EdgeSegment" else AnchorSegment
        return kind(channels, self.yaml["nc"], anchors, prototypes, width)


# Checkpoints name these by module and class, so none may move or be renamed.
STORED_CLASSES = (
    CellModel,
    ConvBlock,
    GOE,
    HKCF,
    ChannelAttention,
    AnchorSegment,
    EdgeSegment,
    Prototypes,
    EdgeDecoder,
    DenseSegment,
)


def _swap_silu_for_relu(model: nn.Module) -> None:
    for module in list(model.modules()):
        for name, child in module.named_children():
            if isinstance(child, nn.SiLU):
                setattr(module, name, nn.ReLU())


@torch.no_grad()
def _copy_all_but_classes(source: Head, target: Head) -> None:
    """Each anchor's outputs are its box, its objectness, the classes, and the mask coefficients."""
    old_count, count = (each.anchors.shape[1] if isinstance(each, AnchorSegment) else 1 for each in (source, target))
    if (old_count, source.nm) != (count, target.nm):
        return
    for old, new in zip(source.predictors.parameters(), target.predictors.parameters(), strict=True):
        if old.shape[1:] == new.shape[1:]:
            old, new = (each.unflatten(0, (count, -1)) for each in (old, new))
            new[:, : OBJECTNESS + 1], new[:, 5 + target.nc :] = old[:, : OBJECTNESS + 1], old[:, 5 + source.nc :]


def _scale(cfg: dict[str, Any]) -> str:
    """Ultralytics reads the scale from a name such as `oghf-yolov5n-seg.yaml`. Without one, it is the first."""
    scales = cfg.get("scales") or {}
    scale = cfg.get("scale") or next(iter(scales), "")
    if scales and scale not in scales:
        raise InputError(f"{cfg.get('yaml_file')}: no scale {scale!r}; there are {', '.join(scales)}")
    return str(scale)


def _with_stand_ins(cfg: dict[str, Any]) -> dict[str, Any]:
    def stand_in(source: Any, repeats: int, name: str, args: list[Any]) -> list[Any]:
        if name in BLOCKS:
            return [source, 1, "Conv", args[:1]]
        return [source, 1, "Concat", [1]] if name in HEADS else [source, repeats, name, args]

    return cfg | {part: [stand_in(*layer) for layer in cfg[part]] for part in ("backbone", "head")}
