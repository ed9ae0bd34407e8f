"""Pictures among a PDF's own text: a table is read, and a figure is not even looked into."""

import textwrap

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import oghf
from oghf.text.detector import TextDetector
from tests.drawing import draw_table, paper

PROSE = textwrap.fill("The committee met in March and agreed on the budget for the coming year. " * 6, 95)


def page_with(picture, path):
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        page = Figure(figsize=(8.27, 11.69))
        for top in (0.92, 0.5):
            page.text(0.1, top, PROSE, va="top")
        axes = page.add_axes((0.15, 0.55, 0.7, 0.25))
        axes.imshow(picture, interpolation="none")
        axes.set_axis_off()
        page.savefig(path)
    return path


def chart():
    figure = Figure(figsize=(8, 4))
    axes = figure.subplots()
    axes.bar(list("ABCDEF"), [3, 7, 5, 9, 4, 6])
    axes.grid()
    FigureCanvasAgg(figure).draw()
    return np.asarray(figure.canvas.buffer_rgba())[..., :3]


def test_a_picture_of_a_table_is_read(tmp_path):
    picture = paper(800, 320)
    draw_table(picture, range(20, 781, 190), range(20, 301, 40))
    assert [table.shape for table in oghf.extract(page_with(picture, tmp_path / "a.pdf"), ocr=False).tables] == [(7, 4)]


@pytest.mark.parametrize("area", [None, (160, 80, 390, 520)])
def test_a_chart_is_looked_into_only_when_an_area_asks_for_it(tmp_path, monkeypatch, area):
    looks, find = [], TextDetector.find
    monkeypatch.setattr(TextDetector, "find", lambda *given: looks.append(1) or find(*given))
    tables = oghf.extract(page_with(chart(), tmp_path / "a.pdf"), ocr=False, area=area).tables
    assert bool(looks) == bool(area)
    assert area or not tables
