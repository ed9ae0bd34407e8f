"""Ultralytics' `Results`, with masks that are kept as outlines.

A stock mask is a whole picture, and the stock plot enlarges all of them at once, in floats: gigabytes for one table.
"""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import cv2
import numpy as np
import torch
from torch import Tensor
from ultralytics.engine import results
from ultralytics.utils.plotting import colors

from oghf.arrays import Array, Image, Points
from oghf.cells.framing import Framing
from oghf.data.targets import polygon_mask
from oghf.yolo.outputs import dense_masks

OPACITY = 0.5  # as in the stock plot


class Masks(results.Masks):
    """Made by `outlined_masks`. Its `data` is drawn only when it is asked for, and `xy` keeps fractions of a pixel.

    One that is given `data`, when it is made or later, has no `framing` and acts as a stock one.
    """

    framing: Framing | None  # from the picture to the pixels of `data`
    _data: Tensor | Array | None
    _kind: Tensor | Array  # empty, with the type and the device that `data` will have

    @property
    def data(self) -> Tensor | Array:
        if self._data is None:
            assert self.framing
            width, height = self.framing.input_size
            drawn = dense_masks([xy * self.framing.scale + self.framing.offset for xy in self.xy], height, width)
            kind = self._kind
            self._data = drawn.to(kind) if isinstance(kind, Tensor) else drawn.numpy().astype(kind.dtype, copy=False)
        return self._data

    @data.setter
    def data(self, pixels: Tensor | Array) -> None:
        self._data, self.framing = pixels, None

    @property
    def shape(self) -> tuple[int, ...]:
        return torch.Size([len(self), *self.framing.input_size[::-1].tolist()]) if self.framing else self.data.shape

    def __len__(self) -> int:
        return len(self.xy if self.framing else self.data)

    def __getitem__(self, index: Any) -> "Masks":
        if not self.framing:
            return super().__getitem__(index)
        chosen = np.atleast_1d(np.arange(len(self))[index.cpu().numpy() if isinstance(index, Tensor) else index])
        return outlined_masks([self.xy[each] for each in chosen], self.orig_shape, self.framing, self._kind)

    def cpu(self) -> "Masks":
        return self._converted(lambda masks: masks.cpu())

    def numpy(self) -> "Masks":
        return self._converted(lambda masks: masks.numpy())

    def cuda(self) -> "Masks":
        return self._converted(lambda masks: masks.cuda())

    def to(self, *args: Any, **kwargs: Any) -> "Masks":
        return self._converted(lambda masks: masks.to(*args, **kwargs))

    def _converted(self, convert: Callable[[Any], Any]) -> "Masks":
        converted = convert(results.Masks(self._kind if self.framing else self.data, self.orig_shape))
        return outlined_masks(self.xy, self.orig_shape, self.framing, converted.data) if self.framing else converted


def outlined_masks(outlines: Sequence[Points], shape: tuple[int, int], framing: Framing, kind: Tensor | Array) -> Masks:
    """The outlines are in pixels of the picture, whose `shape` is its height and width."""
    masks, xy = Masks(kind, shape), [np.asarray(outline, np.float32) for outline in outlines]
    xyn = [outline / np.array(shape[::-1], np.float32) for outline in xy]
    masks.xy, masks.xyn = xy, xyn  # cached properties, which would otherwise trace `data`
    masks.framing, masks._kind, masks._data = framing, kind, None
    return masks


class Results(results.Results):
    def new(self) -> "Results":
        """Indexing and `cpu()` begin here, and would otherwise end with the stock plot."""
        result = Results(self.orig_img, self.path, self.names, speed=self.speed)
        result.save_dir = self.save_dir
        return result

    def plot(self, *args: Any, **kwargs: Any) -> Any:
        """Takes the arguments of Ultralytics' `Results.plot`."""
        given = inspect.signature(super().plot).bind(*args, **kwargs)
        given.apply_defaults()
        options = given.arguments
        if options["masks"] and getattr(self.masks, "framing", None):
            image = self.orig_img if options["img"] is None else options["img"]
            image = image.cpu().numpy() if isinstance(image, Tensor) else np.asarray(image)
            options.update(img=self._tinted(image, options["color_mode"]), masks=False)
        return super().plot(**options)

    def _tinted(self, image: Image, color_mode: str) -> Image:
        if self.boxes and color_mode == "class":
            numbers = self.boxes.cls.tolist()
        else:
            numbers = self.boxes.id.tolist() if self.boxes and self.boxes.is_track else range(len(self.masks))[::-1]
        height, width = image.shape[:2]
        scale = np.array([width, height]) / self.orig_shape[::-1]
        painted = image.copy()
        for outline, number in zip(self.masks.xy, numbers, strict=False):
            window, inside = polygon_mask(outline * scale, width, height)
            painted[window][inside.astype(bool)] = colors(number, bgr=True)
        return cv2.addWeighted(painted, OPACITY, np.ascontiguousarray(image), 1 - OPACITY, 0, dst=painted)
