"""`yolo segment predict` for our models. Unless `imgsz` is given, it looks as closely as `oghf extract` does."""

from collections.abc import Callable, Generator
from contextvars import ContextVar
from typing import Any

import numpy as np
import pillow_heif
import torch
from torch import Tensor
from ultralytics.models.yolo.segment import SegmentationPredictor
from ultralytics.utils import ops

from oghf.arrays import Image
from oghf.cells.framing import Framing, frame, framed_image
from oghf.cells.outlines import Detection
from oghf.yolo.closer_look import look_closely
from oghf.yolo.offline import without_downloads, without_pip
from oghf.yolo.outputs import box_rows, decode_batch, decode_options, wanted_cells
from oghf.yolo.results import Results, outlined_masks

pillow_heif.register_heif_opener()  # Ultralytics would ask for a package of its own

_size_is_free: ContextVar[bool] = ContextVar("size_is_free", default=False)


def predict(original: Callable[..., Any], yolo: Any, *args: Any, **kwargs: Any) -> Any:
    """Stands in for `YOLO.predict`. Only here can a given `imgsz` be told from the checkpoint's own."""
    trained = (yolo.ckpt or {}).get("train_args", {}).get("imgsz")
    token = _size_is_free.set("imgsz" not in kwargs and yolo.overrides.get("imgsz") in (None, trained))
    try:
        with without_downloads():
            return original(yolo, *args, **kwargs)
    finally:
        _size_is_free.reset(token)


class CellPredictor(SegmentationPredictor):
    size_is_free = False

    def setup_model(self, *args: Any, **kwargs: Any) -> None:
        with without_pip():  # asking an exported model for its names comes here too
            super().setup_model(*args, **kwargs)

    def stream_inference(self, *args: Any, **kwargs: Any) -> Generator[Any, None, None]:
        """With `stream=True`, the work is done after `predict` has returned."""
        size_is_free, stream = _size_is_free.get(), super().stream_inference(*args, **kwargs)

        def guarded() -> Generator[Any, None, None]:
            self.size_is_free = size_is_free
            with without_pip():  # also between results, while another thread opens the next picture
                yield from stream

        return guarded()

    def run_callbacks(self, event: str) -> None:
        with without_downloads():
            super().run_callbacks(event)

    @property
    def looks_closely(self) -> bool:
        """A tensor is the network's input already, and `embed` and `visualize` are about one pass of it."""
        return self.size_is_free and not (self.source_type.tensor or self.args.embed or self.args.visualize)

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

    def preprocess(self, im: Tensor | list[Image]) -> Tensor:
        return super().preprocess(im).contiguous()  # TensorRT is given its address alone

    def inference(self, im: Tensor, *args: Any, **kwargs: Any) -> Any:
        if self.looks_closely:
            return [look_closely(self.model, np.ascontiguousarray(image[..., ::-1])) for image in self.batch[1]]
        return super().inference(im, *args, **kwargs)

    def postprocess(self, preds: Any, img: Tensor, orig_imgs: list[Image] | Tensor, **kwargs: Any) -> list[Results]:
        if isinstance(orig_imgs, Tensor):
            orig_imgs = list(ops.convert_torch2numpy_batch(orig_imgs)[..., ::-1])
            self.framings = [frame(img.shape[3], img.shape[2], 1)] * len(img)
        if self.looks_closely:
            found = [wanted_cells(cells, self.args) for cells in preds]
        else:
            decoded = decode_batch(preds, img, decode_options(self.model), self.args)
            found = [
                [cell._replace(polygon=framing.to_picture(cell.polygon)) for cell in cells]
                for cells, framing in zip(decoded, self.framings, strict=False)
            ]
        return [self._result(*parts) for parts in zip(found, self.framings, orig_imgs, self.batch[0], strict=False)]

    def _result(self, cells: list[Detection], framing: Framing, image: Image, path: str) -> Results:
        height, width = image.shape[:2]
        cells = [cell._replace(polygon=cell.polygon.clip(0, (width, height))) for cell in cells]
        result = Results(image, path, self.model.names, boxes=box_rows(cells).to(self.device))
        if cells:
            framing = frame(width, height, 1, (width, height)) if self.args.retina_masks else framing
            kind = torch.empty((0, 0, 0), dtype=torch.uint8, device=self.device)
            result.masks = outlined_masks([cell.polygon for cell in cells], (height, width), framing, kind)
        return result
