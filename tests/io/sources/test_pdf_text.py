"""A PDF's text is trusted only where the page shows it."""

import io

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from oghf import InputError
from oghf.io.sources.pages import read_pages
from oghf.transcription.page_words import join_words

SCALE = 200 / 72


def at(text, x=100, y=100, state="", size=12, font="F"):
    return f"q {state} BT /{font} {size} Tf {x} {y} Td ({text}) Tj ET Q "


def turned(text, state="", size=12):
    return f"q {state} BT /F {size} Tf .8 .6 -.6 .8 60 50 Tm ({text}) Tj ET Q "


def raster(samples, box="288 0 0 216 0 0"):
    samples = np.array(samples, np.uint8)
    height, width = samples.shape
    return f"q {box} cm BI /W {width}/H {height}/BPC 8/CS/G/F/AHx ID {samples.tobytes().hex()}> EI Q "


def texts(page):
    return [word.text for word in page.words]


VALUE, BOX = at("4711"), "98 97 32 14 re "
DARK, WHITE = raster(np.full((4, 4), 20), "32 0 0 14 98 97"), raster(np.full((4, 4), 255), "32 0 0 14 98 97")
ROUND_BOX = "100 97 m 128 97 l 131 97 131 111 128 111 c 100 111 l 97 111 97 97 100 97 c "
HIDDEN = {
    "white on white": at("4711", state="1 g"),
    "nearly white": at("4711", state=".98 g"),
    "black on black": BOX + "f " + VALUE,
    "in the colour of its fill": f"q 0 .4 .8 rg {BOX} f {VALUE} Q",
    "white on a white box on black": f"90 90 60 30 re f 1 g {BOX} f {VALUE}",
    "black on a black picture": DARK + VALUE,
    "unpainted": at("4711", state="3 Tr"),
    "under a black box": VALUE + BOX + "f",
    "under a white box": f"{VALUE} 1 g {BOX} f",
    "under a box that leaves a sliver": VALUE + "98 97 32 9.5 re f",
    "under two boxes": VALUE + "98 97 32 7.5 re f 98 104.5 32 7 re f",
    "under a rounded box": VALUE + ROUND_BOX + "f",
    "under a thick line": VALUE + "12 w 98 104 m 130 104 l S",
    "under a slanted pen": VALUE + "14 w 96 103 m 132 105 l S",
    "under a black marker": f"{VALUE} /Marker gs {BOX} f",
    "under a picture": VALUE + WHITE,
    "clipped": at("4711", state="0 0 99 216 re W n"),
    "clipped by a triangle": at("4711", state="0 0 m 150 0 l 0 150 l h W n"),
    "in a hidden layer": f"/OC /Off BDC {VALUE} EMC",
    "too small to see": at("4711", size=0.3),
}
SHOWN = {
    "white on black": f"{BOX} f 1 g {VALUE}",
    "white on a dark picture": f"{DARK} 1 g {VALUE}",
    "white on a rounded box": f"{ROUND_BOX} f 1 g {VALUE}",
    "light grey": at("4711", state=".85 g"),
    "stroked": at("4711", state="1 g 1 Tr"),
    "under a translucent box": f"{VALUE} /Half gs 1 0 0 rg {BOX} f",
    "under a yellow marker": f"{VALUE} /Marker gs 1 1 0 rg {BOX} f",
    "inside a later frame": VALUE + "90 90 60 30 re 96 96 48 18 re f*",
    "struck through": VALUE + "98 104 m 130 104 l S",
    "beside a clipped box": f"{VALUE} q 0 0 90 216 re W n 0 0 288 216 re f Q",
    "under a box in a hidden layer": f"{VALUE} /OC /Off BDC {BOX} f EMC",
    "inside a triangle": at("4711", state="0 0 m 280 0 l 0 280 l h W n"),
    "covered and typed anew": at("9999") + f"q 1 g {BOX} f Q " + VALUE,
    "covered and typed again": VALUE + f"q 1 g {BOX} f Q " + VALUE,
    "retyped in white on a picture": at("9999", state="1 g") + DARK + at("4711", state="1 g"),
    "printed twice, far apart in the file": VALUE + "0 0 1 1 re f " * 9 + at("4711", 100.4, 100.3),
    "printed twice, letter by letter": "BT /F 12 Tf 100 100 Td [(4) 530 (47) 530 (7)] TJ ET"
    + " BT /F 12 Tf 113.7 100 Td [(1) 530 (11) 530 (1)] TJ ET",
    "with a shadow": at("4711", 101, 99, ".6 g") + VALUE,
}


@pytest.mark.parametrize("text", ["auto", "pdf"])
@pytest.mark.parametrize("kind", HIDDEN)
def test_hidden_text_is_left_out(drawn_page, kind, text):
    assert texts(drawn_page(at("kept", 20, 20) + HIDDEN[kind], text)) == ["kept"]


