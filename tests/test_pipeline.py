import gc
import pickle
import weakref
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

import oghf
from oghf import pipeline

ONE_TABLE = np.full((50, 80, 3), (1, 7, 0), np.uint8)


@pytest.fixture
def three_pages(tmp_path):
    first, *rest = (Image.new("RGB", (80, 50), (1, number, 0)) for number in (1, 2, 3))
    first.save(tmp_path / "scan.tif", save_all=True, append_images=rest)
    return tmp_path / "scan.tif"


def test_a_picture_becomes_a_document_that_keeps_it(fake_stages):
    document = oghf.extract(ONE_TABLE)
    (page,) = document.pages
    assert (document.source, page.width, page.height, page.tables[0].cells[0].text) == ("<array>", 80, 50, "7")
    assert np.array_equal(page.picture(), ONE_TABLE)
    assert page.tables[0].image is page.image


def test_loose_outlines_on_a_pdf_become_its_table_through_the_real_grid_and_reader(typed_pdf, monkeypatch):
    rows = [["Item", "Code", "Price"], ["R&D", "007", "12.50"], ["=1+1", "a<b", "3"]]
    content, cells = "", []
    for row, col in np.ndindex(3, 3):
        left, top = 36 + 72 * col, 36 + 36 * row  # in points, of a page 216 high
        content += f"{left} {180 - top} 72 36 re S BT /F 12 Tf {left + 9} {194 - top} Td ({rows[row][col]}) Tj ET "
        cells.insert(0, oghf.Cell((np.array([[0, 0], [72, 0], [72, 36], [0, 36]]) + np.array([left, top])) * 200 / 72))
    monkeypatch.setattr(pipeline, "load_finder", lambda _: SimpleNamespace(find=lambda _: cells))
    (table,) = oghf.extract(typed_pdf(content), mode="ruled").tables
    assert table.to_pandas().to_dict("list") == {"Item": ["R&D", "=1+1"], "Code": ["007", "a<b"], "Price": [12.5, 3]}


def test_a_model_loads_once_and_again_when_its_file_changes(fake_stages, tmp_path):
    mine = tmp_path / "mine.pt"
    for content in (b"one", b"three"):
        mine.write_bytes(content)
        for model in (None, mine, str(mine)):
            oghf.extract(ONE_TABLE, model=model)
    assert fake_stages.models == [None, mine, mine]


def test_a_bad_input_is_refused_before_a_model_is_loaded(fake_stages):
    with pytest.raises(oghf.InputError, match="is empty"):
        oghf.extract(b"")
    assert fake_stages.models == []


@pytest.mark.parametrize("options", [{"mode": "ruled"}, {"model": "mine.onnx"}])
def test_the_reader_gets_the_engine_and_the_words_of_a_pdf(fake_stages, typed_pdf, options):
    engine = object()
    oghf.extract(typed_pdf("0.004 g 0 0 288 216 re f 1 g BT /F 12 Tf 50 50 Td (Total) Tj ET"), ocr=engine, **options)
    ((given, words),) = fake_stages.readings
    assert given is engine
    assert [word.text for word in words] == ["Total"]


def test_a_text_pdf_needs_no_model_that_looks_at_pixels(fake_stages, typed_pdf):
    oghf.extract(typed_pdf("BT /F 12 Tf 50 50 Td (Total) Tj ET"))
    assert (fake_stages.models, fake_stages.detectors) == ([], [])


def test_progress_counts_the_chosen_pages(fake_stages, three_pages):
    told = []
    document = oghf.extract(three_pages, pages="2-", progress=lambda *state: told.append(state))
    assert told == [(1, 2), (2, 2)]
    assert [(page.number, page.tables[0].cells[0].text) for page in document.pages] == [(2, "2"), (3, "3")]


def test_the_pages_of_a_long_file_are_not_kept_but_come_back(fake_stages, three_pages):
    document = oghf.extract(three_pages)
    pictures = [weakref.ref(picture) for picture in fake_stages.pictures]
    fake_stages.pictures.clear()
    gc.collect()
    assert [picture() for picture in pictures] == [None] * 3
    from_a_worker = pickle.loads(pickle.dumps(document))
    assert [page.picture()[0, 0, 1] for page in from_a_worker.pages] == [1, 2, 3]


def test_a_changed_file_is_not_drawn_under_old_outlines(fake_stages, three_pages):
    document = oghf.extract(three_pages)
    Image.new("RGB", (9, 9)).save(three_pages)
    with pytest.raises(oghf.InputError, match=r"scan\.tif: has changed"):
        document.pages[0].picture()


def test_saving_over_the_input_is_refused(fake_stages, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(ONE_TABLE).save("photo.png")
    with pytest.raises(oghf.InputError, match="is the input"):
        oghf.extract("photo.png").save(tmp_path / "photo.png")
    assert np.array_equal(Image.open("photo.png"), ONE_TABLE)


def test_a_table_that_only_the_detector_finds_is_listed_and_ruled_mode_skips_it(fake_stages):
    fake_stages.boxes = [[0.25, 0.2, 0.75, 0.8]]
    blank = np.zeros((50, 80, 3), np.uint8)
    assert oghf.extract(blank, mode="ruled").tables == []
    assert fake_stages.detectors == []
    (table,) = oghf.extract(blank).tables
    assert (table.cells, table.box, table.flatten().shape) == ([], (20, 10, 60, 40), (30, 40, 3))
    assert fake_stages.readings == []


def test_detect_loads_no_cell_model_and_reads_no_text(fake_stages, three_pages):
    fake_stages.boxes = [[0, 0.6, 1, 1], [0, 0, 1, 0.4]]
    document = oghf.detect(three_pages, pages=2)
    assert [(page.number, [table.box for table in page.tables]) for page in document.pages] == [
        (2, [(0, 0, 80, 20), (0, 30, 80, 50)])
    ]
    assert (fake_stages.models, fake_stages.readings) == ([], [])


def test_an_unknown_mode_is_refused():
    with pytest.raises(oghf.InputError, match="mode is 'ruler'"):
        oghf.extract(ONE_TABLE, mode="ruler")


@pytest.mark.parametrize("mode", ["ruled", "auto"])
def test_each_area_is_read_alone_and_placed_on_the_page(fake_stages, mode):
    page = np.zeros((200, 300, 3), np.uint8)
    page[20:, 100:] = 1, 0, 0
    tables = oghf.extract(page, area=[(20, 100, 70, 180), "box:200,120,300,200"], mode=mode).tables
    assert [picture.shape[:2] for picture in fake_stages.pictures] == [(50, 80), (80, 100)]
    assert [table.box for table in tables] == [(110, 30, 170, 60), (210, 130, 270, 160)]
    assert tables[0].cells[0].polygon[0].tolist() == [110, 30]


@pytest.mark.parametrize("option", [{"device": "tpu"}, {"text": "both"}, {"locale": "martian"}, {"lang": "martian"}])
def test_a_bad_option_is_refused_before_any_work(fake_stages, option):
    with pytest.raises(oghf.InputError, match=next(iter(option.values()))):
        oghf.extract(ONE_TABLE, **option)
    assert fake_stages.pictures == []
