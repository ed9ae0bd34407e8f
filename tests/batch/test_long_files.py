"""The pages of one file: shared among workers, and not read again after an interruption."""

import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pytest

from oghf.batch import journal
from oghf.batch.job import Task, perform
from oghf.io.results import overlay
from tests.batch.counting import DIES_ONCE, DOUBTFUL, FAILS, INTERRUPTS_ONCE, WARNS, CountingJob, reads, run, scan

ROOT = Path(__file__).parents[2]
RAY = pytest.param(["--ray", "local"], marks=pytest.mark.skipif(not find_spec("ray"), reason="needs Ray"), id="ray")
FORMATS = ("--format", "json,csv,html,png")
pytestmark = pytest.mark.usefixtures("here")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.name != journal.NAME}


def pages_read():
    return [number for _, number in reads()]


def in_a_process(*arguments):
    with tempfile.TemporaryDirectory() as for_ray:  # short, since sockets live in it
        command = [sys.executable, "-c", "from tests.batch.counting import main; main()", *arguments]
        settings = os.environ | {"PYTHONPATH": str(ROOT), "RAY_TMPDIR": for_ray}
        done = subprocess.run(command, env=settings, capture_output=True, text=True)
    return done.returncode, [line for line in done.stderr.splitlines() if line.startswith("oghf: ")]


def test_resume_goes_on_from_the_page_to_the_same_result(capsys):
    scan("a.tif", (1, 1, WARNS), (2, 2, DOUBTFUL), (1, 3, INTERRUPTS_ONCE), (1, 4, WARNS))
    assert run("a.tif", *FORMATS) == 130
    capsys.readouterr()
    assert run("a.tif", *FORMATS, "--resume") == 0
    assert pages_read() == [1, 2, 3, 3, 4]
    assert capsys.readouterr().err.splitlines() == [
        "oghf: the GPU is not used",
        "oghf: a.tif: 2 of its 4 pages were read before",
        "oghf: a.tif: is blurred",
        "oghf: a.tif: 4 pages in all",
        "oghf: 5 tables in 1 file; 4 doubtful cells; results are in results",
    ]
    run("a.tif", *FORMATS, "--out", "at once")
    assert contents("results") == contents("at once")


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (lambda: None, []),
        (lambda: None, ["--resume", "--find", "cells"]),
        (lambda: scan("a.tif", (1, 9), (1, 2)), ["--resume"]),
        (lambda: next(Path("results").glob(".*.pages/*/1.json")).write_text('{"version": 1, "pa'), ["--resume"]),
    ],
)
def test_a_page_that_was_read_otherwise_or_saved_in_part_is_read_again(change, options):
    run(scan("a.tif", (1, 1), (1, 2, INTERRUPTS_ONCE)))
    change()
    assert run("a.tif", *options) == 0
    assert pages_read() == [1, 2, 1, 2]
    assert set(contents("results")) == {"a.json", "a.png", "a.page2.png"}


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("where", [pytest.param([], id="local"), RAY])
def test_workers_share_pages_and_give_the_results_of_one_process(where):
    scan("in/a.tif", *((1, n, {1: INTERRUPTS_ONCE, 3: WARNS, 5: DIES_ONCE, 7: WARNS}.get(n, 0)) for n in range(8)))
    scan("in/b.tif", (1, 1), (1, 2, FAILS), (1, 3))
    assert in_a_process("in", *FORMATS)[0] == 130

    status, lines = in_a_process("in", *FORMATS, "--resume", "--workers", "2", *where)
    assert (status, lines[-1]) == (1, "oghf: 8 tables in 1 file, 1 failed; results are in results")
    assert sorted(lines[:-1]) == [
        "oghf: a.tif: 8 pages in all",
        "oghf: in/a.tif: 1 of its 8 pages were read before",
        "oghf: in/a.tif: is blurred",
        "oghf: in/b.tif: page 2 is damaged",
        "oghf: the GPU is not used",
    ]
    assert sorted(number for stem, number in reads() if stem == "a") == [1, 2, 2, 3, 4, 5, 6, 6, 7, 8]
    run("in/a.tif", *FORMATS, "--out", "alone")
    assert {path.name: path.read_bytes() for path in Path("results").glob("[!.]*")} == contents("alone")


def test_an_overlay_is_drawn_with_its_page_and_again_only_if_its_marks_change(monkeypatch):
    class Checking(CountingJob):
        def finish(self, document):
            document.tables[1].cells[1].doubts = ("The sum is wrong.",)

    task = Task(Path(scan("a.tif", (1, 1), (1, 2), (1, 3))), ["png"], Path("at once"))
    perform(Checking(), task)
    drawn, draw = [], overlay.draw_overlay
    monkeypatch.setattr(overlay, "draw_overlay", lambda page: drawn.append(page.number) or draw(page))
    for part in [(3,), (1, 2), ()]:
        perform(Checking(), task._replace(drafts=Path("in parts"), saved=Path("pages"), part=part))
    assert drawn == [3, 1, 2, 2]
    assert contents("in parts") == contents("at once")


def test_a_run_in_which_all_fails_ends_with_its_counts_too(capsys):
    assert run("gone.tif", scan("a.tif", (1, 1, FAILS))) == 1
    assert capsys.readouterr().err.splitlines()[-1] == "oghf: 0 tables in 0 files, 2 failed"
