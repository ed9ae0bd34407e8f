"""Real workers and the shipped model: local processes, and a Ray instance on loopback that the command starts."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest
from PIL import Image

import oghf
from oghf.batch import journal
from oghf.cli import main
from oghf.cores import shares_of_cores
from tests.drawing import draw_table, paper

ROOT = Path(__file__).parents[2]
RAY = pytest.param(["--ray", "local"], marks=pytest.mark.skipif(not find_spec("ray"), reason="needs Ray"), id="ray")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Start tests/batch/fragile.py as a shell would, in a process group of its own."""
    monkeypatch.chdir(tmp_path)
    Path("notes").mkdir()
    Path("tmp").mkdir()
    started = []
    with tempfile.TemporaryDirectory() as for_ray:  # short, since sockets live in it

        def run(*arguments):
            command = [sys.executable, "-c", "from tests.batch.fragile import main; main()", *arguments]
            settings = {"PYTHONPATH": str(ROOT), "RAY_TMPDIR": for_ray, "TMPDIR": str(tmp_path / "tmp")}
            options = {"env": os.environ | settings, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
            started.append(subprocess.Popen(command, **options))
            return started[-1]

        yield run
        for process in started:
            process.kill()
            process.wait()


def table(name, rows=3):
    image = paper(160, 128)
    draw_table(image, [14, 60, 104, 146], [14 + 24 * row for row in range(rows + 1)], size=0.4)
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    picture = Image.fromarray(image)
    picture.save(name, **({"save_all": True, "append_images": [picture]} if name.endswith("tif") else {}))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.name != journal.NAME}


def notes(name):
    return [line.split() for line in Path("notes", name).read_text().splitlines()]


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("where", [pytest.param([], id="local"), RAY])
def test_dying_workers_give_the_results_of_one_process(start, where):
    for number, name in enumerate(["a/scan.png", "b/scan.png", "c/once.png", "c/pages.tif", "d/scan.png"]):
        table(f"in/{name}", rows=2 + number % 3)
    Path("in/c/empty.png").touch()
    shutil.copy(oghf.WEIGHTS.with_suffix(".onnx"), "mine.onnx")
    options = ["--format", "json,csv,html,png", "--model", "mine.onnx"]
    assert main(["extract", "in", "--no-ocr", "--out", "alone", *options]) == 1
    assert len(oghf.Document.load("alone/scan-d-png.json").tables[0].cells) == 9

    table("in/b/always.png")
    process = start("in", "gone.png", "--workers", "2", *where, *options)
    *lines, summary = (line for line in process.communicate()[1].splitlines() if line.startswith("oghf: "))
    assert process.returncode == 1 and summary.startswith("oghf: 6 tables in 5 files, 3 failed; ")
    assert contents("results") == contents("alone")
    gone, always, empty = sorted(line for line in lines if "saved as" not in line)
    assert always.startswith("oghf: in/b/always.png: its worker died in each of 3 tries")
    assert (gone, empty) == ("oghf: gone.png: No such file or directory", "oghf: in/c/empty.png: the file is empty")
    assert [len(notes(name)) for name in ("always", "once", "pages", "scan")] == [3, 2, 2, 3]

    pids, cores = zip(*notes("loads"), strict=True)
    assert len(set(pids)) == len(pids) <= 2 + 4
    assert set(map(int, cores)) <= set(shares_of_cores(2))
    assert all(map(has_ended, pids))
    assert notes("pages")[0][1].startswith("in/") != bool(where)  # on Ray it reads a copy that was sent to it


@pytest.mark.parametrize("where", [pytest.param([], id="local"), RAY])
def test_ctrl_c_ends_the_workers_and_resume_goes_on(start, where):
    for name in ("a", "stuck", "z"):
        table(f"in/{name}.png")
    process = start("in", "--workers", "1", *where)
    wait_until(lambda: Path("notes/stuck").exists() and Path("results/a.png").exists() and is_journalled())
    os.killpg(process.pid, signal.SIGINT)
    (line,) = process.communicate()[1].splitlines()
    assert line.startswith("oghf: interrupted after 1 table in 1 file;") and "--resume" in line
    assert process.returncode == 130
    assert has_ended(notes("stuck")[0][0])
    assert set(contents("results")) == {"a.json", "a.png"}
    assert not list(Path("tmp").glob("oghf-*"))

    assert "2 tables in 2 files, 1 done before" in start("in", "--workers", "1", "--resume").communicate()[1]


def is_journalled():
    return any(entry.settings for entry in journal.Journal(Path("results")).read_new())


def test_workers_do_not_outlive_a_killed_command(start):
    table("stuck.png")
    process = start("stuck.png", "--workers", "1")
    wait_until(lambda: Path("notes/stuck").exists() and notes("stuck"))
    process.kill()
    assert process.communicate(timeout=200)[1] == ""  # returns once the worker, too, has let go of the stream
    wait_until(lambda: has_ended(notes("stuck")[0][0]))


def test_a_bad_model_is_reported_once(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    for name in ("a.png", "b.png", "bad.onnx"):
        Path(name).write_text("text")
    assert main(["extract", "a.png", "b.png", "--workers", "2", "--model", "bad.onnx"]) == 1
    (line,) = capfd.readouterr().err.splitlines()
    assert line.startswith(f"oghf: {tmp_path / 'bad.onnx'}: ")
