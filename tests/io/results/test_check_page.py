"""The HTML page, in a real browser."""

import shutil

import numpy as np
import pytest

from oghf import Document, Page

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]
MARKUP = "<img src=x onerror=alert(1)>"
WHOLE = "0 0 320 200"


@pytest.fixture(scope="module")
def tab():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("needs chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser.new_page()
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    """Open a document's page. It must raise no error, and ask for nothing but itself."""
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda message: faults.append(message.text),
        "request": lambda request: request.is_navigation_request() or faults.append(request.url),
    }

    def show(document, width=1200):
        tab.set_viewport_size({"width": width, "height": 700})
        tab.goto(document.save(tmp_path / "check.html")[0].as_uri())
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield show
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


@pytest.fixture
def document(typed_document):
    document = typed_document([["Title", "<"], ["a", "b"]], [["c", "d"], [MARKUP, "e"]], source=MARKUP)
    document.tables[0].cells[2].score = 0.4
    document.tables[1].cells[1].text_score = 0.7
    return document


def cell(tab, text):
    return tab.get_by_role("cell", name=text, exact=True)


def style(element, name):
    return element.evaluate("(element, name) => getComputedStyle(element)[name]", name)


def test_pointing_at_a_cell_lights_its_outline_and_no_other(show, document):
    tab = show(document)
    outline = tab.locator("svg").nth(1).locator("polygon").first
    unlit = style(outline, "stroke")
    cell(tab, "b").hover()
    cell(tab, "c").hover()
    assert style(outline, "stroke") != unlit
    assert tab.locator("polygon.lit").get_attribute("points") == "10.0,10.0 70.0,10.0 70.0,40.0 10.0,40.0"
    tab.locator("h1").hover()
    assert tab.locator(".lit").count() == 0


def test_pointing_at_the_photo_lights_the_cell_there(show, document):
    tab = show(document)
    photo = tab.locator("image").first.bounding_box()
    tab.mouse.move(photo["x"] + photo["width"] * 100 / 320, photo["y"] + photo["height"] * 55 / 200)
    assert tab.locator("td.lit").inner_text() == "b"


def test_doubtful_cells_are_marked_and_the_button_visits_each(show, document):
    tab = show(document)
    assert style(cell(tab, "b"), "background") == style(cell(tab, "d"), "background")
    assert style(cell(tab, "b"), "background") != style(cell(tab, "a"), "background")
    for text in "bdb":
        tab.get_by_role("button", name="2 doubtful cells").click()
        assert tab.locator("td.lit").inner_text() == text


def test_mouse_and_keyboard_zoom_in_and_out(show, document):
    tab = show(document)
    photo = tab.locator("svg").first
    cell(tab, "a").click()
    on_a = photo.get_attribute("viewBox")
    tab.keyboard.press("Tab")
    assert len({WHOLE, on_a, photo.get_attribute("viewBox")}) == 3
    tab.keyboard.press("Escape")
    assert photo.get_attribute("viewBox") == WHOLE


def test_text_is_shown_and_not_run(show, document):
    tab = show(document)
    assert tab.title() == tab.locator("h1").inner_text() == cell(tab, MARKUP).inner_text() == MARKUP
    assert tab.locator("img").count() == 0


@pytest.mark.parametrize(("width", "beside"), [(1200, True), (390, False)])
def test_the_photo_stays_in_view_beside_a_long_wide_table(show, typed_document, width, beside):
    tab = show(typed_document([["some words"] * 20] * 40), width)
    tab.locator("tr").last.locator("td").first.scroll_into_view_if_needed()
    photo, table = tab.locator("svg").bounding_box(), tab.locator("table").bounding_box()
    assert table["y"] < 0 < photo["y"] < 100
    assert (table["x"] > photo["x"] + photo["width"]) == beside
    assert tab.evaluate("document.documentElement.scrollWidth") <= width


def test_a_small_table_in_a_large_photo_keeps_its_detail(show, typed_table):
    page = Page(2400, 200, [typed_table([["a", "b"]])], image=np.zeros((200, 2400, 3), np.uint8))
    tab = show(Document("large.jpg", [page, Page(9, 9, [], 2)]))
    width = "async e => { const i = new Image(); i.src = e.href.baseVal; await i.decode(); return i.width }"
    assert [image.evaluate(width) for image in tab.locator("image").all()] == [1800, 120]
    assert tab.locator("footer").inner_text() == "No table was found on page 2."
