"""oghf beside other table readers: each a whole process, on the same pictures."""

import json
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from timing.process import OGHF, measure
from timing.report import Row

PEER_PACKAGES = ("wired_table_rec==1.1.10", "img2table==2.0.0")
PDF_PEER_PACKAGES = ("pdfplumber==0.11.11", "camelot-py==2.1.0")
PICTURE_SUFFIXES = {".jpg", ".jpeg", ".png", ".webp"}

Command = Sequence[object]
Readers = dict[str, Command]  # a name, and a command that takes pictures and `--out`


def files_in(folder: Path, suffixes: set[str], most: int | None = None) -> list[Path]:
    """Return all the files of those kinds, or so many, evenly spread."""
    pictures = sorted(path.absolute() for path in folder.iterdir() if path.suffix.lower() in suffixes)
    if not pictures:
        raise SystemExit(f"{folder}: no files that end in {', '.join(sorted(suffixes))}")
    count = min(most or len(pictures), len(pictures))
    return [pictures[index * len(pictures) // count] for index in range(count)]


def peer(environment: Path, name: str, script: str = "run_peer.py", packages: Sequence[str] = PEER_PACKAGES) -> Command:
    """Return the command for one of a script's readers. Make their environment, if it is not there."""
    python = environment / "bin/python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    if subprocess.run(
        [python, "-m", "pip", "show", "-q", packages[0].partition("=")[0]], capture_output=True
    ).returncode:
        subprocess.run([python, "-m", "pip", "install", "-q", *packages], check=True, stdout=sys.stderr)
    return [python, Path(__file__).with_name(script), name]


def cell_readers(peers: Path) -> Readers:
    return {
        "oghf": [*OGHF, "extract", "--mode", "ruled", "--no-ocr", "--format", "json"],
        "wired_table_rec, U-Net": peer(peers, "unet"),
        "wired_table_rec, Cycle-CenterNet": peer(peers, "cycle-centernet"),
        "img2table": peer(peers, "img2table"),
    }


def text_readers(peers: Path) -> Readers:
    return {"oghf": [*OGHF, "extract", "--format", "json"], "wired_table_rec, U-Net": peer(peers, "unet-ocr")}


def table_detectors(peers: Path) -> Readers:
    return {
        "oghf": [*OGHF, "detect", "--format", "json"],
        "img2table, with borderless tables": peer(peers, "img2table-borderless"),
    }


def pdf_readers(peers: Path, against: Path | None) -> Readers:
    """These peers have an environment beside the others', since they need other versions of the same packages."""
    extract = ["extract", "--format", "json"]
    readers: Readers = {"oghf": [*OGHF, *extract]}
    if against:
        # The hook imports oghf as Python starts, so the path must be set before that.
        start = ["env", "-C", against, f"PYTHONPATH={against.absolute()}", sys.executable, "-c"]
        program = "import os, sys, oghf.cli; assert oghf.__file__.startswith(os.getcwd()); sys.exit(oghf.cli.main())"
        readers[f"oghf in {against.name}"] = [*start, program, *extract]
    for name in ("pdfplumber, lines", "pdfplumber, text", "camelot, lattice", "camelot, stream", "camelot, hybrid"):
        environment = peers.with_name(f"{peers.name}-pdf")
        readers[name] = peer(environment, name.replace(", ", "-"), "run_pdf_peer.py", PDF_PEER_PACKAGES)
    return readers


def compare(readers: Readers, pictures: Sequence[Path], scorer: str | None) -> list[Row]:
    """The first reader is the one that the others are compared with."""
    rows, costs = [], []
    for name, command in readers.items():
        with tempfile.TemporaryDirectory() as results:
            cost = measure(*command, *pictures, "--out", results)
            figures = _score(scorer, pictures[0].parent, results) if scorer else {}
        costs.append(cost)
        row = {
            "Reader": name,
            "Seconds a file": f"{cost.wall / len(pictures):.3f}",
            "CPU seconds": f"{cost.cpu / len(pictures):.3f}",
            "CPU against oghf": f"{cost.cpu / costs[0].cpu:.1f} x",
            "Peak MB": f"{cost.megabytes:.0f}",
        }
        rows.append(row | figures)
    return rows


def _score(scorer: str, images: Path, results: str) -> Row:
    command = [word.replace("{images}", str(images)).replace("{results}", results) for word in shlex.split(scorer)]
    record = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return {name: f"{value:.1f}" for name, value in record.get("figures", record).items()}
