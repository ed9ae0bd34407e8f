"""A PDF's rules, fills and pictures, and what they cost."""

import io
import random

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from oghf import InputError
from oghf.io.sources.pages import page_numbers, read_pages
from oghf.io.sources.pdf import boxes
from oghf.io.sources.pdf import file as pdf

SCALE = 200 / 72
LINE = "20 100 m 120 100 l S "
PROSE = "BT /F 12 Tf 20 150 Td (Some words) Tj ET "
GREY_PIXEL = "cm BI /W 1/H 1/BPC 8/CS/G/F/AHx ID 40> EI Q "


def in_points(found):
    """From the page's bottom left, as the files are written."""
    return np.array(sorted([x0, 216 - y1, x1, 216 - y0] for x0, y0, x1, y1 in found / SCALE)).reshape(-1, 4)


@pytest.mark.parametrize(
    "content",
    [
        LINE,
        "0 w " + LINE,
        "[3 2] 0 d " + LINE,
        "20 99.5 100 1 re f",
        "20 99 m 120 99 l 119 101 l 21 101 l f",
        "70 100 m 120 100 l 20 100.2 m 69.6 100.2 l S",
        "".join(f"{x} 100 m {x + 4} 100 l S " for x in range(20, 117, 8)),
        "".join(f"{x} 99.5 1 1 re f " for x in range(20, 120, 3)),
        "q 100 0 0 1 20 99.5 " + GREY_PIXEL,
        "20 0 100 216 re W n 0 100 m 288 100 l S",
        "20 100 m 200 100 l S 1 g 120 90 99 20 re f",
        "20 90 100 20 re f 1 G " + LINE,
        "0 2 -2 0 0 0 cm .2 w 50 -10 m 50 -60 l S",
    ],
)
def test_a_rule_is_one_line_however_it_is_drawn(drawn_page, content):
    assert in_points(drawn_page(content).rules) == pytest.approx(np.array([[20, 100, 120, 100]]), abs=0.6)


@pytest.mark.parametrize(
    "content",
    [
        "1 G " + LINE,
        "20 100 m 120 100 l n",
        "20 100 m 120 130 l S",
        LINE + "1 g 0 0 288 216 re f",
        "0 0 9 9 re W n " + LINE,
        "20 100 2 2 re f",
        "20 20 100 50 re f",
    ],
)
def test_what_shows_no_rule_gives_none(drawn_page, content):
    assert drawn_page(content).rules.shape == (0, 4)


def test_the_gap_between_two_rules_of_a_header_stays(drawn_page):
    assert len(drawn_page(LINE + "123 100 m 200 100 l S").rules) == 2


def test_a_typed_line_is_a_rule_and_no_word(drawn_page):
    page = drawn_page("BT /F 12 Tf 20 100 Td (------------ --) Tj ET")
    assert ([word.text for word in page.words], len(page.rules)) == (["--"], 1)


@pytest.mark.parametrize(
    "content",
    [
        "20 30 100 50 re S",
        "20 30 m 120 30 l 120 80 l 20 80 l s",
        "19.7 29.7 100.6 50.6 re 20.3 30.3 99.4 49.4 re f*",
        "26 30 m 114 30 l 117 30 120 33 120 36 c 120 74 l 120 77 117 80 114 80 c "
        "26 80 l 23 80 20 77 20 74 c 20 36 l 20 33 23 30 26 30 c S",
    ],
)
def test_a_frame_gives_four_rules_and_no_fill(drawn_page, content):
    page, sides = drawn_page(content), [[20, 30, 20, 80], [20, 30, 120, 30], [20, 80, 120, 80], [120, 30, 120, 80]]
    assert np.array(sorted(in_points(page.rules).round().tolist())) == pytest.approx(np.array(sides))
    assert not len(page.fills)


@pytest.mark.parametrize("page", ["", "/Rotate 90", "/Rotate 180/CropBox[10 20 250 190]", "/Rotate 270"])
@pytest.mark.parametrize(("form", "field"), [(LINE, "rules"), ("20 60 70 30 re f", "fills")])
def test_rules_and_fills_lie_on_their_pixels(drawn_page, page, form, field):
    page = drawn_page("1.5 0 0 1.2 10 15 cm /X Do", page=page, form=form)
    rows, cols = np.nonzero(page.image[..., 0] < 128)
    assert page.image.shape[:2] == (page.height, page.width)
    assert getattr(page, field) == pytest.approx(np.array([[cols.min(), rows.min(), cols.max(), rows.max()]]), abs=3)


def test_only_fills_that_stand_out_are_listed(drawn_page):
    white, shaded, within = "1 g 0 0 288 216 re f ", ".9 g 20 20 100 30 re f ", "25 25 50 12 re f "
    covered = "0 g 20 100 50 20 re f .5 g 10 90 80 40 re f"
    found = in_points(drawn_page(white + shaded + within + covered).fills)
    assert found == pytest.approx(np.array([[10, 90, 90, 130], [20, 20, 120, 50]]), abs=0.1)


