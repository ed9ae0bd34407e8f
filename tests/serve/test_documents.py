"""The folder's documents, through the server's own API."""

import io
import json
import os
import subprocess
import zipfile
from itertools import pairwise

import numpy as np
import openpyxl
import pytest
from PIL import Image

from oghf.batch.journal import Entry, Journal
from oghf.data.formats import read_labels
from oghf.document import Document, Page
from oghf.io.results.slots import text_rows
from oghf.io.stamps import digest_of
from oghf.values import interpret
from tests.serve.fake_reader import INVOICE, SIZE, table_of
from tests.serve.running import Server, picture, wait_for


def doubts(view, table=0):
    return {(cell["row"], cell["col"]): cell["doubts"] for cell in view["tables"][table]["cells"] if cell["doubts"]}


def unzipped(response):
    with zipfile.ZipFile(io.BytesIO(response.raise_for_status().content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_an_upload_becomes_an_input_and_an_ordinary_result(server):
    added = server.add("scan 1.png")
    line = server.when("scan 1.png", "read")
    assert (added.status_code, added.json()["id"], line["tables"], line["doubtful"]) == (202, line["id"], 1, 2)
    assert (server.folder / "scan 1.png").read_bytes() == picture()
    assert text_rows(server.stored("scan 1").tables[0]) == INVOICE


def test_a_file_that_is_copied_into_the_folder_is_read_page_by_page(server):
    (server.folder / "warned.tif").write_bytes(picture("TIFF", pages=3)[:100])
    server.when("warned.tif", "failed")
    (server.folder / "warned.tif").write_bytes(picture("TIFF", pages=3))
    line = server.when("warned.tif", "read")
    assert (line["tables"], line["warnings"]) == (3, ["warned.tif: is very dark"])
    assert [page.number for page in server.stored("warned").pages] == [1, 2, 3]


def test_bad_files_get_their_cause_and_the_rest_go_on(server):
    assert server.add("notes.txt", b"hello").json()["detail"].startswith("notes.txt: not a PDF")
    for name, content in {"cut.png": picture()[:200], "killer.png": picture(), "warned.png": picture()}.items():
        server.add(name, content)
    assert server.when("warned.png", "read")["warnings"] == ["warned.png: is very dark"]
    assert server.when("cut.png", "failed")["cause"].startswith("cut.png: ")
    assert server.when("killer.png", "failed")["cause"].startswith("killer.png: its worker died")


def test_names_never_meet_and_never_leave_the_folder(server):
    ids = [server.add(name, picture(shade=250 - n)).json()["id"] for n, name in enumerate(["a.png", "A.jpg", "a.png"])]
    assert server.add("a.png", picture(shade=250)).json()["id"] == ids[0]
    for name in ("../up.png", "C:\\photos\\.hidden", "b.json"):
        server.add(name).raise_for_status()
    assert set(server.lines()) == {"a.png", "A-2.jpg", "a-3.png", "up.png", "hidden.png", "b.json.png"}
    assert not (server.home / "up.png").exists()


def test_nothing_outside_the_folder_is_served(server, tmp_path):
    (tmp_path / "secret.png").write_bytes(picture())
    Document(str(tmp_path / "secret.png"), [Page(*SIZE, [])]).save(server.folder / "forged.json")
    Journal(server.folder).add(Entry("forged", os.path.relpath(tmp_path / "secret.png", server.folder), "0", "", []))
    (server.folder / "link.png").symlink_to(tmp_path / "secret.png")
    (line,) = server.lines().values()
    (server.folder / "link.png").unlink()
    assert server.http.get(f"/documents/{line['id']}/pages/1/picture").status_code == 404
    for path in ("/documents/..%2Fforged", "/documents/forged.json", "/page/..%2Fapp.py"):
        assert server.http.get(path).status_code == 404


def test_the_results_of_extract_are_shown_with_their_inputs_from_elsewhere(server, tmp_path):
    source = tmp_path / "far.png"
    source.write_bytes(picture())
    Journal(server.folder).add(Entry("far", os.path.relpath(source, server.folder), digest_of(source), "", []))
    id = server.put("far", with_picture=False)
    overlay = Document("far.png", [Page(*SIZE, [], image=np.zeros((400, 480, 3), np.uint8))])
    overlay.save(server.folder / "far.png")
    cell = Image.open(io.BytesIO(server.http.get(f"/documents/{id}/tables/0/cell?row=2&col=1").content))
    assert (cell.size, cell.getpixel((60, 15))) == ((120, 30), pytest.approx((255, 0, 0), abs=4))
    assert list(server.lines()) == ["far.png"]
    (server.folder / "far.png").unlink()


def test_a_damaged_result_is_listed_and_left_as_it_is(server):
    server.put("whole")
    cut = (server.folder / "whole.json").read_bytes()[:200]
    (server.folder / "cut.json").write_bytes(cut)
    line = server.lines()["cut.json"]
    assert (line["state"], line["cause"][:18]) == ("failed", "cut.json: not JSON")
    assert server.http.get(f"/documents/{line['id']}").status_code == 409
    assert (server.folder / "cut.json").read_bytes() == cut


def test_an_edit_is_saved_and_the_first_reading_kept(server):
    id = server.put("bill")
    first = (server.folder / "bill.json").read_bytes()
    for text in ("iron", "=iron"):
        assert (1, 1) not in doubts(server.type(id, 1, 1, text).json())
    assert text_rows(server.stored("bill").tables[0])[1][1] == "=iron"
    assert (server.folder / ".oghf-serve/first/bill.json").read_bytes() == first
    assert server.lines()["bill.png"]["doubtful"] == 1
    server.edit(id, "restore").raise_for_status()
    assert (server.folder / "bill.json").read_bytes() == first


def test_sums_are_checked_after_each_edit_and_a_confirmation_answers_only_its_own_doubt(server):
    id = server.put("sums", table_of(INVOICE))
    assert "1,643.85" in doubts(server.type(id, 2, 2, "810.25").json())[5, 2][0]
    assert doubts(server.edit(id, "confirm", table=0, rows=[0, 6], cols=[0, 3]).json()) == {}
    assert doubts(server.type(id, 1, 1, "iron").json()) == {}
    assert (5, 2) in doubts(server.type(id, 2, 2, "710.25").json())
    assert doubts(server.type(id, 2, 2, "310.25").json()) == {}


@pytest.mark.parametrize(
    ("read", "row", "col", "typed"),
    [("310.25", 2, 2, "9"), ("310.25", 2, 2, ""), ("310.25", 5, 2, "20,000.00"), ("810.25", 2, 2, "3102.50")],
)
def test_a_slip_of_any_size_fails_the_sum(server, read, row, col, typed):
    id = server.put("slip", table_of([[read if text == "310.25" else text for text in line] for line in INVOICE]))
    assert {(row, col), (5, 2)} <= set(doubts(server.type(id, row, col, typed).json()))
    assert doubts(server.type(id, row, col, INVOICE[row][col]).json()) == {}


def test_a_slip_in_a_product_is_caught(server):
    rows = [["Count", "Price", "Amount"], ["3", "12.40", "37.20"], ["7", "5.15", "36.05"], ["12", "8.33", "99.96"]]
    id = server.put("product", table_of(rows))
    server.type(id, 1, 0, "250")
    assert {row for row, _ in doubts(server.type(id, 2, 1, "77.77").json())} == {1, 2}


def test_undo_and_redo_cover_every_kind_of_edit(server):
    id, block = server.put("steps"), {"table": 0, "rows": [1, 3], "cols": [0, 1]}
    edits = [
        {"op": "merge", **block},
        {"op": "unmerge", **block},
        *({"op": op, "axis": "rows", **block} for op in ("split", "join", "insert_after", "delete")),
        {"op": "border", "table": 0, "axis": "columns", "line": 1, "shift": [9, 0]},
        {"op": "header", "table": 0, "header_rows": 2},
        {"op": "read_box", "page": 1, "box": [20, 300, 220, 340]},
        {"op": "delete_table", "table": 0},
        {"op": "checked", "checked": True},
    ]
    versions = [server.view(id)["revision"]]
    versions += (server.edit(id, **edit).raise_for_status().json()["revision"] for edit in edits)
    assert all(a != b for a, b in pairwise(versions))
    assert [text_rows(table) for table in server.stored("steps").tables] == [[["in the", "box"]]]
    assert [server.edit(id, "undo").json()["revision"] for _ in edits] == versions[-2::-1]
    assert server.edit(id, "undo").json() == {"detail": "steps.png: there is nothing to undo"}
    assert [server.edit(id, "redo").json()["revision"] for _ in edits] == versions[1:]


def test_a_box_replaces_the_table_inside_it_and_is_one_cell_if_nothing_is_found(server):
    id = server.put("boxes")
    server.edit(id, "read_box", page=1, box=[-50, 0, 400, 210]).raise_for_status()
    server.edit(id, "read_box", page=1, box=[20, 300, 50, 340]).raise_for_status()
    assert [(t.box, t.shape) for t in server.stored("boxes").tables] == [
        ((0, 0, 400, 210), (1, 2)),
        ((20, 300, 50, 340), (1, 1)),
    ]


def test_an_edit_of_an_older_version_is_refused_and_a_repeated_one_is_harmless(server):
    id = server.put("twice")
    old = server.view(id)["revision"]
    insert = {"table": 0, "axis": "rows", "rows": [0, 1], "cols": [0, 1], "revision": old, "key": "one"}
    assert [server.edit(id, "insert_after", **insert).json()["tables"][0]["rows"] for _ in range(2)] == [7, 7]
    assert server.type(id, 0, 0, "late", revision=old).status_code == 409
    assert text_rows(server.stored("twice").tables[0])[0][0] == "Item"


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"op": "merge", "table": 0, "rows": [0, 9], "cols": [0, 1]}, "outside the table"),
        ({"op": "delete_table", "table": 4}, "has no table 4"),
        ({"op": "read_box", "page": 1, "box": [900, 900, 990, 990]}, "beside the page"),
        ({"op": "header", "table": 0, "header_rows": -1}, "header_rows"),
    ],
)
def test_a_wrong_edit_changes_nothing(server, edit, cause):
    id = server.put("wrong")
    before, answer = server.view(id), server.edit(id, **edit)
    assert answer.status_code == 422 and cause in answer.json()["detail"]
    assert server.view(id) == before


