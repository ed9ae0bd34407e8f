"""The shipped model, as a checkpoint and as the ONNX file exported from it. README.md here is its card."""

from pathlib import Path

WEIGHTS = Path(__file__).with_name("oghf-n.pt")
ONNX_WEIGHTS = WEIGHTS.with_suffix(".onnx")
