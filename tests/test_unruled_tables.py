"""The shipped detectors, from picture to grid, on pages drawn with none of the generator's code."""

import cv2
import numpy as np
import pytest
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

import oghf
from oghf.data.warps import Wave
from oghf.geometry.boxes import iou
from tests.drawing import bend

ROWS = [
    ["Region", "Stores", "Revenue", "Growth"],
    ["North", "128", "4,310.5", "2.4%"],
    ["South coast", "96", "3,127.0", "1.1%"],
    ["Highlands", "41", "988.2", "0.7%"],
    ["Capital area", "305", "12,450.9", "5.3%"],
    ["Islands", "17", "402.6", "3.8%"],
    ["Total", "587", "21,279.2", "3.9%"],
]
XS, PITCH = (130, 400, 570, 760), 30
PROSE = "the figures for each of the regions were gathered over a whole year and then compared with those before it"


def page(table_top=None, rules=True):
    """Prose, with room for the table. Return the page and the table's box."""
    picture = Image.new("RGB", (1000, 1300), "white")
    draw, font = ImageDraw.Draw(picture), ImageFont.truetype(findfont("DejaVu Serif"), 16)
    top, rng = table_top or -1000, np.random.default_rng(0)
    bottom = top + PITCH * len(ROWS)
    for y in range(100, 1200, 24):
        if not top - 60 < y < bottom + 40:
            draw.text((110, y), " ".join(rng.permutation(PROSE.split()))[:92], "black", font)
    for row, texts in enumerate(ROWS):
        for x, text in zip(XS, texts, strict=True):
            draw.text((x, top + PITCH * row + 6), text, "black", font)
    for y in (top, top + PITCH, bottom) if rules else ():
        draw.line((120, y, 850, y), "black")
    return np.array(picture), (120, top, 850, bottom)


def crop(rules=True, margin=12):
    image, (left, top, right, bottom) = page(400, rules)
    return image[top - margin : bottom + margin, left - margin : right + margin]


def test_the_table_among_prose_is_boxed_and_prose_alone_is_not():
    image, box = page(400)
    (table,) = oghf.detect(image).tables
    assert iou(np.array([table.box]), np.array([box])) > 0.8
    assert not oghf.detect(page()[0]).tables and not oghf.extract(page()[0], ocr=False).tables


def test_prose_in_two_columns_is_no_table():
    image = page()[0]
    image[:, 490:520] = 255
    assert not oghf.extract(image, ocr=False).tables


def test_a_table_with_three_rules_becomes_a_dataframe_under_its_header():
    (table,) = oghf.extract(page(400)[0]).tables
    frame = table.to_pandas()
    assert table.header_rows == 1 and list(frame.columns) == ROWS[0]
    assert frame["Stores"].tolist() == [128, 96, 41, 305, 17, 587]


@pytest.mark.parametrize("mode", ["auto", "borderless"])
@pytest.mark.parametrize("rules", [True, False])
def test_a_tight_crop_is_read(mode, rules):
    (table,) = oghf.extract(crop(rules), ocr=False, mode=mode).tables
    assert table.shape == (7, 4) and len(table.cells) == 28


@pytest.mark.parametrize("degrees", [-8, 3, 90])
def test_a_turned_table_comes_back_in_the_picture_s_frame(degrees):
    image = cv2.copyMakeBorder(crop(), 330, 330, 70, 70, cv2.BORDER_CONSTANT, value=(255, 255, 255))
    turn = cv2.getRotationMatrix2D((447, 447), degrees, 1)
    turned = cv2.warpAffine(image, turn, image.shape[1::-1], flags=cv2.INTER_CUBIC, borderValue=(255, 255, 255))
    (table,) = oghf.extract(turned, ocr=False, mode="borderless").tables
    assert table.shape == (7, 4)
    for cell in table.cells:
        x, y = turn @ (XS[cell.col] - 38 + 8, 342 + PITCH * cell.row + 15, 1)  # its first letter
        assert cv2.pointPolygonTest(cell.polygon.astype(np.float32), (x, y), False) > 0


@pytest.mark.parametrize("rules", [[1], range(1, 7)], ids=["under the header", "under each row"])
def test_a_bent_table_with_a_frame_and_no_rule_between_its_columns_is_read_whole(rules):
    image, wave = crop(rules=False, margin=38), Wave(14, 520)
    image[:14] = image[-14:] = 255
    image = cv2.rectangle(image.copy(), (38, 38), (768, 248), (0, 0, 0))
    for row in rules:
        image[38 + PITCH * row, 38:768] = 0
    (table,) = oghf.extract(bend(image, [], wave)[0]).tables
    assert table.shape == (7, 4) and [cell.text for cell in table.cells[-4:]] == ROWS[-1]
    for cell in table.cells:
        first_letter = wave.forward(np.array([[XS[cell.col] - 82 + 6, 38 + PITCH * (cell.row + 0.5)]]))[0]
        assert cv2.pointPolygonTest(cell.polygon.astype(np.float32), first_letter.tolist(), False) > 0
