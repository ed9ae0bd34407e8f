"""`yolo segment predict` for our models, giving ordinary `Results`."""

from typing import Any

import numpy as np
from torch import Tensor
from ultralytics.engine.results import Results
from ultralytics.models.yolo.segment import SegmentationPredictor
from ultralytics.utils import ops

from oghf.arrays import Image
from oghf.cells.framing import Framing, frame, framed_image
from oghf.cells.outlines import Detection
from oghf.yolo.offline import without_downloads
from oghf.yolo.outputs import box_rows, decode_batch, decode_options, dense_masks


class CellPredictor(SegmentationPredictor):
    def run_callbacks(self, event: str) -> None:
        with without_downloads():
            super().run_callbacks(event)

    def pre_transform(self, im: list[Image]) -> list[Image]:
        """Frame the pictures as training did. Ultralytics' bilinear shrinking skips thin rules."""
        any_shape = self.model.format == "pt" or getattr(self.model, "dynamic", False)
        tight = self.args.rect and any_shape and len({image.shape for image in im}) == 1
        height, width = self.imgsz
        self.framings = []
        for image in im:
            zoom = min(height / image.shape[0], width / image.shape[1])
            self.framings.append(frame(image.shape[1], image.shape[0], zoom, None if tight else (width, height)))
        return [framed_image(image, framing) for image, framing in zip(im, self.framings, strict=True)]

    def postprocess(self, preds: Any, img: Tensor, orig_imgs: list[Image] | Tensor, **kwargs: Any) -> list[Results]:
        if isinstance(orig_imgs, Tensor):
            orig_imgs = list(ops.convert_torch2numpy_batch(orig_imgs)[..., ::-1])
            self.framings = [frame(img.shape[3], img.shape[2], 1)] * len(img)
        found = decode_batch(preds, img, decode_options(self.model), self.args)
        return [self._result(*parts) for parts in zip(found, self.framings, orig_imgs, self.batch[0], strict=False)]

    def _result(self, cells: list[Detection], framing: Framing, image: Image, path: str) -> Results:
        height, width = image.shape[:2]
        placed = [cell._replace(polygon=framing.to_picture(cell.polygon).clip(0, (width, height))) for cell in cells]
        masks = None
        if cells:
            drawn, size = (placed, (width, height)) if self.args.retina_masks else (cells, framing.input_size)
            masks = dense_masks([cell.polygon for cell in drawn], size[1], size[0]).to(self.device)
        result = Results(image, path, self.model.names, boxes=box_rows(placed).to(self.device), masks=masks)
        if result.masks is not None:
            # These are cached properties, which would otherwise trace the masks, and lose the fractions of a pixel.
            outlines = [cell.polygon.astype(np.float32) for cell in placed]
            vars(result.masks).update(xy=outlines, xyn=[xy / np.array([width, height], np.float32) for xy in outlines])
        return result
