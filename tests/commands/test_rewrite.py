from pathlib import Path

import openpyxl
import pytest

from oghf.batch import fingerprint
from oghf.cli import main
from tests.batch.counting import reads, run, scan


@pytest.fixture(autouse=True)
def corrected(tmp_path, monkeypatch):
    """A result whose picture is gone, with an amount corrected."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(fingerprint, "_program", lambda: ["this version"])
    run(scan("a.tif", (1, 11)), "--format", "json,xlsx")
    Path("a.tif").unlink()
    Path("results/a.json").write_text(Path("results/a.json").read_text().replace('"11"', '"1.234,50"'))


def amount(path):
    return list(openpyxl.load_workbook(path).worksheets[0].values)[1][-1]


def listing(folder="results"):
    return sorted(path.name for path in Path(folder).glob("[!.]*"))


def test_a_corrected_result_is_written_beside_itself_in_each_format():
    before = Path("results/a.json").read_bytes()
    assert main(["rewrite", "results/a.json", "--format", "xlsx,csv,html,md", "--locale", "de_DE"]) == 0
    assert amount("results/a.xlsx") == 1234.5
    assert "1.234,50" in Path("results/a.html").read_text("utf-8")
    assert listing() == ["a.csv", "a.html", "a.json", "a.kept.xlsx", "a.md", "a.xlsx"]
    assert Path("results/a.json").read_bytes() == before


def test_what_was_rewritten_is_skipped_by_resume_and_kept_by_a_new_reading():
    main(["rewrite", "results"])
    run(scan("a.tif", (1, 11)), "--format", "json,xlsx", "--resume")
    assert (len(reads()), amount("results/a.xlsx")) == (1, "1.234,50")
    run("a.tif", "--format", "json,xlsx")
    assert (amount("results/a.xlsx"), amount("results/a.kept2.xlsx")) == (11, "1.234,50")


def test_a_folder_is_combined_without_its_kept_copies_and_other_json():
    Path("results/a.kept.json").write_bytes(Path("results/a.json").read_bytes())
    Path("results/labels.json").write_text('{"shapes": []}')
    before = listing()
    assert main(["rewrite", "results", "--combine", "all.csv", "--locale", "de_DE"]) == 0
    assert Path("all.csv").read_text().splitlines() == ["Source file,Page,Amount", "a.tif,1,1234.50"]
    assert listing() == before


def test_what_is_no_result_gets_one_line(capsys):
    Path("notes.json").write_text("[]")
    capsys.readouterr()
    assert main(["rewrite", scan("b.tif", (1, 1)), "notes.json", "results/a.json", "--out", "new"]) == 1
    picture, notes, counts = capsys.readouterr().err.splitlines()
    assert "b.tif: is a picture" in picture and "notes.json: not an oghf result" in notes and "2 failed" in counts
    assert listing("new") == ["a.xlsx"]


def test_json_is_never_written_over_itself():
    before = Path("results/a.json").read_bytes()
    for _ in range(2):
        assert main(["rewrite", "results/a.json", "--format", "json", "--locale", "de_DE"]) == 0
    assert listing() == ["a.json", "a.result.json", "a.xlsx"]
    assert Path("results/a.json").read_bytes() == before
