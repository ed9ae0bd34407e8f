"""How `stored/` was made. Its files stand for what users keep, so none is ever written again by a later oghf.

Run this in an empty folder, with the release's source (commit bc47bd7) first on PYTHONPATH. It fills ./stored.
"""

import argparse
import contextlib
import shutil
from pathlib import Path

import cv2
import numpy as np
import onnx
import yaml
from PIL import Image
from ultralytics import YOLO

import oghf
import oghf.cli
import sparse_addon.cli
from oghf.data.formats import write_labels
from oghf.data.labels import Label, LabelledImage, Slot
from oghf.runtime.engine_file import engine_bytes

STORED = Path("stored")
XS, YS = [16, 112, 176, 240], [16, 48, 80, 112, 144]
ROWS = [["Item", "Count", "Price"], ["Tea", "12", "3.50"], ["Milk", "7", "1.25"], ["Total", None, "4.75"]]
TINY_CELLS = {
    "scales": {"n": [0.33, 0.125, 256]},
    "oghf": {
        "version": 1,
        "loss": {"eiou": True, "scale_aware": True, "box": 0.25, "objectness": 1.0, "cls": 0.5, "mask": 0.02}
        | {"edge": 2.0, "anchor_ratio": 2.0, "masks_per_cell": 2},
        "decode": {"mask_nms": True, "mask_iou": 0.15, "box_iou": 0.6, "edges": True},
    },
}
TINY_DETECTOR = """
    model.backbone.name=test_resnet model.backbone.pretrained=false model.backbone.channels=16
    model.backbone.frozen_stride=0 model.backbone.frozen_norms=false model.backbone.dilations=[] inference.size=128
    inference.scales=[1] inference.votes=1 data.composed=0 train.batch=2 train.amp=false train.warmup=10
    train.start_scale=1 train.steps=200 train.lr=0.003 augment.zoom=0.1 augment.skew=0 augment.flip=0 augment.splice=0
    augment.close_up=0 augment.trim=0 augment.reprint=0 augment.photograph=0
"""
DETECTORS = {
    "sparse": "model.backbone.strides=[8] model.backbone.levels=1 model.heads=2 model.attention_heads=2 model.pool=3 "
    "model.dynamic_channels=4 model.feedforward=16 model.proposals=4 model.label_k=3 model.seeds=4",
    "structure": "model.stage.hidden=16",
    "cdec": "model.stage.hidden=16 model.backbone.strides=[8] model.backbone.levels=1 model.deformable_from=8",
}


def run(*arguments, program=oghf.cli):
    assert program.main([str(argument) for argument in arguments]) == 0


def box(left, top, right, bottom):
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float32) + 0.5


def write_inputs():
    image, labels = np.full((160, 256, 3), 255, np.uint8), []
    for row, texts in enumerate(ROWS):
        for col, text in enumerate(texts):
            if text is not None:
                span = 2 if text == "Total" else 1
                left, top, right, bottom = XS[col], YS[row], XS[col + span], YS[row + 1]
                cv2.rectangle(image, (left, top), (right, bottom), (0, 0, 0))
                cv2.putText(image, text, (left + 7, top + 22), cv2.FONT_HERSHEY_SIMPLEX, 0.55, (0, 0, 0), 1)
                labels.append(Label(box(left, top, right, bottom), "cell", Slot(row, col, 1, span), 0, text))
    (STORED / "inputs").mkdir(parents=True)
    picture = Image.fromarray(image).convert("L")
    picture.save(STORED / "inputs/table.png", optimize=True)
    picture.save(STORED / "inputs/pages.tif", save_all=True, append_images=[picture], compression="tiff_deflate")
    return LabelledImage(STORED / "inputs/table.png", 256, 160, labels)


def write_results():
    run("extract", STORED / "inputs", "--out", STORED / "results", "--format", "json,xlsx,csv")
    run("detect", STORED / "inputs/table.png", "--out", STORED / "detected", "--format", "json")
    curve = np.array([[10, 10], [40.25, 8.5], [70, 10], [70, 70], [10, 70]])
    cells = [
        oghf.Cell(curve, 0.97, 0, 0, 2, 1, "Größe\n合計", 0.99),
        oghf.Cell(box(70, 10, 190, 40), 0.4, 0, 1, 1, 2, "=1+1", 0.9),
        oghf.Cell(box(70, 40, 130, 70), 0.9, 1, 1, 1, 1, "", 1.0),
        oghf.Cell(box(130, 40, 190, 70), 0.9, 1, 2),
    ]
    read = oghf.Table(cells, (10, 8.5, 190.5, 70.5), 0.98, turns=1, header_rows=0)
    boxed = oghf.Table([], (5, 90, 150, 140), 0.75, category="ruled table")
    pages = [oghf.Page(200, 150, [read, boxed], 3), oghf.Page(210, 160, [], 7)]
    oghf.Document("März report.pdf", pages).save(STORED / "every-field.json")