def test_a_raster_in_strips_is_one_picture_and_an_icon_is_none(drawn_page):
    strips = "".join(f"q 150 0 0 10 20 {y} {GREY_PIXEL}" for y in range(20, 100, 10))
    page = drawn_page(f"{PROSE} {strips} q 20 0 0 20 250 180 {GREY_PIXEL}")
    assert in_points(page.pictures) == pytest.approx(np.array([[20, 20, 170, 100]]), abs=0.1)


def test_a_word_without_meaning_is_a_picture(typed_pdf):
    (page,) = read_pages(typed_pdf("BT /F 12 Tf 20 99 Td (a few good words #4) Tj ET", font="<</Differences[35/g17]>>"))
    ((left, _, right, _),) = page.pictures
    assert page.words[-1].box[2] < left < right < page.words[-1].box[2] + 25 * SCALE


def plotted(draw):
    figure, file = Figure(figsize=(6, 2)), io.BytesIO()
    draw(figure)
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(file, format="pdf")
    return next(read_pages(file.getvalue()))


def outlined(figure, text):
    place = Affine2D().scale(1 / 432, 1 / 144).translate(0.1, 0.5) + figure.transFigure
    figure.add_artist(PathPatch(TextPath((0, 0), text, size=12), transform=place, color="black", linewidth=0))


def test_text_drawn_as_outlines_is_left_to_ocr():
    page = plotted(lambda figure: outlined(figure, "Copper pipes and brass hinges 2048"))
    assert (page.words, page.pictures.tolist()) == ([], [[0, 0, page.width, page.height]])


def test_text_that_lies_unseen_beneath_its_outlines_is_read():
    def draw(figure):
        figure.text(0.1, 0.5, "Copper pipes", size=12, color="white")
        outlined(figure, "Copper pipes")

    page = plotted(draw)
    assert ([word.text for word in page.words], len(page.pictures), len(page.rules)) == (["Copper", "pipes"], 0, 0)


def test_the_markers_of_a_plot_are_no_text():
    points = np.random.default_rng(0).random((3, 200))
    assert not len(plotted(lambda figure: figure.subplots().scatter(*points[:2], 20 + 40 * points[2])).pictures)


def test_a_page_of_text_is_not_drawn_until_its_image_is_used(drawn_page, monkeypatch):
    drawings, render = [], pdf.raw.FPDF_RenderPageBitmap
    monkeypatch.setattr(pdf.raw, "FPDF_RenderPageBitmap", lambda *args: drawings.append(1) or render(*args))
    page = drawn_page(f"{PROSE} {LINE} 20 20 99 20 re f 1 g BT /F 12 Tf 25 25 Td (Head) Tj ET")
    assert (len(page.words), page.size, len(page.pictures), drawings) == (3, (800, 600), 0, [])
    assert page.image is page.image
    assert drawings == [1]


def test_a_lone_page_can_be_drawn_after_its_file_has_gone(drawn_pdf, tmp_path):
    (path := tmp_path / "a.pdf").write_bytes(drawn_pdf("0 0 288 216 re f"))
    assert page_numbers(path, "1-5") == [1]
    (page,) = read_pages(path)
    path.unlink()
    assert page.image.max() == page.reload().max() == 0


def test_a_page_of_countless_overlapping_shapes_is_read_from_pixels(drawn_page, monkeypatch):
    monkeypatch.setattr(boxes, "_MOST_PAIRS", 10_000)
    page = drawn_page("".join(f"{n % 2} g 0 0 {288 - n / 9} 216 re f " for n in range(200)) + PROSE)
    assert page.pictures.tolist() == [[0, 0, 800, 600]]


def test_odd_numbers_in_a_page_give_finite_content_or_a_clear_error(drawn_pdf):
    words = (
        f"q 1 0 0 1 0 0 cm 5 5 200 200 re W n {PROSE} 1 w {LINE} 20 145 30 15 re f 100 50 9 9 re S Q 1 g "
        "BT /F 9 Tf 100 Tz 1 0 0 1 50 50 Tm (1....2 e´) Tj 0 g 3 Ts /F 6 Tf (3..... ´) Tj ET 9 9 m 20 9 20 30 9 30 c B"
    ).split()
    numbers, chance = [index for index, word in enumerate(words) if word.isdigit()], random.Random(0)
    for _ in range(60):
        changed = words.copy()
        for index in chance.sample(numbers, 4):
            changed[index] = chance.choice(["0", "-1", "0.00001", "-40", "2000000000", "9" * 38 + ".0"])
        try:
            (page,) = read_pages(drawn_pdf(" ".join(changed)))
        except InputError:
            continue
        for found in (page.rules, page.fills, page.pictures, [word.box for word in page.words]):
            assert np.isfinite(found).all()
