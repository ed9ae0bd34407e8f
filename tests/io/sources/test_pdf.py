import io

import numpy as np
import pytest
from PIL import Image

from oghf import InputError
from oghf.io.sources.pages import read_pages
from oghf.io.sources.pdf import file as pdf


def shown(text, matrix="1 0 0 1 100 100"):
    return f"BT /F 12 Tf {matrix} Tm {text} ET "


def words_of(content):
    return [word.text for word in next(read_pages(content)).words]


@pytest.mark.parametrize("crop", ["", "/CropBox[40 20 250 190]", "/CropBox[-50 20 250 400]"])
@pytest.mark.parametrize("page_turns", range(4))
@pytest.mark.parametrize(("matrix", "text_turns"), [("1 0 0 1", 0), ("0 -1 1 0", 1), ("-1 0 0 -1", 2), ("0 1 -1 0", 3)])
def test_a_word_lies_on_its_ink_however_it_is_turned(typed_pdf, crop, page_turns, matrix, text_turns):
    (page,) = read_pages(typed_pdf(shown("(Weight) Tj", f"{matrix} 100 100"), page=f"/Rotate {90 * page_turns}{crop}"))
    (word,) = page.words
    rows, cols = np.nonzero(page.image[..., 0] < 128)
    assert (word.text, word.turns) == ("Weight", (page_turns + text_turns) % 4)
    assert word.box == pytest.approx((cols.min(), rows.min(), cols.max() + 1, rows.max() + 1), abs=9)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", []),
        (shown("(R&D 1,5 € café) Tj"), ["R&D", "1,5", "€", "café"]),
        (shown("[(A) 80 (V) -30 (E)] TJ"), ["AVE"]),
        (shown("30 Tc (123) Tj"), ["1", "2", "3"]),
        (shown("(co-) Tj 0 -13 Td (operate) Tj"), ["co-", "operate"]),
        (shown("(1) Tj 0 -12 Td (2) Tj"), ["1", "2"]),
        (shown("(m) Tj /F 8 Tf 4 Ts (2) Tj"), ["m²"]),
        (shown("(in) Tj 500 0 Td (out) Tj"), ["in"]),
        (shown("(bold) Tj .2 0 Td (bold) Tj"), ["bold"]),
    ],
)
def test_characters_join_into_words(typed_pdf, content, words):
    assert words_of(typed_pdf(content)) == words


@pytest.mark.parametrize(("text", "words"), [("one two three #4", ["one", "two", "three"]), ("## a ##", [])])
def test_glyphs_without_a_meaning_are_left_to_ocr(typed_pdf, text, words):
    font = "<</Differences[35/glyph17]>>"
    assert words_of(typed_pdf(shown(f"({text}) Tj"), font=font)) == words


def test_a_page_is_drawn_in_rgb_at_200_dots_an_inch(typed_pdf):
    (page,) = read_pages(typed_pdf("1 0 0 rg 0 0 9 9 re f"))
    assert page.image.shape == (600, 800, 3)
    assert (page.image[-1, 0].tolist(), page.image[0, 0].tolist()) == ([255, 0, 0], [255, 255, 255])


def test_a_poster_is_drawn_smaller(typed_pdf, monkeypatch):
    monkeypatch.setattr(pdf, "MAX_RENDERED_PIXELS", 120_000)
    assert next(read_pages(typed_pdf(""))).image.shape == (300, 400, 3)


def test_a_long_file_is_opened_afresh_and_loses_no_page(typed_pdf, monkeypatch):
    opened, document = [], pdf.pdfium.PdfDocument
    monkeypatch.setattr(pdf.pdfium, "PdfDocument", lambda file: opened.append(file) or document(file))
    pages = read_pages(typed_pdf(*(shown(f"({number}) Tj") for number in range(20))))
    assert [page.words[0].text for page in pages] == [str(number) for number in range(20)]
    assert len(opened) == 3


def test_a_scan_past_the_pixel_limit_is_refused_from_its_header():
    file = io.BytesIO()
    Image.new("L", (10_000, 1)).save(file, "PDF")
    content = file.getvalue().replace(b"/Height 1\n", b"/Height 13000\n")
    with pytest.raises(InputError, match="page 1: 10000 x 13000 pixels is past the limit"):
        next(read_pages(content))


def test_real_files_give_the_words_of_their_tables(shared):
    (page,) = read_pages(shared / "data/formats/pdf/eu-002.pdf", 1)
    assert {"Q1", "Q4", "Total", "2004", "34.7"} <= {word.text for word in page.words}