def write_data_sets(table):
    second = Label(box(0, 0, 12, 12), "cell", Slot(0, 0, 2, 1), 1, " 007\n合計")
    both = LabelledImage(table.path, table.width, table.height, [*table.labels, second])
    for kind in ("coco", "labelme", "yolo"):
        write_labels([both], STORED / "labels" / kind, kind, splits={table.path: "val"})
    run("generate", "--out", STORED / "generated", "--count", 1, "--val-count", 1, "--size", 128, "--seed", 5)
    with (STORED / "eval.json").open("w") as file, contextlib.redirect_stdout(file):
        run("eval", STORED / "labels/coco", STORED / "results", "--json")


def write_cell_model(table, models):
    data = write_labels([table], Path("cells"), "yolo").resolve()
    recipe = yaml.safe_load((Path(oghf.__file__).parents[1] / "cfg/models/oghf-edge-yolov5-seg.yaml").read_text())
    recipe["head"][-1][-1] = ["nc", 4, 8, 128]
    (models / "cells.yaml").write_text(yaml.safe_dump(recipe | TINY_CELLS, default_flow_style=None, sort_keys=False))
    common = {"cfg": "cfg/oghf.yaml", "data": data, "imgsz": 256, "batch": 1, "nbs": 1, "amp": False, "plots": False}
    common |= {"project": Path("runs").resolve(), "hsv_v": 0.05, "scale": 0.2}
    YOLO(models / "cells.yaml").train(name="long", epochs=700, warmup_epochs=10, val=False, save=False, **common)
    shutil.copy("runs/long/weights/last.pt", models / "cells.pt")
    YOLO(models / "cells.pt").train(name="short", epochs=2, lr0=0.0001, save_period=1, **common)
    shutil.copy("runs/short/weights/epoch0.pt", models / "cells-interrupted.pt")
    run("export", models / "cells.pt", "--out", models / "cells.onnx")
    graph = onnx.load(models / "cells.onnx")
    metadata = {entry.key: entry.value for entry in graph.metadata_props}
    (models / "cells.engine").write_bytes(engine_bytes(metadata, [each.name for each in graph.graph.output], b"ftrt"))


def write_detectors(table, models):
    whole = Label(box(XS[0], YS[0], XS[-1], YS[-1]), "table")
    tracks = [Label(box(XS[0], YS[row], XS[-1], YS[row + 1]), "table row") for row in range(4)]
    tracks += [Label(box(XS[col], YS[0], XS[col + 1], YS[-1]), "table column") for col in range(3)]
    for kind, changes in DETECTORS.items():
        labels = [whole, *tracks] if kind == "structure" else [whole]
        data, folder = STORED / "labels" / f"{kind}-boxes".replace("cdec", "sparse"), Path("runs") / kind
        if not data.exists():
            write_labels([LabelledImage(table.path, table.width, table.height, labels)], data, "coco")
        options = ["--data", data, "--val", data, "--out", folder, *TINY_DETECTOR.split(), *changes.split()]
        run("train", f"cfg/detect/{kind}-small.yaml", *options, program=sparse_addon.cli)
        shutil.copy(folder / "config.yaml", models / f"{kind}.yaml")
        shutil.copy(folder / ("last.pt" if kind == "sparse" else "best.pt"), checkpoint := models / f"{kind}.pt")
        if kind != "cdec":
            run("export", checkpoint, "--compact", "--out", models / f"{kind}.onnx", program=sparse_addon.cli)
        run("predict", checkpoint, table.path, "--out", folder, "--format", "json", program=sparse_addon.cli)
        shutil.copy(folder / "table.json", models / f"{kind}-predicted.json")
    run("val", models / "sparse.pt", "--out", "runs/val", program=sparse_addon.cli)
    shutil.copy("runs/val/figures.json", models / "sparse-figures.json")


def write_options():
    """List each command's options, and their choices."""
    commands = {}
    for parser in (oghf.cli._build_parser(list(oghf.cli.COMMANDS)), sparse_addon.cli._build_parser()):
        (subparsers,) = (action for action in parser._actions if isinstance(action, argparse._SubParsersAction))
        for name, command in subparsers.choices.items():
            options = {flag: list(each.choices or ()) for each in command._actions for flag in each.option_strings}
            commands[f"{parser.prog} {name}"] = options
    (STORED / "options.yaml").write_text(yaml.safe_dump(commands, default_flow_style=None))


if __name__ == "__main__":
    table = write_inputs()
    write_results()
    write_data_sets(table)
    write_options()
    shutil.copytree(Path(oghf.__file__).parents[1] / "cfg", STORED / "cfg")
    (STORED / "models").mkdir()
    write_detectors(table, STORED / "models")
    write_cell_model(table, STORED / "models")
