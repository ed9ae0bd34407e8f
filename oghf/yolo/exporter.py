"""`yolo export` for our models: the stock exporter, with our decoding options in the file's metadata."""

from copy import deepcopy
from typing import Any

from ultralytics.engine.exporter import Exporter

from oghf.cells.options import METADATA_KEY, options_to_metadata
from oghf.errors import InputError
from oghf.yolo.offline import without_downloads


class CellExporter(Exporter):
    @property
    def metadata(self) -> dict[str, Any]:
        return self._metadata

    @metadata.setter
    def metadata(self, stock: dict[str, Any]) -> None:
        self._metadata = stock | {METADATA_KEY: options_to_metadata(self.model.options.decode)}


def export(yolo: Any, **arguments: Any) -> str:
    if arguments.get("nms"):
        raise InputError("nms=True would put box NMS in the graph, which removes the neighbours of bent cells")
    model = deepcopy(yolo.model)
    model.model[-1].export = True
    defaults = {"imgsz": model.args["imgsz"], "batch": 1, "data": None, "device": None, "verbose": False}
    with without_downloads():
        return CellExporter(
            overrides=yolo.overrides | defaults | arguments | {"mode": "export"}, _callbacks=yolo.callbacks
        )(model)
