"""Scripts that use each option of the release's commands. tests/batch runs `--ray`, and tests/deploy the engines."""

import json
import re
import shutil
from pathlib import Path

import onnx
import pytest
import yaml
from PIL import Image

import oghf
from oghf.data.formats import read_labels
from tests.released.user import BOX, PAGES, PICTURE, TEXTS, assert_is_the_table, read_json, run, status_of

OPTIONS = yaml.safe_load((Path(__file__).parent / "stored/options.yaml").read_text())
CELLS, DETECTOR, STRUCTURE = (f"stored/models/{name}.onnx" for name in ("cells", "sparse", "structure"))
QUICK = f"--mode ruled --model {CELLS} --no-ocr"


def names_in(folder):
    return {path.name for path in Path(folder).glob("[!.]*")}


def input_size_of(path):
    return [side.dim_value for side in onnx.load(path).graph.input[0].type.tensor_type.shape.dim[2:]]


@pytest.mark.parametrize("command", OPTIONS)
def test_every_option_and_choice_is_still_offered(command, capsys):
    run(f"{command} --help")
    offered = set(re.findall(r"[-\w]+", capsys.readouterr().out))
    assert {word for flag, choices in OPTIONS[command].items() for word in (flag, *choices)} <= offered


@pytest.mark.parametrize("program", ["oghf", "sparse-addon"])
def test_the_version_is_printed(program, capsys):
    run(f"{program} --version")
    assert capsys.readouterr().out == f"{program} {oghf.__version__}\n"


def test_extract_writes_its_usual_names():
    run(f"oghf extract {PICTURE}")
    assert names_in("results") == {"table.json", "table.png"}
    assert [cell["text"] for cell in read_json("results/table.json")["pages"][0]["tables"][0]["cells"]] == TEXTS

    run(f"oghf extract 'stored/inputs/*.tif' --out all --format json,xlsx,csv --format html,md,png {QUICK}")
    endings = ["json", "xlsx", "csv", "table2.csv", "html", "md", "png", "page2.png"]
    assert names_in("all") == {f"pages.{ending}" for ending in endings}


def test_extract_takes_pages_workers_and_models_and_resumes():
    command = f"oghf extract {PAGES} --pages 2- --no-ocr --mode auto --model {CELLS} --detector {DETECTOR}"
    run(f"{command} --structure {STRUCTURE} --workers 2")
    (page,) = oghf.Document.load("results/pages.json").pages
    assert page.number == 2
    assert_is_the_table(*page.tables)
    written = Path("results/pages.json").stat().st_mtime_ns
    run(f"{command} --structure {STRUCTURE} --resume")
    assert Path("results/pages.json").stat().st_mtime_ns == written

    run(f"oghf extract {PICTURE} --mode borderless --no-ocr")
    assert oghf.Document.load("results/table.json").tables[0].shape == (4, 3)


def test_the_exit_status_tells_a_bad_input_from_a_wrong_call(capsys):
    Path("stored/inputs/broken.jpg").write_text("no picture")
    assert status_of(f"oghf extract stored/inputs --format json {QUICK}") == 1
    assert names_in("results") == {"pages.json", "table.json"} and "broken.jpg" in capsys.readouterr().err
    assert status_of(f"oghf extract {PICTURE} --format none") == status_of("oghf extract") == 2


@pytest.mark.parametrize(
    "command",
    [
        f"oghf detect --model {DETECTOR}",
        "sparse-addon predict shipped",
        "sparse-addon predict --device cpu --weights stored/models/sparse.pt stored/models/sparse.yaml",
    ],
)
def test_tables_are_boxed(command):
    run(f"{command} {PAGES} --pages 1 --out boxes --format json,png --resume")
    (table,) = oghf.Document.load("boxes/pages.json").tables
    assert table.box == pytest.approx(BOX, abs=5) and not table.cells
    assert names_in("boxes") == {"pages.json", "pages.png"}


