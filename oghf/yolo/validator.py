"""`yolo segment val` for our models. Masks are compared as polygons, so neither a stride nor a count limits it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from ultralytics.data.utils import get_split_fraction
from ultralytics.models.yolo.detect import DetectionValidator
from ultralytics.models.yolo.segment import SegmentationValidator

from oghf.arrays import Points
from oghf.geometry.polygons import polygon_iou
from oghf.yolo.data import prepare_data
from oghf.yolo.dataset import CellDataset
from oghf.yolo.offline import without_downloads
from oghf.yolo.outputs import box_rows, decode_batch, decode_options
from oghf.yolo.plots import plot_outlines


class CellValidator(SegmentationValidator):
    def __call__(self, trainer: Any = None, model: Any = None, **kwargs: Any) -> Any:
        with without_downloads():
            if trainer is None:
                self.args.data = prepare_data(self.args.data)
            return super().__call__(trainer, model, **kwargs)

    def build_dataset(self, img_path: str, mode: str = "val", batch: int | None = None) -> CellDataset:
        fraction = get_split_fraction(self.args.fraction, self.args.split or "val")
        return CellDataset(img_path, self.data, self.args, augment=False, fraction=fraction)

    @staticmethod
    def _check_max_det(args: Any, datasets: Any) -> None:
        """Ultralytics would raise `max_det` to the fullest picture's count, which is still a cap."""

    def init_metrics(self, model: Any) -> None:
        DetectionValidator.init_metrics(self, model)
        self.options = decode_options(model)
        self.is_exported = getattr(model, "format", "pt") != "pt"

    def gather_stats(self) -> None:
        with torch.inference_mode(False):  # in older releases of torch, gloo's threads cannot write to such tensors
            super().gather_stats()

    def preprocess(self, batch: dict[str, Any]) -> dict[str, Any]:
        batch = DetectionValidator.preprocess(self, batch)
        if self.is_exported:  # the loader's batches are channels-last, and TensorRT is given their address alone
            batch["img"] = batch["img"].contiguous()
        self.inputs = batch["img"]
        return batch

    def postprocess(self, preds: Any) -> list[dict[str, Any]]:
        results = []
        self.outlines: list[Points] = []  # of the whole batch: Ultralytics wants only tensors in a prediction
        for cells in decode_batch(preds, self.inputs, self.options, self.args):
            rows = box_rows(cells).to(self.device)
            numbers = torch.arange(len(cells), device=self.device) + len(self.outlines)
            self.outlines += [cell.polygon for cell in cells]
            results.append({"bboxes": rows[:, :4], "conf": rows[:, 4], "cls": rows[:, 5], "outline": numbers})
        return results

    def _polygons(self, prediction: dict[str, Any]) -> list[Points]:
        return [self.outlines[number] for number in prediction["outline"].tolist()]

    def _prepare_batch(self, si: int, batch: dict[str, Any]) -> dict[str, Any]:
        return DetectionValidator._prepare_batch(self, si, batch) | {"polygons": batch["polygons"][si]}

    def _process_batch(self, preds: dict[str, Any], batch: dict[str, Any]) -> dict[str, np.ndarray]:
        boxes = DetectionValidator._process_batch(self, preds, batch)
        if not batch["polygons"] or not len(preds["cls"]):
            return boxes | {"tp_m": boxes["tp"]}
        overlaps = torch.from_numpy(polygon_iou(batch["polygons"], self._polygons(preds))).float().to(self.device)
        return boxes | {"tp_m": self.match_predictions(preds["cls"], batch["cls"], overlaps).numpy()}

    def scale_preds(self, predn: dict[str, Any], pbatch: dict[str, Any]) -> dict[str, Any]:
        (scale_y, scale_x), offset = pbatch["ratio_pad"]
        polygons = [(polygon - offset) / (scale_x, scale_y) for polygon in self._polygons(predn)]
        scaled = DetectionValidator.scale_preds(self, predn, pbatch)
        return scaled | {"polygons": polygons}

    def save_one_txt(self, predn: dict[str, Any], save_conf: bool, shape: tuple[int, int], file: Path) -> None:
        lines = []
        for polygon, category, score in zip(predn["polygons"], predn["cls"], predn["conf"], strict=True):
            numbers = [category, *(polygon / shape[::-1]).clip(0, 1).ravel(), *([score] if save_conf else [])]
            lines.append(" ".join(f"{float(number):g}" for number in numbers) + "\n")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text("".join(lines), encoding="utf-8")

    def pred_to_json(self, predn: dict[str, Any], pbatch: dict[str, Any]) -> None:
        DetectionValidator.pred_to_json(self, predn, pbatch)
        for record, polygon in zip(self.jdict[-len(predn["polygons"]) :], predn["polygons"], strict=True):
            record["segmentation"] = [polygon.astype(float).round(2).ravel().tolist()]

    def eval_json(self, stats: dict[str, Any]) -> dict[str, Any]:
        return stats  # Ultralytics scores the file only against COCO and LVIS

    def plot_val_samples(self, batch: dict[str, Any], ni: int) -> None:
        self._plot(batch, batch["polygons"], self.save_dir / f"val_batch{ni}_labels.jpg")

    def plot_predictions(self, batch: dict[str, Any], preds: list[Any], ni: int, max_det: int | None = None) -> None:
        sure = [self._polygons(pred)[: int((pred["conf"] > 0.25).sum())] for pred in preds]
        self._plot(batch, sure, self.save_dir / f"val_batch{ni}_pred.jpg")

    def _plot(self, batch: dict[str, Any], polygons: Sequence[Sequence[Points]], path: Path) -> None:
        plot_outlines(batch["img"], polygons, path)
        self.on_plot(path)
