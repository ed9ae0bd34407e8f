"""Feeds YOLO-seg data sets to the trainer and the validator.

Ultralytics' own loader resamples each outline to a thousand points and draws a mask for each, which is most of a step's
time with hundreds of cells. This one draws two maps a picture.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import torch
from ultralytics.data.base import BaseDataset
from ultralytics.data.utils import img2label_paths
from ultralytics.utils import TQDM

from oghf.arrays import Array, Points
from oghf.cells.framing import MAX_STRIDE, frame, framed_image
from oghf.data.formats import LabelError
from oghf.data.formats.faults import collect
from oghf.data.formats.pictures import read_frame
from oghf.data.formats.yolo import read_sound_lines
from oghf.data.targets import owner_map, rule_map
from oghf.data.views import Augmentation, jitter_colours, random_view, view_image, view_polygons
from oghf.errors import InputError
from oghf.io.sources.pages import read_image

MAX_CELLS = np.iinfo(np.int16).max  # in one picture: the owner map's range


class Entry(NamedTuple):
    """A picture's labels, in few arrays: a million small ones would be copied into every loader process."""

    path: str
    size: Array  # width and height
    points: Points
    ends: Array
    classes: Array

    def polygons(self) -> list[Points]:
        return np.split(self.points, self.ends)[:-1]

    def boxes(self) -> Array:
        """Return (cells, 4): centre x, centre y, width and height, as shares of the picture."""
        if not len(self.ends):
            return np.zeros((0, 4), np.float32)
        starts = np.append(0, self.ends[:-1])
        return _shares(
            np.hstack([extreme.reduceat(self.points, starts) for extreme in (np.minimum, np.maximum)]), self.size
        )


class CellDataset(torch.utils.data.Dataset):
    """With `augment`, random views; otherwise whole pictures, framed as for prediction."""

    def __init__(self, source: str | list[str], data: dict[str, Any], args: Any, augment: bool, fraction: float = 1.0):
        self.imgsz = int(np.max(args.imgsz))
        self.fixed_size = None if args.rect or augment else tuple(np.broadcast_to(args.imgsz, 2)[::-1].tolist())
        self.augmentation = _augmentation(args) if augment else None
        self.windows = deque(_windows(data) if augment else [])
        finder = SimpleNamespace(prefix="", fraction=fraction)
        self.im_files = BaseDataset.get_img_files(finder, source)
        self.entries = _read_entries(self.im_files, data["nc"], args)
        if not augment:  # like shapes share a batch, and need little padding
            self.entries.sort(key=lambda entry: entry.size[1] / entry.size[0])
            self.im_files = [entry.path for entry in self.entries]
        self.labels = [{"cls": entry.classes[:, None], "bboxes": entry.boxes()} for entry in self.entries]

    def __len__(self) -> int:
        return len(self.entries)

    def __getitem__(self, index: int) -> dict[str, Any]:
        return self.__getitems__([index])[0]

    def __getitems__(self, indices: Sequence[int]) -> list[dict[str, Any]]:
        entries = [self.entries[index] for index in indices]
        shapes = np.array([entry.size / entry.size.max() for entry in entries]) * self.imgsz
        # Random views may cut their pictures, so the batch takes the mean shape, and wastes little on padding.
        shape = shapes.max(axis=0) if self.augmentation is None else shapes.mean(axis=0).clip(2 * MAX_STRIDE)
        view = np.ceil(shape.round() / MAX_STRIDE).astype(int) * MAX_STRIDE
        if self.windows:
            view = np.full(2, min(self.windows[0], self.imgsz))
            self.windows.rotate(-1)  # in turn, not at random: processes would wait for whichever drew the largest
        return [self._sample(entry, np.array(self.fixed_size or view)) for entry in entries]

    def close_mosaic(self, hyp: Any) -> None:
        """Ultralytics' call for the last epochs. They see whole pictures, as prediction will."""
        self.windows.clear()

    def update_labels(self, known: Sequence[int]) -> None:
        """Ultralytics' call for a data set with more classes than the model."""
        raise InputError(f"the data set has more classes than the model's {len(known)}: validate with single_cls=True")

    def cell_sizes(self) -> torch.Tensor:
        """Return (cells, 2): widths and heights in pixels of the network's input."""
        zooms = [entry.size / entry.size.max() * self.imgsz for entry in self.entries]
        sizes = [label["bboxes"][:, 2:] * zoom for label, zoom in zip(self.labels, zooms, strict=True)]
        return torch.from_numpy(np.concatenate(sizes)).float()

    def _sample(self, entry: Entry, view: Array) -> dict[str, Any]:
        image, polygons = read_image(Path(entry.path)), entry.polygons()
        if self.augmentation:
            rng = np.random.default_rng(int(torch.randint(2**62, ())))  # torch seeds each loader process
            matrix = random_view(rng, entry.size, polygons, self.imgsz / entry.size.max(), view, self.augmentation)
            image = jitter_colours(rng, view_image(image, matrix, view.tolist()), self.augmentation)
        else:
            zoom = min(self.imgsz / entry.size.max(), (view / entry.size).min())
            framing = frame(entry.size[0], entry.size[1], zoom, tuple(view))
            image, matrix = framed_image(image, framing), framing.matrix()
        polygons, kept, boxes = view_polygons(polygons, matrix, view)
        return {
            "img": torch.from_numpy(image),
            "masks": torch.from_numpy(owner_map(polygons, *view)),
            "rules": torch.from_numpy(rule_map(polygons, *view)),
            "cls": torch.from_numpy(entry.classes[kept, None]).float(),
            "bboxes": torch.from_numpy(_shares(boxes, view)),
            "polygons": None if self.augmentation else polygons,
            "im_file": entry.path,
            "ori_shape": tuple(entry.size[::-1].tolist()),
            "ratio_pad": ((matrix[1, 1], matrix[0, 0]), (matrix[0, 2], matrix[1, 2])),
        }

    @staticmethod
    def collate_fn(samples: list[dict[str, Any]]) -> dict[str, Any]:
        batch: dict[str, Any] = {key: [sample[key] for sample in samples] for key in samples[0]}
        batch["batch_idx"] = torch.repeat_interleave(torch.tensor([len(cls) for cls in batch["cls"]])).float()
        batch |= {key: torch.stack(batch[key]) for key in ("img", "masks", "rules")}
        batch |= {key: torch.cat(batch[key]) for key in ("cls", "bboxes")}
        batch["img"] = batch["img"].permute(0, 3, 1, 2)  # channels-last in memory
        return batch