def test_generate():
    options = "--count 2 --val-count 1 --size 160 --seed 1 --source stored/labels/coco --source-share 0.5 --workers 1"
    run(f"oghf generate --out made {options}")
    assert [len(names_in(f"made/images/{split}")) for split in ("train", "val")] == [2, 1]
    assert {max(Image.open(image.path).size) for image in read_labels(Path("made/data.yaml"))} == {160}


def test_convert():
    run("oghf convert stored/labels/labelme --check")
    run("oghf convert stored/labels/labelme --out set")
    assert Path("set/data.yaml").is_file() and Path("set/labels/val/table.txt").is_file()
    run("oghf generate --out made --count 2 --val-count 0 --size 128")
    run("oghf convert made --to coco --val 0.5 --out halves")
    assert names_in("halves/annotations") == {"instances_train.json", "instances_val.json"}

    coco = read_json("stored/labels/structure-boxes/coco.json")
    coco["annotations"][1]["text"] = "Größe"
    coco["annotations"][2] |= {"row": 0, "col": 0, "rowspan": 0}
    Path("old.json").write_text(json.dumps(coco, ensure_ascii=False), "cp1252")
    shutil.copytree("stored/labels/structure-boxes/images", "pictures")
    command = "oghf convert old.json --from coco --images pictures --encoding cp1252 --class 'table row'"
    assert status_of(f"{command} --to labelme --out rows") == 1 and not Path("rows").exists()
    status_of(f"{command} --to labelme --out rows --skip-faulty")
    (image,) = read_labels(Path("rows"))
    assert [label.text for label in image.labels] == ["Größe", None, None]


@pytest.mark.parametrize("match", ["outline", "box", "text"])
def test_eval(match, capsys):
    labels = "stored/labels/labelme stored/results --from labelme --images stored/inputs --encoding cp1252"
    run(f"oghf eval {labels} --split val --class cell --match {match} --worst 1 --no-teds --json")
    report = json.loads(capsys.readouterr().out)
    assert (report["match"], report["figures"]["cell_recall"]) == (match, 91.67) and "teds" not in report["figures"]


@pytest.mark.parametrize("precision", ["fp16", "int8", "int8-cpu"])
def test_export_lowers_the_precision(precision):
    run(f"oghf export {CELLS} --format onnx --precision {precision} --calibration stored/inputs --pictures 1")
    assert_is_the_table(*oghf.extract(PICTURE, model=f"cells-{precision}.onnx", mode="ruled", ocr=False).tables)


def test_export_fixes_the_size_and_replaces_only_when_asked():
    Path("mine.onnx").write_text("mine")
    assert status_of(f"oghf export {CELLS} --out mine.onnx") == 1
    run(f"oghf export {CELLS} --precision fp32 --size 256x160 --out mine.onnx --overwrite")
    assert input_size_of("mine.onnx") == [160, 256]
    for shipped in ("detector", "structure"):
        run(f"oghf export {shipped} --out {shipped}.onnx")
    assert oghf.extract(PICTURE, ocr=False, detector="detector.onnx", structure="structure.onnx").tables


def test_the_add_on_trains_scores_and_exports():
    model, data = "stored/models/sparse.yaml", "stored/labels/sparse-boxes"
    options = f"--weights {DETECTOR} --data {data} --val {data} --device cpu train.steps=1 train.lr=0"
    run(f"sparse-addon train {model} {options}")
    assert {"best.pt", "last.pt"} <= names_in("runs/detect/sparse")
    run(f"sparse-addon val {model} --data {data} --device cpu --out scored inference.min_score=0.5")
    assert read_json("scored/figures.json")["sets"]["all"]["iou"]["weighted_f1"] == pytest.approx(100)
    assert "worst.png" in names_in("scored")
    run(f"sparse-addon export {model} --compact --size 128x96 --format onnx --out mine.onnx --overwrite")
    assert input_size_of("mine.onnx") == [96, 128]