def test_a_save_that_fails_says_so_and_can_be_sent_again(server):
    id, obstacle = server.put("stuck"), server.folder / ".oghf-serve/first"
    obstacle.mkdir(exist_ok=True)
    obstacle.rename(server.home / "aside")
    obstacle.touch()
    answer = server.type(id, 1, 1, "iron")
    obstacle.unlink()
    (server.home / "aside").rename(obstacle)
    assert answer.status_code == 507 and answer.json()["detail"].startswith("stuck.json: cannot be written")
    assert server.type(id, 1, 1, "iron").status_code == 200


def test_a_joined_result_is_edited_page_by_page_and_stays_joined(server):
    halves = [INVOICE[:3], [INVOICE[0], *INVOICE[3:]]]
    pages = [Page(*SIZE, [table_of(rows, top=top)], n) for n, rows, top in zip((1, 2), halves, (290, 20), strict=True)]
    document = Document("long.pdf", pages)
    interpret(document, join=True)
    document.save(server.folder / "long.json")
    id = server.lines()["long.pdf"]["id"]
    view = server.type(id, 1, 2, "95.10", table=1).json()
    assert [(table["page"], table["rows"]) for table in view["tables"]] == [(1, 3), (2, 4)]
    assert (3, 2) in doubts(view, table=1)
    assert doubts(server.edit(id, "confirm", table=1, rows=[0, 4], cols=[0, 3]).json(), table=1) == {}
    (table,) = server.stored("long").tables
    assert text_rows(table)[3] == ["Washers", "zinc", "95.10"]


