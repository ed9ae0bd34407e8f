"""Checked documents as labels, and the commands that fine-tune on them."""

from collections.abc import Sequence
from pathlib import Path

from oghf.document import Document
from oghf.errors import InputError

NAME = "training-set"
COMMANDS = {
    "The link network, which finds rows and columns from the text's layout": [
        f"oghf train-links {NAME}/links --weights shipped --minutes 10 --out links.onnx",
        "oghf serve FOLDER --links links.onnx",
    ],
    "The cell model, which finds cells from the rules": [
        f'yolo segment train cfg=cfg/fine-tune.yaml data={NAME}/cells/data.yaml project="$PWD/runs" name=mine',
        "yolo export model=runs/mine/weights/best.pt format=onnx dynamic=True",
        "oghf serve FOLDER --model runs/mine/weights/best.onnx",
    ],
}
_HELD_OUT = 0.1  # of the pictures, by which the cell model's best epoch is chosen


def write_training_set(results: Sequence[tuple[Document, Path | None]], folder: Path) -> list[str]:
    """Each result comes with the file that it was read from. Return a line for each thing that is left out."""
    from oghf.data.formats.results import label_set_of
    from oghf.data.formats.write import write_label_set

    found = label_set_of((document, source) for document, source in results if source)
    left_out = [f"{document.source}: was not found" for document, source in results if not source] + found.faults
    if not found.images:
        raise InputError(
            f"there is no picture to train on ({left_out[0] if left_out else 'the results have no pages'})"
        )
    found.keep_cells()
    write_label_set(found, folder / "links", "coco")
    if len(found.images) > 1:
        found.hold_out(_HELD_OUT)
    write_label_set(found, folder / "cells", "yolo")
    parts = [[f"{heading}:", *commands] for heading, commands in COMMANDS.items()]
    parts += [["Left out:", *left_out]] if left_out else []
    text = "\n\n".join("\n    ".join(lines) for lines in parts)
    (folder / "README.txt").write_text(f"Run these in the folder that holds {NAME}.\n\n{text}\n", "utf-8", "replace")
    return left_out