@pytest.mark.parametrize("page", ["", "/Rotate 90/CropBox[10 10 280 200]"])
@pytest.mark.parametrize("kind", SHOWN)
def test_text_that_shows_is_kept_once(drawn_page, kind, page):
    assert texts(drawn_page(SHOWN[kind], page=page)) == ["4711"]


def test_only_the_hidden_part_of_a_line_is_lost(drawn_page):
    assert texts(drawn_page(at("pay 4711 now") + "121 97 29 14 re f")) == ["pay", "now"]
    assert texts(drawn_page(at("pay 4711 now", state="0 0 151 216 re W n"))) == ["pay", "4711"]


def test_a_form_xobject_hides_and_is_hidden(drawn_page):
    assert texts(drawn_page("/X Do", form=at("in") + at("out", 210) + at("gone", y=50) + "90 45 60 16 re f")) == ["in"]
    assert texts(drawn_page(f"{VALUE} 1 0 0 1 -5 0 cm /X Do", form=BOX + "f")) == []
    assert texts(drawn_page(f"{VALUE} /Half gs /X Do", form=BOX + "f")) == ["4711"]


def test_narrow_letters_side_by_side_are_no_second_printing(drawn_page):
    assert texts(drawn_page(at("illlicit 1111 ...", state="-.5 Tc"))) == ["illlicit", "1111", "..."]


ROWS = "".join(at("lamp 12.50 shelf 34.10 crate", 40, y, size=10) for y in range(50, 150, 14))


@pytest.mark.parametrize(
    "mark",
    [
        turned("DRAFT", ".8 g", 50),
        turned("DRAFT", "/Half gs 1 0 0 rg", 50),
        turned("DRAFT", "1 Tr", 50),
        turned("copy for review", ".7 g"),
        at("DRAFT", 40, 80, ".85 g", 44),
        at("DRAFT", 40, 80, "1 0 0 rg", 44),
        at("confidential", 40, 93, "/Half gs", 14),
    ],
)
def test_a_watermark_is_left_out_above_the_text_or_beneath_it(drawn_page, mark):
    assert texts(drawn_page(ROWS + mark)) == texts(drawn_page(mark + ROWS)) == texts(drawn_page(ROWS))


@pytest.mark.parametrize(
    "heading",
    [at("Stock", 40, 170, ".7 g", 30), at("Stock", 40, 170, size=40), f"1 0 0 1 130 100 cm {turned('Stock')}"],
)
def test_a_pale_large_or_slanted_heading_is_no_watermark(drawn_page, heading):
    assert texts(drawn_page(ROWS + heading))[-1] == "Stock"


SCAN = np.full((54, 72), 255)
SCAN[27:29, 25:32:2] = 0  # print where VALUE lies
SCAN[38:43, 23:35] = 0  # a blacked-out place
LAYER = "3 Tr " + VALUE + at("4711", 100.5) + at("secret", y=50) + at("nothing", y=180) + "0 Tr "


@pytest.mark.parametrize("content", [raster(SCAN) + LAYER, LAYER.replace("3 Tr", "") + raster(SCAN)])
def test_an_ocr_layer_is_read_only_on_request(drawn_page, content):
    auto = drawn_page(content + at("PAID", 200))
    assert texts(auto) == ["PAID"]
    assert auto.pictures == pytest.approx(np.array([[0, 0, 800, 600]]), abs=1)
    assert texts(drawn_page(content + at("PAID", 200), "pdf")) == ["PAID", "4711"]


def test_all_text_can_be_left_to_ocr(drawn_page):
    page = drawn_page(VALUE + "0 50 m 99 50 l S", "ocr")
    assert (texts(page), page.pictures.tolist(), len(page.rules)) == ([], [[0, 0, 800, 600]], 1)
    with pytest.raises(InputError, match="text is 'both'"):
        drawn_page(VALUE, "both")


FIELD = "/Subtype/Widget/FT/Tx/T(a)/F 4/Rect[98 97 158 113]/DA(/F 10 Tf 0 g)/V(536)"


@pytest.mark.parametrize("page", ["", "/Rotate 270/CropBox[10 10 280 200]"])
@pytest.mark.parametrize(
    ("entries", "appearance"),
    [(FIELD, at("536", 2, 4)), (FIELD, None), ("/Subtype/FreeText/Rect[98 97 158 113]", at("536", 2, 4))],
)
def test_a_filled_field_is_read_where_it_shows(drawn_page, entries, appearance, page):
    page = drawn_page("", page=page, annotations=[(entries, appearance)])
    (word,) = page.words
    rows, cols = np.nonzero(page.image[..., 1] < 100)
    assert word.text == "536"
    assert word.box == pytest.approx((cols.min(), rows.min(), cols.max(), rows.max()), abs=10)


