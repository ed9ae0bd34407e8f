import numpy as np
import pytest

import oghf
from oghf.steering import Region, Steering

PDF, PICTURE = ((1200, 1600), 2.0), ((1200, 1600), None)  # the PDF's page is 600 x 800 points
BOX = (60, 200, 600, 800)


def regions(area=None, columns=None, page=PDF):
    return Steering.parse(area, columns).regions("a.pdf, page 3", *page)


@pytest.mark.parametrize(
    "area",
    [
        "100,30,400,300",
        " 100, 30.0 ,400,300",
        (100, 30, 400, 300),
        [[100, 30, 400, 300]],
        np.array([100, 30, 400, 300]),
        "%12.5,5,50,50",
        "camelot:30,700,300,400",
        "px:200,60,800,600",
        "box:60,200,600,800",
    ],
)
def test_every_way_to_give_an_area_finds_the_same_pixels(area):
    assert regions(area) == [Region(BOX, ())]


def test_a_picture_is_measured_in_pixels():
    assert regions("200,60,800,600", "100,300", PICTURE) == [Region(BOX, (100, 300))]


@pytest.mark.parametrize("columns", ["150,60", [60, 150], "%10,25", "px:120,300", "0,60,60,150,600"])
def test_columns_need_no_area(columns):
    assert regions(None, columns) == [Region(None, (120, 300))]


def test_columns_serve_all_areas_or_one_each():
    areas = ["0,0,100,200", "200,100,300,600"]
    assert [region.columns for region in regions(areas, "50,150,400")] == [(100, 300), (300, 800)]
    assert [region.columns for region in regions(areas, ["", "150"])] == [(), (300,)]


def test_nothing_given_is_no_region_and_a_rounded_page_size_is_the_page():
    assert regions() == regions([], []) == []
    assert regions("0,0,801,601") == [Region((0, 0, 1200, 1600), ())]


@pytest.mark.parametrize(
    ("area", "columns", "cause"),
    [
        ("1,2,3", None, "expected four numbers"),
        ("", None, "expected four numbers"),
        (5, None, "expected four numbers"),
        ("1,2,3,nan", None, "expected numbers"),
        (object(), None, "expected numbers"),
        ("400,30,100,300", None, "inside out, read as TOP,LEFT,BOTTOM,RIGHT$"),
        ("30,700,300,400", None, "write camelot:30,700,300,400"),
        (
            "0,0,400,700",
            None,
            "a.pdf, page 3: area 0,0,400,700 .* outside the page, which is 600 points wide and 800 high",
        ),
        ("801,0,805,100", None, "outside the page"),
        ("%-5,0,50,50", None, "outside the page"),
        ("0.1,0.1,0.9,0.9", None, "under two pixels"),
        (None, "100,900", "a.pdf, page 3: columns 100,900 reach outside the page"),
        ("0,300,400,600", "50,100", "lie outside the area"),
        ("0,0,9,9", ["1", "2"], "2 lists for 1 area"),
    ],
)
def test_what_cannot_be_meant_is_refused_by_name(area, columns, cause):
    with pytest.raises(oghf.InputError, match=cause):
        regions(area, columns)


def test_extract_measures_a_pdf_in_points(fake_stages, typed_pdf):
    with pytest.raises(oghf.InputError, match=r"page 1: area 0,0,300,288 .* 288 points wide and 216 high"):
        oghf.extract(typed_pdf(""), area=(0, 0, 300, 288))
