"""No run destroys an edit, or pages or cells that it does not write again."""

import json
from itertools import count
from pathlib import Path

import openpyxl
import pytest

from oghf import Document
from oghf.batch import journal
from oghf.batch.holdings import content_digest
from oghf.io.results.save import FORMATS
from tests.batch.counting import run, scan

EVERY_FORMAT = ("--format", ",".join(FORMATS))
pytestmark = pytest.mark.usefixtures("here")


def files():
    return {path.name: path.read_bytes() for path in Path("results").glob("[!.]*")}


def kept():
    return sorted(name for name in files() if ".kept" in name)


@pytest.fixture(params=["current", "released", "absent"])
def age_journal(request):
    """Make the journal what the first release would have written, or remove it."""

    def age():
        path = Path("results", journal.NAME)
        if request.param == "absent":
            path.unlink()
        elif request.param == "released":
            lines = [json.loads(line) | {"settings": "other code"} for line in path.read_text().split("\n") if line]
            fields = ("version", "stem", "input", "digest", "settings", "files")
            path.write_text("".join(f"\n{json.dumps({name: line[name] for name in fields})}\n" for line in lines))

    return age


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (["--pages", "1"], ["--pages", "2"]),
        ([], ["--pages", "1", "--resume"]),
        ([], ["--find", "boxes"]),
        ([], ["--find", "cells", "--resume"]),
    ],
)
def test_a_poorer_result_leaves_the_earlier_one_unchanged(age_journal, capsys, first, second):
    run(scan("a.tif", (2, 11), (1, 22)), *EVERY_FORMAT, *first)
    age_journal()
    before = files()
    capsys.readouterr()
    assert run("a.tif", *EVERY_FORMAT, *second) == 0
    assert set(before.values()) <= set(files().values())
    assert files()["a.kept.json"] == before["a.json"] != files()["a.json"]
    (line,) = (line for line in capsys.readouterr().err.splitlines() if "kept" in line)
    assert line.startswith("oghf: a.tif: kept the earlier a.json") and "a.kept.json" in line


@pytest.mark.parametrize("again", [[], ["--resume"], ["--resume", "--pages", "1-"]])
def test_edits_in_every_format_outlive_another_run(age_journal, again):
    run(scan("a.tif", (2, 11)), *EVERY_FORMAT)
    age_journal()
    record = json.loads(files()["a.json"])
    record["pages"][0]["tables"][0]["cells"][1]["text"] = "17"
    Path("results/a.json").write_text(json.dumps(record, indent=2))
    book = openpyxl.load_workbook("results/a.xlsx")
    book.worksheets[0]["A2"] = 17
    book.save("results/a.xlsx")
    for name in ("a.table2.csv", "a.md", "a.html", "a.png"):
        Path("results", name).write_bytes(files()[name] + b"17")
    edited = {content for name, content in files().items() if name != "a.csv"}
    for _ in range(2):
        assert run("a.tif", *EVERY_FORMAT, *again) == 0
        assert edited <= set(files().values())


def test_the_new_result_has_the_name_and_each_edit_a_copy_of_its_own(capsys):
    run(scan("a.tif", (1, 11)))
    for text in ("12", "13", "12"):
        Path("results/a.json").write_bytes(files()["a.json"].replace(b'"11"', b'"%b"' % text.encode()))
        run("a.tif")
    texts = {path.name: Document.load(path).tables[0].cells[1].text for path in Path("results").glob("*.json")}
    assert texts == {"a.json": "11", "a.kept.json": "12", "a.kept2.json": "13"}
    assert "oghf: a.tif: kept the earlier a.json (edited) as a.kept2.json\n" in capsys.readouterr().err


def test_a_plain_repeat_leaves_no_copies(age_journal):
    run(scan("a.tif", (2, 11), (1, 22)), *EVERY_FORMAT)
    age_journal()
    names = set(files())
    for _ in range(2):
        run("a.tif", *EVERY_FORMAT)
        assert set(files()) == names


def test_a_workbook_is_the_same_whenever_it_was_written():
    book = openpyxl.Workbook()
    for name, year, title in [("a", 2001, "x"), ("b", 2002, "x"), ("c", 2002, "y")]:
        book.properties.created, book.properties.title = book.properties.created.replace(year, 1, 1), title
        book.save(f"{name}.xlsx")
    a, b, c = (content_digest(Path(f"{name}.xlsx")) for name in "abc")
    assert a == b != c


def test_a_fuller_result_leaves_no_copies():
    scan("a.tif", (2, 11), (1, 22))
    for options in (["--pages", "2", "--find", "boxes"], ["--pages", "2", "--find", "cells"], ["--pages", "2"], []):
        run("a.tif", *EVERY_FORMAT, *options)
    assert kept() == []


def test_each_format_is_judged_by_the_run_that_wrote_it():
    run(scan("a.tif", (1, 11), (1, 22)), "--format", "md")
    run("a.tif", "--format", "json", "--pages", "1")
    run("a.tif", "--format", "json,md", "--pages", "1")
    assert kept() == ["a.kept.md"]


def test_an_input_named_like_a_copy_does_not_replace_it():
    run(scan("a.tif", (1, 11), (1, 22)))
    run("a.tif", "--pages", "1")
    before = files()
    run(scan("a.kept.tif", (1, 33)))
    assert before.items() < files().items()


def test_nothing_is_lost_wherever_a_run_is_cut_short(monkeypatch):
    """Each rename in the results folder is the last, in turn."""
    move = Path.replace
    for last in count():
        Path(str(last)).mkdir()
        with monkeypatch.context() as patch:
            patch.chdir(str(last))
            run(scan("a.tif", (2, 11), (1, 22)), "--format", "json,csv")
            before, moves = set(files().values()), count()

            def cut_short(old, new, last=last, moves=moves):
                if Path(new).parent == Path("results") and next(moves) == last:
                    raise KeyboardInterrupt
                return move(old, new)

            patch.setattr(Path, "replace", cut_short)
            status = run("a.tif", "--format", "json,csv", "--pages", "2")
            patch.setattr(Path, "replace", move)
            assert run("a.tif", "--format", "json,csv", "--pages", "2", "--resume") == 0
            assert before <= set(files().values())
            assert [page.number for page in Document.load("results/a.json").pages] == [2]
            assert [name for name in sorted(files()) if name not in kept()] == ["a.csv", "a.json"]
        if status == 0:
            break
    assert last == 6