@pytest.mark.parametrize("flags", ["/F 2", "/F 32"])
def test_a_hidden_field_is_not_read(drawn_page, flags):
    assert texts(drawn_page(VALUE, annotations=[(FIELD.replace("/F 4", flags), at("536", 32, 4))])) == ["4711"]


@pytest.mark.parametrize(
    ("entries", "appearance", "words"),
    [
        ("/Subtype/Square/IC[0 0 0]", None, []),
        ("/Subtype/Stamp", "0 0 60 16 re f", []),
        ("/Subtype/Highlight/C[0 0 0]/QuadPoints[98 113 158 113 98 97 158 97]", None, []),
        ("/Subtype/Highlight/C[1 1 0]/QuadPoints[98 113 158 113 98 97 158 97]", None, ["4711"]),
        ("/Subtype/Link", None, ["4711"]),
    ],
)
def test_an_annotation_can_black_text_out(drawn_page, entries, appearance, words):
    assert texts(drawn_page(VALUE, annotations=[(entries + "/Rect[98 97 158 113]", appearance)])) == words


def line(*parts):
    return f"BT /F 12 Tf 100 100 Td {' '.join(parts)} ET "


def small(text, rise=4):
    return f"/F 8 Tf {rise} Ts ({text}) Tj /F 12 Tf 0 Ts"


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (line("(12) Tj", small(3)), "12³"),
        (line("(12) Tj 4 Ts (3) Tj"), "12³"),
        (at(12) + at("far", y=20, state="1 g") + at(3, 113.5, 104, size=8), "12³"),
        (line("(12 ) Tj", small("a, 14")), "12 ᵃ, ¹⁴"),
        (line("(5 m) Tj", small(3), "(/h) Tj"), "5 m³/h"),
        (line("(10) Tj", small("-6")), "10⁻⁶"),
        (line(small(1), "(250) Tj"), "¹250"),
        (line("(7) Tj", small("*")), "7*"),
        (line("(H) Tj", small(2, -2), "(O) Tj"), "H₂O"),
        (line("(21) Tj", small("st")), "21st"),
        (line("(12) Tj", small(".50", 0)), "12.50"),
        (at(12) + at(3, 115, 104, size=8) + "114.2 90 m 114.2 120 l S", "12 3"),
        (line("[(Ros) 0 (e) 450 (´) -110 ( ok)] TJ"), "Rosé ok"),
        (line("[(M) -110 (¨) 440 (uller)] TJ"), "Müller"),
        (at("Emile Facade") + at("´", 102.5, 102.5) + at("¸", 147.5), "Émile Façade"),
        (at("it´s 2^3 ~5"), "it´s 2^3 ~5"),
        (at("TOTAL DUE", state="2 Tc"), "TOTAL DUE"),
        (line("[(see) -220 (a) -220 (doctor)] TJ"), "see a doctor"),
        (line("[(1) -220 (2) -220 (3) -220 (4) -220 (5)] TJ"), "1 2 3 4 5"),
        (at("a b c d"), "a b c d"),
        (at("Rent ........ 12"), "Rent 12"),
        (at("Rent........12.5"), "Rent 12.5"),
        (at("Rent . . . . . . 12"), "Rent 12"),
        (at("Rent……… 12"), "Rent 12"),
        (at("Acme Inc. ........ .5"), "Acme Inc. .5"),
        (at("wait... or … 1.2.3.4.5"), "wait... or … 1.2.3.4.5"),
        (at("..") + at("..", 116) + at("..", 132), ".. .. .."),
    ],
)
def test_words_are_spelled_as_they_show(drawn_page, content, text):
    assert join_words(drawn_page(content).words) == text


def test_a_short_leader_goes_with_the_long_ones_above_it(drawn_page):
    content = at("1........") + at("2........", y=85) + at("3333..", y=70) + at("5..", y=55)
    assert texts(drawn_page(content)) == ["1", "2", "3333", "5.."]


def test_touching_cells_are_parted_at_their_rule_and_an_overflowing_word_is_not(drawn_page):
    rule = "113.5 90 m 113.5 120 l S"
    assert texts(drawn_page(at(12) + at(34, 113.8) + rule)) == ["12", "34"]
    assert texts(drawn_page(at("bucket") + rule)) == ["bucket"]


HEBREW = dict(zip("abcdeg", "שלוםעק", strict=True))
ARABIC = {"a": "\ufeb3", "b": "\ufefc", "c": "\ufee1", "d": "لا", "e": "\u0640"}  # joined forms, and lam-alef twice


