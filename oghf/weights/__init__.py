"""The shipped models: for cells, as a checkpoint and as ONNX, for tables, for their structure, and for links.

README.md here has their cards.
"""

from pathlib import Path

WEIGHTS = Path(__file__).with_name("oghf-n.pt")
ONNX_WEIGHTS = WEIGHTS.with_suffix(".onnx")
DETECTOR_WEIGHTS = WEIGHTS.with_name("sparse-small.onnx")
STRUCTURE_WEIGHTS = WEIGHTS.with_name("structure-small.onnx")
LINK_WEIGHTS = WEIGHTS.with_name("links.onnx")
