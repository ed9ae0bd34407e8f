"""How a model's outputs become cells. These travel with it: in its YAML, its checkpoints and its exported files."""

import json
from dataclasses import asdict, dataclass

from oghf.errors import InputError

FORMAT_VERSION = 1  # of the `oghf` section of a model YAML, and of the outputs that a model gives
METADATA_KEY = "oghf"


@dataclass(frozen=True)
class DecodeOptions:
    mask_nms: bool = True  # or NMS on boxes
    mask_iou: float = 0.15  # the threshold of the authors' code
    box_iou: float = 0.6
    edges: bool = True  # use the edge maps, where the model has them
    dense: bool = False  # the candidates are a map at a stride of 4, whose peaks count, and each ends with a band


def options_to_metadata(options: DecodeOptions) -> str:
    decode = asdict(options)
    if not options.dense:  # so that the first release, which lacks the key, still opens the files that it can run
        del decode["dense"]
    return json.dumps({"version": FORMAT_VERSION, "decode": decode})


def options_from_metadata(text: str | None, source: str) -> DecodeOptions:
    try:
        record = json.loads(text or "")
        if record["version"] == FORMAT_VERSION:
            return DecodeOptions(**record["decode"])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{source}: not a model that was exported from an oghf checkpoint") from None
    raise InputError(f"{source}: model format {record['version']!r} needs a newer oghf")
