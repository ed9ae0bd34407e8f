"""A segmentation head in which every fourth pixel of a cell predicts that cell, after FCOS and CenterNet.

Departures from OG-HFYOLO (Liu and Yang), whose head has anchors at strides of 8, 16 and 32:
- Rows 10 px apart contest those slots, and no slot can tell that it is the very middle of a long cell. Here a position
  belongs to the cell that covers it, gives its distance from each side, and scores highest near the middle.
- A mask is its prototypes' sum less a band (oghf/cells/bands.py).
- It has the edge maps of `EdgeSegment`, from a thinner decoder.
"""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from oghf.cells.bands import BAND_TERMS
from oghf.nn.conv import ConvBlock
from oghf.nn.heads import BOX, OBJECTNESS, RawOutput, class_scores, doubled, edge_logits, edge_predictor, map_positions
from oghf.nn.losses import MASK_STRIDE

USUAL_REACH = 16.0  # pixels from a position to a side
MAX_LOG_REACH = 5.0
LEVEL_BAND = (0.0, 0.0, 0.4, 0.0, 0.0)  # to start from


def decode_sides(raw: Tensor, positions: Tensor, dim: int = -1) -> Tensor:
    """Return centre x and y, width and height in pixels, along `dim`. `positions` are the map's columns and rows."""
    reach = USUAL_REACH * ((raw.narrow(dim, 0, 4) / MAX_LOG_REACH).tanh() * MAX_LOG_REACH).exp()
    before, after = reach.narrow(dim, 0, 2), reach.narrow(dim, 2, 2)
    return torch.cat([(positions + 0.5) * MASK_STRIDE + (after - before) / 2, before + after], dim=dim)


class DenseSegment(nn.Module):
    """Takes P1, P2 and P3, and returns what `EdgeSegment` does, with one level of one anchor at a stride of 4."""

    export = False
    max_det = 0  # Ultralytics sets this; nothing here is capped

    def __init__(self, channels: Sequence[int], classes: int, prototypes: int, width: int) -> None:
        super().__init__()
        self.nc, self.nm = classes, prototypes  # Ultralytics' names
        p1, p2, p3 = channels
        self.from_p3 = ConvBlock(p3, p2)
        self.at_p2 = ConvBlock(p2, width, 3)
        self.prototypes = ConvBlock(width, prototypes)
        self.from_p2 = ConvBlock(width, p1)
        self.at_p1 = ConvBlock(p1, p1)
        self.maps = edge_predictor(p1)
        fields = 5 + classes + prototypes + BAND_TERMS
        # P3 knows how far a cell goes, and P2 where exactly it ends. Their answers are added.
        self.predictors = nn.ModuleList(nn.Conv2d(each, fields, 1) for each in (width, p3))
        bias = self.predictors[0].get_parameter("bias").data
        bias[OBJECTNESS], bias[-BAND_TERMS:] = -2.5, torch.tensor(LEVEL_BAND)
        for predictor in self.predictors:
            predictor.get_parameter("weight").data[-BAND_TERMS:] = 0

    def forward(self, features: Sequence[Tensor]) -> RawOutput | tuple[Tensor, ...] | tuple[object, RawOutput]:
        p1, p2, p3 = features
        quarter = self.at_p2(p2 + doubled(self.from_p3(p3)))
        edges = edge_logits(self.maps, self.at_p1(p1 + doubled(self.from_p2(quarter))))
        planes = self.predictors[0](quarter) + doubled(self.predictors[1](p3))
        raw = RawOutput([planes.permute(0, 2, 3, 1)[:, :, :, None]], self.prototypes(quarter), edges)
        if self.training:
            return raw
        outputs = (self._decode(planes.float()), raw.prototypes, edges.sigmoid())
        return outputs if self.export else (outputs, raw)

    def _decode(self, planes: Tensor) -> Tensor:
        boxes = decode_sides(planes[:, BOX], map_positions(planes), dim=1)
        return torch.cat([boxes, class_scores(planes, self.nc), planes[:, 5 + self.nc :]], dim=1).flatten(2)
