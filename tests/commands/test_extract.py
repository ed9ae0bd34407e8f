import io
import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from PIL import Image

from oghf import Document, InputError
from oghf.batch import fingerprint, journal
from oghf.cli import main
from oghf.io.results import overlay
from oghf.pipeline import PageReader


@pytest.fixture(autouse=True)
def stages(fake_stages, tmp_path, monkeypatch):
    """The command is under test here, not the reader: every mode takes the short way, through the fake stages."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(PageReader, "_read", PageReader._read_rules_alone)
    return fake_stages


@pytest.fixture(autouse=True)
def package(tmp_path_factory, monkeypatch):
    """Stand in for the installed package. It is looked at afresh by each run, as by a new process."""
    folder = tmp_path_factory.mktemp("package")
    (folder / "weights").mkdir()
    for name in ("pipeline.py", "weights/shipped.onnx"):
        (folder / name).write_text("first")
    monkeypatch.setattr(fingerprint, "_PACKAGE", folder)
    monkeypatch.setattr(fingerprint, "_program", fingerprint._program.__wrapped__)
    return folder


def picture(name, text=0, tables=1):
    """Write a picture in which the fake stages find this. It is a BMP whatever its name, so always the same size."""
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", (80, 50), (tables, text, 0)).save(name, "BMP")
    return Path(name)


def extract(*arguments):
    return main(["extract", *arguments])


def listing(folder="results"):
    return sorted(path.name for path in Path(folder).iterdir() if path.name != journal.NAME)


def texts(folder="results"):
    return {path.stem: Document.load(path).tables[0].cells[0].text for path in Path(folder).glob("*.json")}


def test_writes_json_and_an_overlay_by_default(capsys):
    picture("in/photo.jpg", text=7)
    assert extract("in/photo.jpg") == 0
    assert listing() == ["photo.json", "photo.png"]
    assert texts() == {"photo": "7"}
    assert Document.load("results/photo.json").source == "photo.jpg"
    assert capsys.readouterr() == ("", "oghf: 1 table in 1 file; results are in results\n")


@pytest.mark.parametrize("tables", [0, 1])
def test_writes_every_format_with_or_without_a_table(tables):
    picture("a.jpg", tables=tables)
    assert extract("a.jpg", "--out", "x/y", "--format", "json, XLSX,.csv", "--format", "html,md,png,json") == 0
    assert listing("x/y") == ["a.csv", "a.html", "a.json", "a.md", "a.png", "a.xlsx"]


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["a", "--format", "docx"],
        ["a", "--format", ""],
        ["a", "--pages", "3-1"],
        ["a", "--workers", "0"],
        ["a", "--mode", "fast"],
        ["a", "--device", "tpu"],
        ["a", "--locale", "martian"],
        ["a", "--no-ocr", "--lang", "ru"],
        ["a", "--combine", "all.docx"],
        ["a", "--area", "1,2,3"],
        ["a", "--columns", "1,x"],
        ["a", "--mode", "ruled", "--detector", "mine.onnx"],
        ["a", "--mode", "ruled", "--structure", "mine.onnx"],
        ["a", "--mode", "borderless", "--model", "mine.onnx"],
    ],
)
def test_a_wrong_call_has_status_2(arguments):
    with pytest.raises(SystemExit) as stop:
        extract(*arguments)
    assert stop.value.code == 2
    assert not Path("results").exists()


def test_options_reach_the_pipeline(stages, typed_pdf):
    Path("a.pdf").write_bytes(typed_pdf(*["0.004 g 0 0 288 216 re f"] * 3))
    Path("mine.onnx").write_bytes(b"weights")
    Path("boxes.onnx").write_bytes(b"other weights")
    assert extract("a.pdf", "--pages", "2-", "--no-ocr", "--model", "mine.onnx", "--detector", "boxes.onnx") == 0
    assert stages.detectors == [Path("boxes.onnx").absolute()]
    document = Document.load("results/a.json")
    assert [(page.number, len(page.tables)) for page in document.pages] == [(2, 1), (3, 1)]
    assert (stages.models, stages.readings) == ([Path("mine.onnx").absolute()], [])
    assert listing() == ["a.json", "a.page3.png", "a.png"]


def test_detect_writes_boxes_and_no_spreadsheet(stages):
    stages.boxes = [[0.25, 0.2, 0.75, 0.8]]
    assert main(["detect", str(picture("a.jpg"))]) == 0
    assert listing() == ["a.json", "a.png"]
    assert [(table.box, table.cells) for table in Document.load("results/a.json").tables] == [((20, 10, 60, 40), [])]
    with pytest.raises(SystemExit, match="2"):
        main(["detect", "a.jpg", "--format", "xlsx"])


def test_a_folder_gives_its_pictures_by_name_or_content():
    for name in ["A.JPG", "sub/b.png", "no extension", "表 1 🙂.dat", ".hidden/c.jpg", "._A.JPG"]:
        picture(f"in/{name}")
    Path("in/notes.txt").write_text("not a picture")
    assert extract("in") == 0
    assert set(texts()) == {"A", "b", "no extension", "表 1 🙂"}


def test_globs_and_names_that_look_like_them(stages):
    for name in ["scan[1].jpg", "scan1.jpg", "in/a.jpg", "in/deep/b.jpg", "in/c.png", "~$d.jpg"]:
        picture(name)
    assert extract("scan[1].jpg", "in/**/*.jpg", "in/a.jpg", str(Path("in/a.jpg").absolute()), "~$d.jpg") == 0
    assert set(texts()) == {"scan[1]", "a", "b", "~$d"}
    assert len(stages.pictures) == 4


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.parametrize("stem", [os.fsdecode(b"caf\xe9"), "two\nlines", "é" * 125])
def test_any_name_that_the_system_allows(stem):
    picture(f"in/{stem}.jpg")
    assert extract("in", "--format", "json,xlsx,csv,html,md,png") == 0
    assert len(listing()) == 6
    assert Document.load(next(Path("results").glob("*.json"))).source == f"{stem}.jpg"


def test_each_bad_input_gets_one_line_and_the_rest_go_on(capsys, typed_pdf):
    lock = f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'11' * 32}>/U<{'22' * 32}>>>/ID[<01><01>]"
    picture("in/z.jpg")
    Path("in/cut.jpg").write_bytes(Path("in/z.jpg").read_bytes()[:500])
    Path("in/empty.png").touch()
    Path("in/locked.pdf").write_bytes(typed_pdf("", trailer=lock))
    Path("bare").mkdir()
    assert extract("bare", "*.gif", "gone.jpg", "in") == 1
    *lines, summary = capsys.readouterr().err.splitlines()
    causes = {
        "bare": "no picture",
        "*.gif": "matches no",
        "gone.jpg": "No such file",
        "cut.jpg": "cut short",
        "empty.png": "is empty",
        "locked.pdf": "password",
    }
    for line, (name, cause) in zip(lines, causes.items(), strict=True):
        assert name in line and cause in line
    assert "6 failed" in summary
    assert listing() == ["z.json", "z.png"]


def test_a_fault_in_a_stage_costs_only_its_file(stages, capsys):
    divisors = [1, 0]
    stages.before_find = lambda: 1 / divisors.pop()
    assert extract(str(picture("a.jpg")), str(picture("b.jpg"))) == 1
    assert "a.jpg: failed with ZeroDivisionError" in capsys.readouterr().err
    assert set(texts()) == {"b"}


def test_a_bad_model_is_reported_once(monkeypatch, capsys):
    def refuse(model):
        raise InputError(f"{model.name}: not a model")

    monkeypatch.setattr(sys.modules["oghf.cells.finder"], "CellFinder", refuse)
    assert extract(str(picture("a.jpg")), str(picture("b.jpg")), "--model", "bad.pt") == 1
    assert capsys.readouterr().err == "oghf: bad.pt: not a model\n"


def test_without_ray_there_is_one_sentence(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ray", None)
    assert extract(str(picture("a.jpg")), "--ray", "local") == 1
    assert capsys.readouterr().err == "oghf: --ray needs Ray, which is not installed: pip install ray\n"


def test_an_unusable_folder_is_reported_before_any_work(stages, capsys):
    assert extract(str(picture("a.jpg")), "--out", "a.jpg") == 1
    assert capsys.readouterr().err == "oghf: a.jpg: results cannot be written there (it is a file)\n"
    assert stages.pictures == []


def test_a_terminal_gets_a_progress_bar(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    extract(str(picture("a.jpg")), str(picture("b.jpg")))
    assert "0/2" in terminal.getvalue()


def test_inputs_with_one_stem_keep_their_own_results(capsys):
    for text, name in enumerate(["x/a.jpg", "x/a.png", "y/A.jpg", "z/a-x-png.jpg"]):
        picture(name, text)
    assert extract("x", "y", "z") == 0
    assert texts() == {"a": "0", "a-x-png-2": "1", "A-y-jpg": "2", "a-x-png": "3"}
    assert "saved as A-y-jpg.json, A-y-jpg.png" in capsys.readouterr().err


def test_names_hold_from_run_to_run():
    extract(str(picture("x/a.jpg", 1)))
    extract(str(picture("y/a.jpg", 2)))
    extract(str(picture("y/a.jpg", 4)), str(picture("x/a.jpg", 3)))
    assert texts() == {"a": "3", "a-y-jpg": "4", "a.kept": "1", "a-y-jpg.kept": "2"}


def test_a_moved_input_keeps_its_name():
    extract(str(picture("x/a.jpg", 1)))
    shutil.move("x", "y")
    extract("y")
    extract(str(picture("x/a.jpg", 2)))
    assert texts() == {"a": "1", "a-x-jpg": "2"}


@pytest.mark.parametrize("order", [1, -1])
def test_a_second_table_does_not_meet_an_input_named_like_it(order):
    names = [str(picture("a.jpg", 1, tables=2)), str(picture("a.table2.jpg", 2))]
    extract(*names[::order], "--format", "csv")
    assert sorted(path.read_text() for path in Path("results").glob("*.csv")) == ["1\n", "1\n", "2\n"]


def test_no_picture_is_overwritten_and_no_overlay_is_read():
    originals = {name: picture(name).read_bytes() for name in ["a.png", "b.jpg", "b.png", "c.json"]}
    for _ in range(2):
        assert extract("a.png", "b.jpg", "c.json", "--out", ".") == 0
    results = ["a.json", "a.result.png", "b.json", "b.result.png", "c.png", "c.result.json"]
    assert listing(".") == sorted([*originals, *results])
    assert extract(".", "--out", "again") == 0
    assert len(texts("again")) == len(originals)
    assert {name: Path(name).read_bytes() for name in originals} == originals


def test_files_that_are_not_results_are_never_replaced(capsys):
    picture("a.jpg", 7)
    theirs = {"a.json": '{"version": "5.2.1", "shapes": []}', "a.csv": "typed", "a.md": ""}
    for name, content in theirs.items():
        Path(name).write_text(content)
    for _ in range(2):
        assert extract("a.jpg", "--out", ".", "--format", "json,csv,md") == 0
        assert "saved as a.result.json, a.result.csv, a.result.md" in capsys.readouterr().err
    assert {name: Path(name).read_text() for name in theirs} == theirs
    assert len(listing(".")) == 7


def test_json_and_overlays_are_known_without_the_journal():
    extract(str(picture("a.jpg", 1)))
    Path("results", journal.NAME).unlink()
    extract(str(picture("a.jpg", 2)), "--resume")
    assert (listing(), texts()) == (["a.json", "a.kept.json", "a.kept.png", "a.png"], {"a": "2", "a.kept": "1"})


def test_a_new_result_leaves_no_file_of_the_old_one_in_its_format():
    extract(str(picture("a.jpg", tables=3)), "--format", "csv,md")
    assert listing() == ["a.csv", "a.md", "a.table2.csv", "a.table3.csv"]
    extract("a.jpg", "--format", "json")
    extract(str(picture("a.jpg", tables=2)), "--format", "csv")
    assert listing() == ["a.csv", "a.json", "a.kept.table3.csv", "a.md", "a.table2.csv"]


def interrupt(*_):
    raise KeyboardInterrupt


def test_an_interrupted_run_goes_on_where_it_stopped(stages, capsys):
    for text, name in enumerate("abc"):
        picture(f"in/{name}.jpg", text)
    stages.before_find = lambda: len(stages.pictures) == 2 and interrupt()
    assert extract("in") == 130
    assert "--resume" in capsys.readouterr().err
    with Path("results", journal.NAME).open("a") as file:
        file.write('{"version": 1, "stem": "c", "inp')
    stages.before_find = lambda: None
    for _ in range(2):
        assert extract("in", "--resume") == 0
        assert len(stages.pictures) == 3
    assert texts() == {"a": "0", "b": "1", "c": "2"}


def edit_keeping_size_and_time(_package):
    before = Path("a.jpg").stat()
    os.utime(picture("a.jpg", 9), ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (edit_keeping_size_and_time, []),
        (lambda _: Path("results/a.png").unlink(), []),
        (lambda package: (package / "weights/shipped.onnx").write_text("later"), []),
        (lambda package: (package / "pipeline.py").write_text("later"), []),
        (lambda _: Path("mine.pt").write_bytes(b"mine"), ["--model", "mine.pt"]),
        (lambda _: Path("mine.onnx").write_bytes(b"mine"), ["--detector", "mine.onnx"]),
        (lambda _: None, ["--no-ocr"]),
        (lambda _: Path("mine.onnx").write_bytes(b"mine"), ["--structure", "mine.onnx"]),
        (lambda _: None, ["--mode", "ruled"]),
        (lambda _: None, ["--pages", "1"]),
        (lambda _: None, ["--area", "0,0,40,70"]),
        (lambda _: None, ["--columns", "30"]),
        (lambda _: None, ["--text", "ocr"]),
        (lambda _: None, ["--locale", "de_DE"]),
        (lambda _: None, ["--join"]),
        (lambda _: None, ["--format", "json,md"]),
    ],
)
def test_resume_reuses_nothing_made_otherwise(stages, package, change, options):
    extract(str(picture("a.jpg")))
    change(package)
    assert extract("a.jpg", "--resume", *options) == 0
    assert len(stages.pictures) == 2


def test_resume_notices_a_retrained_model_and_an_upgraded_library_but_not_a_cache(stages, package, monkeypatch):
    def pictures_read():
        assert extract("a.jpg", "--resume", "--model", "mine.pt") == 0
        return len(stages.pictures)

    picture("a.jpg")
    Path("mine.pt").write_text("first")
    assert pictures_read() == 1
    (package / "__pycache__").mkdir()
    (package / "__pycache__/pipeline.pyc").touch()
    assert pictures_read() == 1
    Path("mine.pt").write_text("later")
    assert pictures_read() == 2
    monkeypatch.setattr(fingerprint.metadata, "version", lambda _: "99")
    assert pictures_read() == 3


def test_an_input_that_no_longer_reads_is_not_passed_off_as_done(capsys):
    extract(str(picture("a.jpg")))
    Path("a.jpg").write_bytes(b"")
    assert extract("a.jpg", "--resume") == 1
    assert "a.jpg: the file is empty; the results of an earlier run are still there\n" in capsys.readouterr().err


def test_a_format_that_cannot_be_written_leaves_the_old_results_whole(monkeypatch, capsys):
    def refuse(page, path):
        raise InputError("too large")

    extract(str(picture("a.jpg", 5)))
    monkeypatch.setattr(overlay, "write_overlay", refuse)
    assert extract(str(picture("a.jpg", 6))) == 1
    assert f"oghf: {Path('results/a.png')}: cannot be written (too large)" in capsys.readouterr().err
    assert (listing(), texts()) == (["a.json", "a.png"], {"a": "5"})


def test_a_name_that_another_run_takes_meanwhile_is_left_to_it(stages):
    def other_run():
        stages.before_find = lambda: None
        extract(str(picture("y/a.jpg", 2)))

    stages.before_find = other_run
    extract(str(picture("x/a.jpg", 1)))
    assert texts() == {"a": "2", "a-x-jpg": "1"}


def test_resume_does_not_trust_files_that_another_run_half_replaced(monkeypatch):
    extract(str(picture("a.jpg", 5)))
    move = Path.replace
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", lambda old, new: interrupt() if new.name == "a.png" else move(old, new))
        assert extract("a.jpg", "--no-ocr") == 130
    assert texts() == {"a": None, "a.kept": "5"}
    extract("a.jpg", "--resume")
    assert texts() == {"a": "5", "a.kept": "5"}


def test_resume_does_not_trust_a_result_whose_input_changed_while_it_was_read(stages):
    os.utime(picture("a.jpg", 1), (0, 0))
    stages.before_find = lambda: picture("a.jpg", 2)
    extract("a.jpg")
    assert texts() == {"a": "1"}
    extract("a.jpg", "--resume")
    assert texts()["a"] == "2"


def test_resume_keeps_corrections_made_to_a_result():
    extract(str(picture("a.jpg")), "--format", "csv")
    Path("results/a.csv").write_text("corrected")
    extract("a.jpg", "--format", "csv", "--resume")
    assert Path("results/a.csv").read_text() == "corrected"


def test_a_journal_from_a_later_version_is_refused(capsys):
    Path("results").mkdir()
    Path("results", journal.NAME).write_text(json.dumps({"version": 2}) + "\n")
    assert extract(str(picture("a.jpg"))) == 1
    assert "has version 2" in capsys.readouterr().err
