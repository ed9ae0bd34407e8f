"""Settings for every test: nothing reaches the network or the user's configuration or fonts, and nothing is random."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from oghf import models
from oghf.detection import model_file
from oghf.detection.detector import BoxDetector, Inference
from oghf.document import Cell, Document, Page, Table
from oghf.geometry.polygons import box_around
from oghf.text.detector import Cores

# Ultralytics reads these when it is imported, which is before any fixture runs.
os.environ["YOLO_OFFLINE"] = "1"
os.environ["YOLO_AUTOINSTALL"] = "false"
os.environ["YOLO_CONFIG_DIR"] = tempfile.mkdtemp(prefix="oghf-yolo-")
atexit.register(shutil.rmtree, os.environ["YOLO_CONFIG_DIR"], ignore_errors=True)
os.environ["OGHF_NO_SYSTEM_FONTS"] = "1"
os.environ.setdefault("RAY_raylet_start_wait_time_s", "200")  # on a busy machine, Ray's own limit is too short

settings.register_profile(
    "quick",
    max_examples=30,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

pytest_plugins = ["tests.parallel"]


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of public data beside the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the public data sets in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def typed_table():
    """Make a table of 60 x 30 px slots from rows of text. "<" joins a slot to the cell at its left, "^" above."""

    def make(rows, left=10, top=10):
        owners = {}
        for row, texts in enumerate(rows):
            for col, text in enumerate(texts):
                neighbour = {"<": (row, col - 1), "^": (row - 1, col)}.get(text)
                cell = owners[row, col] = owners.get(neighbour) or Cell(np.empty((4, 2)), row=row, col=col, text=text)
                cell.rowspan, cell.colspan = row - cell.row + 1, col - cell.col + 1
                corners = [[cell.col, cell.row], [col + 1, cell.row], [col + 1, row + 1], [cell.col, row + 1]]
                cell.polygon = np.array(corners) * (60.0, 30.0) + (left, top)
        box = left, top, left + 60 * len(rows[0]), top + 30 * len(rows)
        return Table(list(dict.fromkeys(owners.values())), box)

    return make


@pytest.fixture(scope="session")
def typed_document(typed_table):
    """Make a document with a white page for each table given, as `typed_table` takes them."""

    def make(*tables, source="photo.jpg"):
        paper = np.full((200, 320, 3), 255, np.uint8)
        pages = [Page(320, 200, [typed_table(rows)], number, paper) for number, rows in enumerate(tables, 1)]
        return Document(source, pages or [Page(320, 200, [], 1, paper)])

    return make


@pytest.fixture(scope="session")
def typed_pdf():
    """Make a PDF of 288 x 216 pt pages from their content streams, in which /F is Helvetica."""

    def make(*contents, page="", font="", trailer=""):
        kids = " ".join(f"{4 + 2 * n} 0 R" for n in range(len(contents)))
        objects = [
            "<</Type/Catalog/Pages 2 0 R>>",
            f"<</Type/Pages/Count {len(contents)}/Kids[{kids}]>>",
            f"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding {font or '/WinAnsiEncoding'}>>",
        ]
        for content in contents:
            resources = f"/Resources<</Font<</F 3 0 R>>>>/Contents {len(objects) + 2} 0 R"
            objects.append(f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 288 216]{resources}{page}>>")
            objects.append(f"<</Length {len(content)}>>\nstream\n{content}\nendstream")
        text, index = "%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
        for number, body in enumerate(objects, 1):
            index += f"{len(text):010} 00000 n \n"
            text += f"{number} 0 obj\n{body}\nendobj\n"
        end = f"trailer\n<</Size {len(objects) + 1}/Root 1 0 R{trailer}>>\nstartxref\n{len(text)}\n%%EOF\n"
        return (text + index + end).encode("cp1252")

    return make


@pytest.fixture
def fake_stages(monkeypatch, typed_table):
    """Stand in for the models, the ruled grid and the OCR, and record their calls.

    A picture's first pixel decides the result: red is how many tables it has, and green their text. The detector sees
    `boxes`, in shares of the picture, and the text detector nothing.
    """
    calls = SimpleNamespace(models=[], detectors=[], boxes=[], pictures=[], readings=[], before_find=lambda: None)

    class CellFinder:
        def __init__(self, model):
            calls.models.append(model)

        def find(self, image):
            calls.before_find()
            calls.pictures.append(image)
            return [typed_table([[None]]).cells[0] for _ in range(image[0, 0, 0] % 255)]

    def open_table_detector(path):
        calls.detectors.append(path)
        return BoxDetector(
            lambda _: (np.reshape(calls.boxes, (-1, 4)), np.ones((len(calls.boxes), 1))), ["table"], Inference()
        )

    def build_tables(cells, image=None):
        return [Table([cell], box_around([cell.polygon])) for cell in cells]

    def read_tables(tables, image, engine=None, words=()):
        calls.readings.append((engine, words))
        for table in tables:
            table.cells[0].text = str(image[0, 0, 1])

    def transcribe(grids, evidence, links, page, engine):
        if grids:
            words = [word for own in evidence.pieces.words for word in own or ()]
            read_tables([grid.table for grid in grids], page.image, engine(), words)

    no_text = SimpleNamespace(find=lambda _: Cores(np.zeros((0, 2)), np.zeros(0, int), 1.0))
    fakes = {  # each module comes before those that it imports from, or it would keep their fakes for good
        "oghf.gathering.default_detector": lambda: no_text,
        "oghf.gathering.find_turns": lambda *_: 0,
        "oghf.gathering.build_tables": build_tables,
        "oghf.transcription.grids.transcribe": transcribe,
        "oghf.transcription.ruled_cells.read_ruled": read_tables,
        "oghf.text.rapid.default_engine": lambda: None,
        "oghf.grid.tables.build_tables": build_tables,
        "oghf.cells.finder.CellFinder": CellFinder,
    }
    for name, fake in fakes.items():
        monkeypatch.setattr(name, fake)
    monkeypatch.setattr(model_file, "open_table_detector", open_table_detector)
    blind = BoxDetector(lambda _: (np.empty((0, 4)), np.empty((0, 1))), ["table row"], Inference())
    monkeypatch.setattr(model_file, "open_structure_detector", lambda _: blind)
    models._cached.cache_clear()
    yield calls
    models._cached.cache_clear()