def test_edits_and_the_queue_outlive_a_killed_server(tmp_path):
    server = Server(tmp_path).start()
    try:
        id = server.put("bill")
        server.type(id, 1, 1, "iron").raise_for_status()
        (tmp_path / "hold").touch()
        for name in ("held.png", "next.png"):
            server.add(name).raise_for_status()
        wait_for(lambda: server.notes("reads"))
    finally:
        server.stop(kill=True)
        (tmp_path / "hold").unlink(missing_ok=True)
    with server:
        assert server.view(id)["tables"][0]["cells"][4]["text"] == "iron"
        assert [server.when(name, "read")["tables"] for name in ("held.png", "next.png")] == [1, 1]


def test_a_folder_has_one_server(server):
    second = Server(server.home)
    ended = subprocess.run(second.command(), env=second.environment(), capture_output=True, text=True, timeout=120)
    assert ended.returncode == 1 and "is being served already" in ended.stderr


def test_removing_stops_the_reading_and_deletes_nothing(server):
    (server.home / "hold").touch()
    id = server.add("held for ever.png").json()["id"]
    wait_for(lambda: "held for ever.png" in server.notes("reads"))
    assert server.http.delete(f"/documents/{id}").status_code == 204
    server.add("after.png")
    assert server.when("after.png", "read") and list(server.lines()) == ["after.png"]
    (kept,) = server.folder.glob(".oghf-serve/removed/*/held for ever.png")
    assert kept.read_bytes() == picture()


