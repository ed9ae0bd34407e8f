"""Runs an exported model in ONNX Runtime, without torch."""

import json
from pathlib import Path

import numpy as np

from oghf.arrays import Image
from oghf.cells.masks import Outputs
from oghf.cells.options import METADATA_KEY, options_from_metadata
from oghf.errors import InputError
from oghf.runtime.network import Network
from oghf.runtime.session import open_session


def load_onnx(path: Path) -> Network:
    try:
        session = open_session(path)
    except Exception as error:  # ONNX Runtime's errors share no other base
        raise InputError(f"{path}: not a readable ONNX model ({type(error).__name__})") from None
    metadata = session.get_modelmeta().custom_metadata_map
    options = options_from_metadata(metadata.get(METADATA_KEY), str(path))
    (port,) = session.get_inputs()
    batch, _, height, width = port.shape
    dtype = np.float16 if "float16" in port.type else np.float32

    def run(image: Image) -> Outputs:
        planes = np.divide(np.ascontiguousarray(image.transpose(2, 0, 1))[None], 255, dtype=dtype)
        if isinstance(batch, int) and batch > 1:
            planes = planes.repeat(batch, axis=0)
        return Outputs(*(output[0].astype(np.float32, copy=False) for output in session.run(None, {port.name: planes})))

    fixed_size = (width, height) if isinstance(width, int) else None
    return Network(run, options, max(json.loads(metadata["imgsz"])), fixed_size)
