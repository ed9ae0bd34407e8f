"""`yolo export` for our models: the stock exporter traces them, and `oghf.deploy` makes FP16, INT8 and engines.

The stock conversions would put GOE's squares in FP16, where they overflow, and quantise the boxes.
"""

import logging
import tempfile
import warnings
from copy import deepcopy
from pathlib import Path
from typing import Any

import onnx
from ultralytics.cfg import DEFAULT_CFG_DICT
from ultralytics.data.utils import check_det_dataset
from ultralytics.engine.exporter import Exporter, try_export
from ultralytics.nn.tasks import yaml_model_load
from ultralytics.utils import LOGGER

from oghf.cells.options import METADATA_KEY, options_to_metadata
from oghf.deploy.convert import Target, convert
from oghf.deploy.engine import Profile
from oghf.errors import InputError
from oghf.io.atomic import atomic_write
from oghf.runtime.model_file import Size
from oghf.runtime.nvidia import require_tensorrt
from oghf.yolo.checkpoints import load_model
from oghf.yolo.configs import find_config
from oghf.yolo.data import prepare_data
from oghf.yolo.model import CellModel
from oghf.yolo.offline import without_downloads
from oghf.yolo.overriding import overridden
from oghf.yolo.versions import is_our_config

GENERATED = "generated"  # as `data`, which the stock exporter would otherwise set to a data set to download
_ENGINE_NAMES = ("engine", "tensorrt", "trt")
_PRECISIONS = {16: "fp16", 8: "int8"}


class CellExporter(Exporter):
    model: Any
    im: Any
    _metadata: dict[str, Any]

    def __call__(self, model: Any) -> str:
        if self.args.nms:
            raise InputError("nms=True would put box NMS in the graph, which removes the neighbours of bent cells")
        is_engine = self.args.format.lower() in _ENGINE_NAMES
        if is_engine and "dla" in str(self.args.device):
            raise InputError(f"device={self.args.device}: engines of oghf models are built for the GPU, not the DLA")
        if is_engine:
            require_tensorrt("format=engine")
            self.args.device = "cpu" if self.args.device is None else self.args.device  # for the tracing
        if self.args.quantize == 8 and (is_engine or self.args.format.lower() == "onnx"):
            self.args.data = self.args.data or GENERATED
        model = deepcopy(model)
        model.model[-1].export = True
        with without_downloads():
            return super().__call__(model)

    @property
    def metadata(self) -> dict[str, Any]:
        return self._metadata

    @metadata.setter
    def metadata(self, stock: dict[str, Any]) -> None:
        self._metadata = stock | {METADATA_KEY: options_to_metadata(self.model.options.decode)}

    @try_export
    def export_onnx(self, prefix: str = "ONNX:") -> str:
        if self.args.format != "onnx":  # a step on the way to a format that has its own precisions
            return self._write(".onnx", Target())
        return self._write("_int8.onnx" if self.args.quantize == 8 else ".onnx", self._target(engine=False))

    @try_export
    def export_engine(self, prefix: str = "TensorRT:") -> str:
        return self._write(".engine", self._target(engine=True))

    def _target(self, engine: bool) -> Target:
        height, width = self.imgsz
        most = Profile().most
        profile = Profile(
            usual=(width, height), most=(max(most[0], width), max(most[1], height)), batch=self.args.batch
        )
        precision = _PRECISIONS.get(self.args.quantize)
        calibration = self._calibration() if precision else []
        return Target(engine, precision, calibration=calibration, profile=profile, workspace_gib=self.args.workspace)

    def _calibration(self) -> list[str]:
        """`data` is a folder of pictures, or a data YAML."""
        if self.args.data in (None, GENERATED):
            return []
        if Path(self.args.data).is_dir():
            return [str(self.args.data)]
        split = self.args.split or "val"
        sources = check_det_dataset(prepare_data(self.args.data), autodownload=False, split=split)[split]
        return [name for source in ([sources] if isinstance(sources, str) else sources) for name in _listed(source)]

    def _write(self, ending: str, target: Target) -> str:
        path = self.file.with_name(self.file.stem + ending)
        content = convert(self._traced(), target, str(self.file))
        with atomic_write(path) as file:
            file.write(content)
        return str(path)

    def _traced(self) -> onnx.ModelProto:
        """Return the FP32 graph. The stock exporter saves it beside `file`, where the user may have one already."""
        self.model, self.im = self.model.float(), self.im.float()
        with (
            tempfile.TemporaryDirectory() as folder,
            overridden(self, "file", Path(folder, "traced.pt")),
            overridden(self.args, "quantize", None),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore")  # the tracer's, about values that are the same for every input
            return onnx.load(super().export_onnx())


def export(yolo: Any, **arguments: Any) -> str:
    """Stands in for `YOLO.export`."""
    if not isinstance(yolo.model, CellModel):
        raise InputError(f"{yolo.model}: is exported already; `oghf export` converts an ONNX file")
    overrides = yolo.overrides | _defaults(yolo.model) | arguments | {"mode": "export"}
    return CellExporter(overrides=overrides, _callbacks=yolo.callbacks)(yolo.model)


def trace(source: Path, size: Size | None = None) -> onnx.ModelProto:
    """Return the FP32 graph of a checkpoint, which is opened safely, or of a model YAML, with untrained weights."""
    level = LOGGER.level
    LOGGER.setLevel(logging.ERROR)  # it would report, on standard output, a file that is gone at once
    try:
        model = _untrained(source) if source.suffix == ".yaml" else load_model(source)
        shape = {"imgsz": [size[1], size[0]]} if size else {"dynamic": True}
        with tempfile.TemporaryDirectory() as folder:
            model.pt_path = str(Path(folder, "model.pt"))
            return onnx.load(CellExporter(overrides=_defaults(model) | shape | {"format": "onnx"})(model))
    finally:
        LOGGER.setLevel(level)


def _defaults(model: CellModel) -> dict[str, Any]:
    return {"imgsz": model.args["imgsz"], "batch": 1, "data": None, "device": None, "verbose": False}


def _untrained(source: Path) -> CellModel:
    try:
        cfg = yaml_model_load(find_config(source))
    except FileNotFoundError:
        raise InputError(f"{source}: no such model file") from None
    except (ValueError, TypeError):
        cfg = None
    if not is_our_config(cfg):
        raise InputError(f"{source}: not the YAML of an oghf model")
    model = CellModel(cfg, verbose=False)
    model.args, model.task = dict(DEFAULT_CFG_DICT), "segment"
    return model


def _listed(source: str) -> list[str]:
    """A data YAML names folders, or text files that list pictures."""
    path = Path(source)
    if path.suffix != ".txt":
        return [source]
    lines = filter(None, map(str.strip, path.read_text(encoding="utf-8-sig").splitlines()))
    return [str(path.parent / line) if line.startswith("./") else line for line in lines]
