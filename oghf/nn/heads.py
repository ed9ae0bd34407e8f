"""Anchor-based segmentation heads: that of YOLOv5-seg, which OG-HFYOLO (Liu and Yang) uses, and ours with edge maps.

Departures from the paper:
- A box's size is its anchor's times a bounded exponential, up to 20 times either way and not YOLOv5's 4, so that a
  title row far longer than any anchor can still be reached.
- `EdgeSegment` is ours. It adds two maps at the input's resolution, and its prototypes see P2 as well as P3.
"""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from oghf.nn.conv import ConvBlock
from oghf.nn.packed import packed_conv

STRIDES = (8, 16, 32)
MAX_LOG_SIZE = 3.0
BOX, OBJECTNESS = slice(0, 4), 4  # then come the classes, then the mask coefficients


class RawOutput(NamedTuple):
    levels: list[Tensor]  # each (B, H, W, anchors, 5 + classes + prototypes)
    prototypes: Tensor  # (B, prototypes, H / 4, W / 4)
    edges: Tensor | None  # (B, 2, H, W) logits: on a cell's border; inside a cell


def decode_boxes(raw: Tensor, positions: Tensor, anchors: Tensor, stride: Tensor | int, dim: int = -1) -> Tensor:
    """Return centre x and y, width and height in pixels, along `dim`. `positions` are the map's columns and rows."""
    centres = (raw.narrow(dim, 0, 2).sigmoid() * 2 - 0.5 + positions) * stride
    sizes = anchors * ((raw.narrow(dim, 2, 2) / MAX_LOG_SIZE).tanh() * MAX_LOG_SIZE).exp()
    return torch.cat([centres, sizes], dim=dim)


def class_scores(planes: Tensor, classes: int) -> Tensor:
    """`planes` is (B, fields, ...). A lone class has the objectness for its score."""
    scores = planes[:, OBJECTNESS : OBJECTNESS + 1].sigmoid()
    return scores * planes[:, 5 : 5 + classes].sigmoid() if classes > 1 else scores


def map_positions(planes: Tensor) -> Tensor:
    """Return (2, H, W): the column and row of each position of `planes`, (..., H, W)."""
    rows, columns = (torch.arange(size, device=planes.device).float() for size in planes.shape[-2:])
    return torch.stack(torch.meshgrid(rows, columns, indexing="ij")[::-1])


def doubled(features: Tensor) -> Tensor:
    return functional.interpolate(features, scale_factor=2.0, mode="nearest")


def edge_predictor(channels: int) -> nn.Conv2d:
    maps = nn.Conv2d(channels, 2 * 4, 3, padding=1)  # two maps, of four pixels each
    assert maps.bias is not None
    nn.init.constant_(maps.bias[:4], -2.5)  # few pixels lie on a rule
    return maps


def edge_logits(predictor: nn.Conv2d, half: Tensor) -> Tensor:
    """From features at a stride of 2 to the two maps at the input's resolution."""
    if torch.jit.is_tracing():
        return packed_conv(predictor, half, shuffle=2)
    return functional.pixel_shuffle(predictor(half), 2)


class Prototypes(nn.Module):
    """YOLOv5-seg's mask prototypes, from P3."""

    def __init__(self, in_channels: int, width: int, count: int) -> None:
        super().__init__()
        self.coarse = ConvBlock(in_channels, width, 3)
        self.fine = nn.Sequential(ConvBlock(width, width, 3), ConvBlock(width, count))

    def forward(self, p3: Tensor) -> tuple[Tensor, None]:
        return self.fine(doubled(self.coarse(p3))), None