@pytest.mark.parametrize(
    ("format", "start"),
    [("json", b'{"version"'), ("csv", b"Item,"), ("md", b""), ("html", b"<!doctype"), ("png", b"\x89PNG")],
)
def test_a_download_holds_the_corrections(server, format, start):
    id = server.put("bíll")
    server.type(id, 1, 1, "iron")
    answer = server.http.get(f"/documents/{id}/download", params={"format": format})
    assert answer.headers["content-disposition"] == f"attachment; filename*=UTF-8''b%C3%ADll.{format}"
    assert answer.content.startswith(start) and (format == "png" or b"iron" in answer.content)
    assert format != "html" or b"data:image/jpeg" in answer.content


def test_a_download_takes_a_locale_and_leaves_the_result_alone(server):
    id = server.put("bill")
    stored = (server.folder / "bill.json").read_bytes()
    answer = server.http.get(f"/documents/{id}/download?format=xlsx&locale=auto&join=true")
    assert openpyxl.load_workbook(io.BytesIO(answer.content)).active["C2"].value == 1200.5
    assert (server.folder / "bill.json").read_bytes() == stored
    assert "xx_YY" in server.http.get(f"/documents/{id}/download?locale=xx_YY").json()["detail"]


def test_all_documents_come_as_an_archive_or_one_workbook(server):
    assert server.http.get("/download").status_code == 409
    server.edit(server.put("one"), "checked", checked=True)
    server.put("two", table_of(INVOICE), table_of([["x"]], top=300))
    server.add("cut.png", picture()[:200])
    server.when("cut.png", "failed")
    answer = server.http.get("/download?format=csv")
    assert sorted(unzipped(answer)) == ["left-out.txt", "one.csv", "two.csv", "two.table2.csv"]
    assert json.loads(answer.headers["oghf-warnings"])[0].startswith("1 left out: cut.png")
    assert list(unzipped(server.http.get("/download?format=md&checked=true"))) == ["one.md"]
    book = openpyxl.load_workbook(io.BytesIO(server.http.get("/download?combine=true&locale=auto").content))
    rows = [row for sheet in book for row in sheet.values]
    assert sum(1200.5 in row for row in rows) == 2 and any("cut.png" in row for row in rows)


def test_the_training_set_holds_the_checked_documents_as_corrected(server, tmp_path):
    assert server.http.get("/training-set").status_code == 409
    ids = [server.put(stem) for stem in ("one", "two", "unchecked")]
    server.edit(ids[0], "merge", table=0, rows=[5, 6], cols=[0, 2])
    for id in ids[:2]:
        server.edit(id, "checked", checked=True)
    with zipfile.ZipFile(io.BytesIO(server.http.get("/training-set").content)) as archive:
        archive.extractall(tmp_path)
    links = {image.path.name: image.labels for image in read_labels(tmp_path / "training-set/links")}
    assert sorted(links) == ["one.png", "two.png"]
    (total,) = (label for label in links["one.png"] if label.text == "Total")
    assert (total.slot, np.ptp(total.polygon, axis=0).tolist()) == ((5, 0, 1, 2), [240, 30])
    assert sorted(len(image.labels) for image in read_labels(tmp_path / "training-set/cells/data.yaml")) == [17, 18]
    assert "train-links training-set/links" in (tmp_path / "training-set/README.txt").read_text()