def _shares(corners: Array, size: Array) -> Array:
    low, high = corners[:, :2] / size, corners[:, 2:] / size
    return np.hstack([(low + high) / 2, high - low]).astype(np.float32)


def _augmentation(args: Any) -> Augmentation:
    values = {field.name: getattr(args, field.name) for field in fields(Augmentation)}
    if isinstance(values["scale"], list | tuple):  # Ultralytics also takes the least and the greatest zoom
        values["scale"] = max(1 / min(values["scale"]), *values["scale"]) - 1
    return Augmentation(**values)


def _windows(data: dict[str, Any]) -> list[int]:
    given = data.get("window")
    windows = given if isinstance(given, list) else [] if given is None else [given]
    for window in windows:
        if not isinstance(window, int) or window < 2 * MAX_STRIDE or window % MAX_STRIDE:
            raise InputError(f"{data.get('yaml_file')}: window must be a multiple of 32 from 64 up, not {window!r}")
    return windows


def _read_entries(pictures: Sequence[str], class_count: int, args: Any) -> list[Entry]:
    """Read every label now, so that all faults are reported together, and before any training."""
    faults: list[str] = []
    entries = []
    names = [str(index) for index in range(1000 if args.single_cls else class_count)]
    wanted = None if args.classes is None else {str(index) for index in np.ravel(args.classes)}
    for picture, label_file in TQDM(list(zip(pictures, img2label_paths(pictures), strict=True)), "Reading labels"):
        with collect(faults, Path(picture)):
            shown = read_frame(Path(picture))
            labels = read_sound_lines(Path(label_file), shown.width, shown.height, names, faults)
            labels = [label for label in labels if wanted is None or label.category in wanted]
            if len(labels) > MAX_CELLS:
                faults.append(f"{label_file}: {len(labels):,} cells; the limit is {MAX_CELLS:,} a picture")
            points = np.concatenate([np.zeros((0, 2)), *(label.polygon for label in labels)]).astype(np.float32)
            ends = np.cumsum([len(label.polygon) for label in labels], dtype=int)
            classes = np.array([0 if args.single_cls else int(label.category) for label in labels], int)
            entries.append(Entry(picture, np.array([shown.width, shown.height]), points, ends, classes))
    if faults:
        raise LabelError(faults)
    return entries