class EdgeDecoder(nn.Module):
    """A thin top-down path from P3 to the input's resolution. The prototypes branch off at stride 4."""

    def __init__(self, channels: Sequence[int], width: int, count: int) -> None:
        super().__init__()
        p1, p2, p3 = channels
        self.from_p3 = ConvBlock(p3, p2)
        self.at_p2 = ConvBlock(p2, width, 3)
        self.prototypes = ConvBlock(width, count, 3)
        self.from_p2 = ConvBlock(width, p1)
        self.at_p1 = ConvBlock(p1, width // 2, 3)
        self.maps = edge_predictor(width // 2)

    def forward(self, p1: Tensor, p2: Tensor, p3: Tensor) -> tuple[Tensor, Tensor]:
        quarter = self.at_p2(p2 + doubled(self.from_p3(p3)))
        half = self.at_p1(p1 + doubled(self.from_p2(quarter)))
        return self.prototypes(quarter), edge_logits(self.maps, half)


class AnchorSegment(nn.Module):
    """Takes P3, P4 and P5. In training it returns a `RawOutput`.

    Otherwise it returns (outputs, raw), or the outputs alone for export. They have Ultralytics' layout:
    candidates (B, 4 + classes + prototypes, N), each a box, scores and coefficients; prototypes; any edge maps, 0 to 1.
    """

    anchors: Tensor  # (levels, anchors, 2): width and height in pixels
    anchors_fitted: Tensor
    export = False
    max_det = 0  # Ultralytics sets this; nothing here is capped

    def __init__(self, channels: Sequence[int], classes: int, anchors: Tensor, prototypes: int, width: int) -> None:
        super().__init__()
        self.nc, self.nm = classes, prototypes  # Ultralytics' names
        self.register_buffer("anchors", anchors.float())
        self.register_buffer("anchors_fitted", torch.tensor(False))
        self.masks = self._mask_branch(channels, width)
        per_level, fields = anchors.shape[1], 5 + classes + prototypes
        self.predictors = nn.ModuleList()
        for level_channels in channels[-len(STRIDES) :]:
            predictor = nn.Conv2d(level_channels, per_level * fields, 1)
            assert predictor.bias is not None
            predictor.bias.data.view(per_level, fields)[:, OBJECTNESS] = -4.0
            self.predictors.append(predictor)

    def _mask_branch(self, channels: Sequence[int], width: int) -> nn.Module:
        return Prototypes(channels[0], width, self.nm)

    def forward(self, features: Sequence[Tensor]) -> RawOutput | tuple[Tensor, ...] | tuple[object, RawOutput]:
        fields = 5 + self.nc + self.nm
        levels = [  # `unflatten` would fix the picture's size in an exported graph
            predict(level).reshape(level.shape[0], -1, fields, *level.shape[2:]).permute(0, 3, 4, 1, 2)
            for predict, level in zip(self.predictors, features[-len(STRIDES) :], strict=True)
        ]
        raw = RawOutput(levels, *self.masks(*features[:-2]))
        if self.training:
            return raw
        candidates = torch.cat([self._decode(level, index) for index, level in enumerate(levels)], dim=2)
        outputs = (candidates, raw.prototypes, *(() if raw.edges is None else (raw.edges.sigmoid(),)))
        return outputs if self.export else (outputs, raw)

    def _decode(self, level: Tensor, index: int) -> Tensor:
        """Return (B, 4 + classes + prototypes, N). Each field is a whole plane, which runtimes copy fast."""
        level = level.float()  # float16 has no half pixels past 1024
        planes = level.permute(0, 4, 3, 1, 2)  # (B, fields, anchors, H, W)
        positions = map_positions(planes)[:, None]
        anchors = self.anchors[index].float().t()[..., None, None]
        boxes = decode_boxes(planes, positions, anchors, STRIDES[index], dim=1)
        return torch.cat([boxes, class_scores(planes, self.nc), planes[:, 5 + self.nc :]], dim=1).flatten(2)


class EdgeSegment(AnchorSegment):
    """Takes P1 to P5, and adds the edge maps."""

    def _mask_branch(self, channels: Sequence[int], width: int) -> nn.Module:
        return EdgeDecoder(channels[:3], width, self.nm)
