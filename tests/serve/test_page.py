"""The page in a real Chromium, against the real server."""

import io
import re
import shutil
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from oghf.document import Document, Page
from oghf.io.results.slots import text_rows
from tests.serve.fake_reader import INVOICE, SIZE, table_of
from tests.serve.running import picture

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]
MARKUP = "<img src=x onerror=alert(1)>"
PATIENCE = 60_000
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("needs chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, server):
    """Open a tab. No script may fail in it, break the content security policy, or ask another host for anything."""
    contexts, faults = [], []

    def visit(id="", **device):
        device = {"viewport": {"width": 1280, "height": 720}} | device
        contexts.append(browser.new_context(permissions=["clipboard-read", "clipboard-write"], **device))
        tab = contexts[-1].new_page()
        tab.set_default_timeout(PATIENCE)
        tab.on("pageerror", faults.append)
        tab.on("console", lambda line: line.text.startswith("Failed to load resource") or faults.append(line.text))
        tab.on("request", lambda request: server.url in request.url or faults.append(request.url))
        tab.on("dialog", lambda dialog: dialog.accept() if dialog.type == "beforeunload" else faults.append(dialog))
        tab.goto(f"{server.url}/#{id}")
        if id:
            expect(tab.locator("#workspace")).to_be_visible()
        return tab

    yield visit
    for context in contexts:
        context.close()
    assert faults == []


def cell(tab, address):
    return tab.locator(f"#cell-{address}")


def press(tab, *keys):
    for key in keys:
        tab.keyboard.press(key)


def choose(tab, menu, choice):
    tab.get_by_role("button", name=menu, exact=True).click()
    tab.get_by_role("button", name=choice, exact=True).click()


def expect_at(tab, address):
    expect(tab.locator("#address")).to_have_text(address)


def saved(tab, server, stem="bill"):
    expect(tab.locator("#saving")).to_have_text("Saved")
    return server.stored(stem)


def on_screen(tab, x, y):
    return tab.evaluate(
        "([x, y]) => { const at = new DOMPoint(x, y).matrixTransform(scene.getScreenCTM()); return [at.x, at.y] }",
        [x, y],
    )


def drag(tab, start, end):
    start, end = on_screen(tab, *start), on_screen(tab, *end)
    tab.mouse.move(*start)
    tab.mouse.down()
    tab.mouse.move(*end, steps=2)
    tab.mouse.up()


def send(tab, event, name):
    """A file as the browser gives it to the page, after a drop or a paste."""
    script = """([type, name, bytes]) => {
        const data = new DataTransfer();
        data.items.add(new File([new Uint8Array(bytes)], name));
        const options = { bubbles: true, cancelable: true, dataTransfer: data, clipboardData: data };
        document.body.dispatchEvent(new (type === "drop" ? DragEvent : ClipboardEvent)(type, options));
    }"""
    tab.evaluate(script, [event, name, list(picture())])


def test_files_are_chosen_dropped_and_pasted_and_a_bad_one_gets_its_cause(visit, server):
    tab = visit()
    listed = tab.locator("#library li")
    expect(tab.get_by_text("No documents yet")).to_be_visible()
    (server.home / "hold").touch()
    contents = {"held.png": picture(), "notes.pdf": b"hello", "cut.png": picture()[:200], "big.png": bytes(1_000_001)}
    with tab.expect_file_chooser() as chooser:
        tab.get_by_role("button", name="Choose files").click()
    chooser.value.set_files(
        [{"name": name, "mimeType": "image/png", "buffer": data} for name, data in contents.items()]
    )
    expect(listed.filter(has_text="held.png")).to_contain_text("Reading")
    (server.home / "hold").unlink()
    send(tab, "drop", "dropped.png")
    send(tab, "paste", "image.png")
    for name, state in [
        ("notes.pdf", "Not a PDF"),
        ("big.png", "past the limit of 1 MB"),
        ("cut.png", re.compile("damaged|cut short")),
        *((name, "1 table 2 in doubt") for name in ("held.png", "dropped.png", "Pasted 20")),
    ]:
        expect(listed.filter(has_text=name)).to_contain_text(state)
    expect(cell(tab, "A2")).to_have_text("Bolts")


def test_a_cell_and_its_twin_are_selected_together_at_any_zoom(visit, server):
    tab = visit(server.put("bill"))
    expect_at(tab, "B2")
    expect(tab.locator("#reason")).to_have_text("The text was hard to read (40% sure).")
    cell(tab, "C2").click()
    expect(tab.locator("#chosen")).to_have_attribute("d", "M260 50 380 50 380 80 260 80Z")
    before = on_screen(tab, 200, 95), on_screen(tab, 300, 95)
    tab.mouse.move(*before[0])
    tab.mouse.wheel(0, -150)
    tab.wait_for_function("(scale) => scene.getCTM().a > 1.2 * scale", arg=(before[1][0] - before[0][0]) / 100)
    drag(tab, (200, 95), (220, 125))
    assert on_screen(tab, 200, 95)[1] > before[0][1] + 30
    tab.mouse.click(*on_screen(tab, 200, 95))
    expect(cell(tab, "B3")).to_have_attribute("aria-selected", "true")
    expect(tab.get_by_label("Text of the selected cell")).to_have_value("brass")
    tab.wait_for_function("""() => {
        const canvas = new OffscreenCanvas(9, 9).getContext("2d");
        if (crop.complete) canvas.drawImage(crop, 0, 0, 9, 9);
        const [red, green] = canvas.getImageData(4, 4, 1, 1).data;
        return red > 240 && green < 20;
    }""")


def test_a_document_is_checked_by_keyboard_alone(visit, server):
    id, following = server.put("bill"), server.put("next")
    tab = visit(id)
    press(tab, "Space")
    expect_at(tab, "A4")
    tab.keyboard.type("Rings and pins")
    press(tab, "Tab", "F2", "Alt+Enter", "x", "Enter")
    expect_at(tab, "B5")
    press(tab, "n", "o", "Escape", "ArrowUp", "ArrowUp", "End", "9", "Control+Enter")
    expect(tab.locator("#inspector")).to_have_class("doubtful")
    expect(cell(tab, "C6")).to_have_class(re.compile("doubtful"))
    press(tab, "Control+z", "Shift+Tab", "Delete")
    expect(cell(tab, "B3")).to_have_text("")
    expect(tab.locator("td.doubtful")).to_have_count(0)
    (table,) = saved(tab, server).tables
    assert text_rows(table)[2:5] == [["Nuts", "", "310.25"], ["Rings and pins", "zinc\nx", "45.10"], INVOICE[4]]
    tab.get_by_role("button", name="Mark as checked").press("Enter")
    expect(tab).to_have_url(f"{server.url}/#{following}")
    assert server.stored("bill").checked


def test_copied_cells_are_never_formulas_and_paste_back_unchanged(visit, server):
    rows = [["=1+1", "-12.50", '"a"'], ["x\n@SUM(A1)", " +A1", "t\t=2"], ["", "", ""]]
    tab = visit(server.put("bill", table_of(rows)))
    press(tab, "Shift+ArrowDown", "Shift+End", "Control+c")
    assert tab.evaluate("navigator.clipboard.readText()") == '\'=1+1\t-12.50\t"""a"""\nx @SUM(A1)\t\' +A1\tt =2'
    press(tab, "Control+End", "Home", "Control+v")
    expect(tab.locator("#toasts")).to_contain_text("3 values did not fit")
    assert text_rows(saved(tab, server).tables[0])[2] == rows[0]


def test_the_grid_is_edited_and_undo_and_redo_cover_it(visit, server):
    tab = visit(server.put("bill"))
    cell(tab, "A6").click()
    cell(tab, "B6").click(modifiers=["Shift"])
    tab.get_by_role("button", name="Merge").click()
    expect(cell(tab, "A6")).to_have_attribute("colspan", "2")
    choose(tab, "Split", "Unmerge")
    expect(cell(tab, "B6")).to_be_visible()
    choose(tab, "Rows", "Insert a row below")
    tab.keyboard.type("typed at once\n")
    cell(tab, "B2").click()
    choose(tab, "Table", "End the header at this row")
    choose(tab, "Columns", "Delete the selected columns")
    expect(cell(tab, "B1")).to_have_text("Amount")
    (table,) = saved(tab, server).tables
    assert (table.header_rows, text_rows(table)[5:]) == (2, [["Total", "1,643.85"], ["typed at once", ""]])
    press(tab, *["Control+z"] * 6)
    expect(tab.get_by_role("button", name="Undo")).to_be_disabled()
    assert text_rows(saved(tab, server).tables[0]) == INVOICE
    tab.get_by_role("button", name="Redo").click()
    expect(cell(tab, "A6")).to_have_attribute("colspan", "2")


def test_a_border_is_dragged_a_false_table_deleted_and_a_missed_one_read(visit, server):
    tab = visit(server.put("bill"))
    tab.get_by_role("button", name="Drag borders").click()
    expect(tab.locator("#borders")).to_have_attribute("d", re.compile("M"))
    drag(tab, (140, 65), (170, 70))
    assert saved(tab, server).tables[0].cells[15].polygon[:, 0].max() == pytest.approx(170, abs=1)
    choose(tab, "Table", "Delete this table")
    tab.locator("#no-table").get_by_role("button", name="Draw a box").click()
    drag(tab, (40, 300), (240, 340))
    expect(cell(tab, "B1")).to_have_text("box")
    assert [table.box for table in saved(tab, server).tables] == [pytest.approx((40, 300, 240, 340), abs=1)]


def test_a_save_that_fails_is_shown_outlives_a_reload_and_is_tried_again(visit, server):
    tab = visit(server.put("bill"))
    tab.route("**/edits", lambda route: route.abort())
    tab.keyboard.type("iron\nunfinished")
    expect(tab.get_by_role("alert")).to_contain_text("1 edit not saved: the server does not answer")
    tab.reload()
    expect(tab.get_by_role("alert")).to_contain_text("2 edits not saved")
    expect(cell(tab, "B2")).to_have_text("iron")
    tab.unroute("**/edits")
    assert [row[1] for row in text_rows(saved(tab, server).tables[0])[1:3]] == ["iron", "unfinished"]


def test_a_second_tab_cannot_overwrite_the_first_unnoticed(visit, server):
    id = server.put("bill")
    first, second = visit(id), visit(id)
    second.keyboard.type("second")
    first.keyboard.type("first\nmore\n")
    saved(first, server)
    press(second, "Enter")
    expect(second.get_by_role("dialog")).to_contain_text("B2: “second”, in place of “first”")
    assert text_rows(server.stored("bill").tables[0])[1][1] == "first"
    second.get_by_role("button", name="Save mine too").click()
    assert [row[1] for row in text_rows(saved(second, server).tables[0])[1:3]] == ["second", "more"]
    expect(first.locator("#toasts")).to_contain_text("changed elsewhere")
    expect(cell(first, "B2")).to_have_text("second")


def test_downloads_and_the_training_set(visit, server):
    tab = visit(server.put("bill"))

    def downloaded(opener, button="Download"):
        tab.locator(opener).click()
        with tab.expect_download() as download:
            tab.get_by_role("dialog").get_by_role("button", name=button).click()
        return download.value.suggested_filename, io.BytesIO(download.value.path().read_bytes())

    tab.keyboard.type("iron")
    name, file = downloaded("#download")
    assert (name, list(openpyxl.load_workbook(file).active.values)[1]) == ("bill.xlsx", ("Bolts", "iron", 1200.5))
    assert downloaded("#download-all")[0] == "tables.xlsx"
    tab.get_by_role("button", name="Mark as checked").click()
    tab.get_by_role("dialog", name="1 cell still in doubt").get_by_role("button", name="Mark as checked").click()
    expect(tab.locator("#tally")).to_have_text("1 checked")
    name, file = downloaded("#train", "Download the training set")
    assert "training-set/cells/data.yaml" in zipfile.ZipFile(file).namelist()
    expect(tab.locator("#training-commands")).to_contain_text("oghf train-links training-set/links")


def test_text_and_names_stay_text(visit, server):
    table = table_of([[MARKUP]])
    table.caption = MARKUP
    tab = visit(server.put(MARKUP, table))
    for place in ("#cell-A1", "#name", "#documents", "#tables"):
        expect(tab.locator(place)).to_contain_text(MARKUP)
    expect(tab.locator("img[src=x]")).to_have_count(0)


def test_an_edit_in_a_large_table_touches_one_cell_and_one_line_of_a_long_list(visit, server):
    small = Document("small.png", [Page(*SIZE, [])]).save(server.home / "small.json")[0].read_bytes()
    results = [server.folder / f"small{number}.json" for number in range(999)]
    for result in results:
        result.write_bytes(small)
    try:
        tab = visit(server.put("large", table_of([["word"] * 20] * 100, width=20, height=3, unsure={(99, 19)})))
        expect_at(tab, "T100")
        expect(cell(tab, "T100")).to_be_in_viewport()
        expect(tab.locator("#documents li")).to_have_count(1000)
        tab.evaluate("""() => {
            window.touched = new Set();
            const note = (changes) => changes.forEach(({ target }) => touched.add(target.id || target.localName));
            const observer = new MutationObserver(note);
            for (const node of [grid, documents]) observer.observe(node, { childList: true, subtree: true });
        }""")
        tab.keyboard.type("new\n")
        expect(tab.locator("#documents .badge")).to_have_count(0)
        assert tab.evaluate("[...touched]") == ["cell-T100", "a"]
    finally:
        for result in results:
            result.unlink()


def test_on_a_phone(visit, server):
    tab = visit(viewport={"width": 360, "height": 700}, has_touch=True, is_mobile=True)
    with tab.expect_file_chooser() as chooser:
        tab.get_by_role("button", name="Take a photo").tap()
    assert chooser.value.element.get_attribute("capture") == "environment"
    chooser.value.set_files({"name": "bill.png", "mimeType": "image/png", "buffer": picture()})
    cell(tab, "A2").tap()
    tab.get_by_role("button", name="Select a range").tap()
    tab.touchscreen.tap(*on_screen(tab, 200, 65))
    tab.get_by_role("button", name="Merge").tap()
    expect(cell(tab, "A2")).to_have_text("Bolts steel")
    for part in ("#photo", "#text", "#confirm", "#checked", "#cell-A2"):
        expect(tab.locator(part)).to_be_in_viewport(ratio=0.99)
    assert not re.search(
        r"- (button|link|combobox|textbox)(:|$| \[)", tab.locator("body").aria_snapshot(), re.MULTILINE
    )
    tab.get_by_role("link", name="Back to the documents").tap()
    expect(tab.locator("#documents")).to_contain_text("2 in doubt")