@pytest.mark.parametrize(
    ("glyphs", "meanings", "text"),
    [
        ("oabce", {"a": "\ufb03", "b": "x", "c": "ff"}, "offixffe"),
        ("ab", {"a": "𠮷", "b": "田"}, "𠮷田"),
        ("ab", {"a": "e", "b": "x\u0302"}, "ex\u0302"),
        ("dbce dcba", HEBREW, "שלום עולם"),
        ("dbce 12.50 dcba", HEBREW, "שלום 12.50 עולם"),
        ("dbce ,50% dcba", HEBREW, "שלום 50%, עולם"),
        ("dbce ISO 9001 dcba", HEBREW, "שלום ISO 9001 עולם"),
        ("\\(dbce\\) dcba", HEBREW, "שלום (עולם)"),
        ("\\)dbce\\( dcba", HEBREW, "שלום (עולם)"),
        ("2024-b", HEBREW, "ל-2024"),
        ("SAY dbce dcba NOW", HEBREW, "SAY שלום עולם NOW"),
        ("cbea 84", ARABIC, "84 سلام"),
        ("cda", ARABIC, "سلام"),
    ],
)
def test_text_comes_in_plain_letters_and_logical_order(drawn_page, glyphs, meanings, text):
    assert join_words(drawn_page(at(glyphs, font="U"), meanings=meanings).words) == text


SQUARE, CHECK_BOX = "100 100 9 9 re S ", "/Subtype/Widget/FT/Btn/T(a)/F 4/Rect[100 100 110 110]/MK<</BC[0]>>"


@pytest.mark.parametrize(
    ("content", "options", "text"),
    [
        (at("a", font="U"), {"meanings": {"a": "□"}}, "☐"),
        (at("a", font="U"), {"meanings": {"a": "☒"}}, "☑"),
        (at("a", font="W"), {"meanings": {"a": "\uf0a8"}}, "☐"),
        (at("a", font="W"), {"meanings": {"a": "\uf0fe"}}, "☑"),
        (at("o", font="Z"), {}, "☐"),
        (at("o", font="Z") + at(3, 100.5, font="Z"), {}, "☑"),
        (at(3, font="Z"), {}, "✓"),
        (SQUARE, {}, "☐"),
        ("100 100 9 9 re 100.5 100.5 8 8 re f*", {}, "☐"),
        (SQUARE + "102 104 m 104 102 l 108 108 l S", {}, "☑"),
        (SQUARE + "100 100 m 109 109 l 100 109 m 109 100 l S", {}, "☑"),
        (SQUARE + "102 102 5 5 re f", {}, "☑"),
        (SQUARE + at("X", 101.5, 101, size=9), {}, "☑"),
        ("q 0 .4 1 rg 100 100 9 9 re f 1 G 102 104 m 104 102 l 108 108 l S Q", {}, "☑"),
        ("", {"annotations": [(CHECK_BOX + "/V/Yes/AS/Yes", at(4, 20, 4, font="Z"))]}, "☑"),
        (SQUARE, {"annotations": [(CHECK_BOX + "/V/Off/AS/Off", at(4, 20, 4, font="Z"))]}, "☐"),
    ],
)
def test_tick_boxes_become_words(drawn_page, content, options, text):
    page = drawn_page(at("paid", 115) + content, **options)
    assert (join_words(page.words), len(page.rules)) == (f"{text} paid", 0)


@pytest.mark.parametrize(
    "content", ["1 0 0 rg 100 100 9 9 re B", SQUARE + "109 100 9 9 re S", SQUARE + at(7, 102, 101, size=9)]
)
def test_a_key_or_a_small_cell_is_no_tick_box(drawn_page, content):
    page = drawn_page(content)
    assert not {"☐", "☑"} & set(texts(page))
    assert len(page.rules) >= 4


def test_a_font_with_units_of_its_own_has_a_line_that_fits_its_letters(drawn_page):
    (word,) = drawn_page(at("aaa", font="T", size=0.1)).words  # its letters are 7.2 pt high
    assert (word.text, word.box[3] - word.box[1]) == ("aaa", pytest.approx(11.2 * SCALE, rel=0.02))


def test_words_of_one_size_are_equally_high_in_any_font():
    figure, file = Figure(), io.BytesIO()
    for row, family in enumerate(["DejaVu Sans", "DejaVu Serif", "STIXGeneral"]):
        figure.text(0.1, 0.2 * (row + 1), "Äpfel ace 12 -", family=family, size=10)
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(file, format="pdf")
    (page,) = read_pages(file.getvalue())
    assert texts(page) == ["Äpfel", "ace", "12", "-"] * 3
    assert [word.box[3] - word.box[1] for word in page.words] == pytest.approx([11.2 * SCALE] * 12, rel=0.01)
