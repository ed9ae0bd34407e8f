"""From a picture to boxes, whatever runs the network. Validation, ONNX Runtime and TensorRT all come through here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from oghf.arrays import Array, Image
from oghf.detection.voting import vote
from oghf.geometry.boxes import Boxes, areas, suppress
from oghf.geometry.resizing import resized
from oghf.runtime.model_file import Size

STRIDE = 32
MIN_SIZE, MAX_SIZE = 64, 4096
MAX_ASPECT = 4.0  # a longer picture is stretched across, or its short side would vanish


@dataclass(frozen=True)
class Inference:
    size: int = 448  # the input has about size x size pixels, in the picture's proportions
    stretch: float = 1.0  # and made so many times higher: rows lie closer than columns
    min_score: float = 0.5
    nms_iou: float = 0.5
    nms_inside: float = 1.0  # see `suppress`; 1 turns it off
    scales: tuple[float, ...] = (1.0,)  # of `size`: the network runs at each
    votes: int = 1  # so many of them must find a box

    def __post_init__(self) -> None:
        if not MIN_SIZE <= self.size <= MAX_SIZE:
            raise ValueError(f"size must be {MIN_SIZE} to {MAX_SIZE}")
        if not 1 / MAX_ASPECT <= self.stretch <= MAX_ASPECT:
            raise ValueError(f"stretch must be {1 / MAX_ASPECT} to {MAX_ASPECT}")
        if not all(MIN_SIZE / 2 <= scale * self.size <= MAX_SIZE for scale in self.scales):
            raise ValueError(f"scales must keep the size from {MIN_SIZE // 2} to {MAX_SIZE}")
        if not 1 <= self.votes <= len(self.scales):
            raise ValueError("votes must be from 1 to the number of scales")
        if not all(0 <= share <= 1 for share in (self.min_score, self.nms_iou, self.nms_inside)):
            raise ValueError("min_score, nms_iou and nms_inside must be 0 to 1")


@dataclass(frozen=True)
class BoxDetector:
    run: Callable[[Image], Sequence[Array]]  # gives boxes (n, 4), in shares of the sides, and scores (n, classes)
    classes: Sequence[str]
    inference: Inference
    size_range: tuple[Size, Size] | None = None  # the least and the greatest input, if the network has such

    def find(self, image: Image, min_score: float | None = None) -> Boxes:
        """Return the boxes in the picture's pixels, best first."""
        inference = self.inference
        if len(inference.scales) == 1:
            # A scale over 1 shows fine detail. A small picture has none, and its gaps would widen and part its table.
            own_scale = (image.shape[0] * image.shape[1]) ** 0.5 / inference.size
            return self._find_at(image, min(inference.scales[0], max(own_scale, 1)), min_score)
        ballots = [self._find_at(image, scale, min_score) for scale in inference.scales]
        return suppress(vote(ballots, inference.votes), inference.nms_iou, inference.nms_inside)

    def _find_at(self, image: Image, scale: float, min_score: float | None) -> Boxes:
        height, width = image.shape[:2]
        size = input_size(width / height / self.inference.stretch, self.inference.size * scale)
        corners, scores = self.run(
            resized(image, np.clip(size, *self.size_range).tolist() if self.size_range else size)
        )
        corners = corners.clip(0, 1) * (width, height, width, height)
        least = self.inference.min_score if min_score is None else min_score
        index, classes = np.nonzero((scores >= least) & (areas(corners) >= 1)[:, None])
        found = Boxes(corners[index], scores[index, classes], classes)
        return suppress(found, self.inference.nms_iou, self.inference.nms_inside)

    def table_classes(self) -> list[int]:
        """Return the classes such as "table" and "borderless table", or the only one, whatever it is called."""
        named = [number for number, name in enumerate(self.classes) if name.casefold().endswith(("table", "tables"))]
        return [0] if len(self.classes) == 1 else named


def input_size(aspect: float, size: float) -> Size:
    """Return the input's width and height, for a picture `aspect` times as wide as it is high."""
    root = float(np.clip(aspect, 1 / MAX_ASPECT, MAX_ASPECT)) ** 0.5
    width, height = (max(round(side / STRIDE), 2) * STRIDE for side in (size * root, size / root))
    return width, height
