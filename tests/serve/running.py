"""A real server in a process of its own, and what tests put into it."""

import io
import os
import subprocess
import sys
import time
from pathlib import Path

import httpx
from PIL import Image, ImageDraw

from oghf.document import Document, Page
from tests.serve.fake_reader import INVOICE, SIZE, UNSURE, table_of

FAKE = ["-c", "from tests.serve.fake_reader import main; main()"]
REAL = ["-m", "oghf.cli", "serve"]
ROOT = Path(__file__).resolve().parents[2]


def picture(kind="PNG", pages=1, shade=255):
    """The invoice's rules. Cell B3 is red, so that its pixels can be told from the others'."""
    image, file = Image.new("RGB", SIZE, (shade,) * 3), io.BytesIO()
    for cell in table_of(INVOICE).cells:
        fill = "red" if (cell.row, cell.col) == (2, 1) else None
        ImageDraw.Draw(image).polygon(cell.polygon.ravel().tolist(), fill, "black")
    image.save(file, kind, save_all=pages > 1, append_images=[image] * (pages - 1), compression="tiff_lzw")
    return file.getvalue()


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


class Server:
    def __init__(self, home, *options, program=FAKE):
        self.home, self.folder, self.options, self.program = home, home / "tables", options, program
        self.port = 0

    def command(self):
        return [sys.executable, *self.program, str(self.folder), "--port", str(self.port), *self.options]

    def environment(self):
        return {name: value for name, value in os.environ.items() if name != "OGHF_TOKEN"} | {"PYTHONPATH": str(ROOT)}

    def start(self):
        with (self.home / "stderr").open("a") as errors:
            self.process = subprocess.Popen(
                self.command(), cwd=self.home, env=self.environment(), stdout=subprocess.PIPE, stderr=errors, text=True
            )
        line = self.process.stdout.readline()
        assert line, self.notes("stderr")
        self.address = line.split()[-1]
        self.url, self.port = self.address.split("/?")[0].rstrip("/"), httpx.URL(self.address).port
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False, verify=False)
        return self

    def stop(self, kill=False):
        self.http.close()
        self.process.kill() if kill else self.process.terminate()
        self.process.stdout.close()
        return self.process.wait(60)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        assert self.stop() == 0
        assert self.notes("stderr") == []

    def notes(self, name):
        return (self.home / name).read_text().splitlines() if (self.home / name).exists() else []

    def lines(self):
        return {line["name"]: line for line in self.http.get("/documents").json()["documents"]}

    def when(self, name, state):
        return wait_for(lambda: (line := self.lines().get(name)) and line["state"] == state and line)

    def add(self, name, content=None):
        return self.http.post("/documents", files={"file": (name, picture() if content is None else content)})

    def put(self, stem, *tables, with_picture=True):
        """Lay a result and its picture in the folder, and return the document's id."""
        tables = tables or [table_of(INVOICE, unsure=UNSURE)]
        Document(f"{stem}.png", [Page(*SIZE, list(tables))]).save(self.folder / f"{stem}.json")
        if with_picture:
            (self.folder / f"{stem}.png").write_bytes(picture())
        return self.lines()[f"{stem}.png"]["id"]

    def view(self, id):
        return self.http.get(f"/documents/{id}").raise_for_status().json()

    def edit(self, id, op, revision=None, key=None, **edit):
        change = {"revision": revision or self.view(id)["revision"], "key": key, "edit": {"op": op, **edit}}
        return self.http.post(f"/documents/{id}/edits", json=change)

    def type(self, id, row, col, text, table=0, **change):
        return self.edit(id, "text", table=table, cells=[{"row": row, "col": col, "text": text}], **change)

    def stored(self, stem):
        return Document.load(self.folder / f"{stem}.json")

    def empty(self):
        for line in self.lines().values():
            self.http.delete(f"/documents/{line['id']}").raise_for_status()
