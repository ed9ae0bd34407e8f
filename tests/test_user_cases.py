"""The shipped model, from picture to grid, on drawn cases that users report against other tools."""

import subprocess
import sys

import cv2
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import oghf
from oghf.data.deform import similarity
from oghf.data.warps import Chain, Curl, Wave
from oghf.metrics import figures, score_page
from tests.drawing import bend, draw_table, paper

CASES = {}


def case(draw):
    CASES[draw.__name__] = draw
    return draw


@case
def more_than_300_cells():
    image = paper(1100, 900)
    return image, draw_table(image, range(30, 1071, 65), range(30, 871, 28))


@case
def two_thousand_cells():
    image = paper(2900, 2200)
    return image, draw_table(image, range(50, 2851, 70), range(50, 2151, 42), size=0.6)


@case
def two_tables_20_px_apart():
    image = paper(700, 500)
    upper = draw_table(image, range(50, 651, 150), range(40, 241, 40))
    return image, upper + draw_table(image, range(50, 651, 150), range(260, 461, 40), table=1)


@case
def two_tables_side_by_side():
    image = paper(900, 300)
    left = draw_table(image, range(40, 441, 100), range(40, 241, 40))
    return image, left + draw_table(image, range(460, 861, 100), range(40, 241, 40), table=1)


@case
def no_text():
    image = paper(700, 400)
    return image, draw_table(image, range(50, 651, 120), range(50, 351, 50), text=None)


@case
def thin_header_over_tall_rows():
    image = paper(800, 720)
    return image, draw_table(image, range(40, 761, 180), [40, 60, 210, 360, 510, 660], size=0.45)


@case
def title_1200_px_wide():
    image = paper(1280, 330)
    return image, draw_table(image, range(40, 1241, 150), range(40, 281, 30), spans=[(0, 0, 1, 8)])


@case
def span_of_six_rows():
    image = paper(640, 420)
    return image, draw_table(image, range(40, 601, 140), range(40, 361, 40), spans=[(1, 0, 6, 1)])


@case
def gaps_in_the_rules():
    image = paper(760, 440)
    labels = draw_table(image, range(40, 721, 170), range(40, 401, 60))
    for x, y in [(120, 100), (330, 160), (480, 280), (640, 40), (210, 250), (550, 130), (40, 370), (380, 310)]:
        image[y - 7 : y + 8, x - 7 : x + 8] = 255
    return image, labels


@case
def touching_the_edges():
    image = paper(601, 301)
    return image, draw_table(image, range(0, 601, 150), range(0, 301, 50))


@case
def thin_rows_turned_by_30_degrees():
    image = paper(700, 320)
    labels = draw_table(image, range(30, 671, 160), range(30, 283, 18), size=0.4)
    return bend(image, labels, similarity(1, np.radians(30), (350, 160), (400, 330)), (800, 660))


@case
def small_table_in_12_megapixels():
    image = paper(4000, 3000, 215)
    return image, draw_table(image, range(2900, 3381, 120), range(2100, 2281, 30), thickness=2)


@case
def small_table_beside_a_large_one():
    image = paper(4000, 3000)
    large = draw_table(image, range(200, 3801, 900), range(200, 1801, 400), size=3, thickness=6)
    return image, large + draw_table(image, range(300, 781, 120), range(2500, 2681, 30), thickness=2, table=1)


@case
def grainy_12_megapixels():
    image = paper(3000, 4000, 205)
    labels = draw_table(image, range(400, 2401, 500), range(3000, 3501, 100), size=1.5, thickness=3)
    grain = cv2.resize(np.random.default_rng(0).integers(0, 14, (1333, 1000, 3), np.uint8), (3000, 4000))
    return cv2.add(image, grain), labels


@case
def light_on_dark():
    image, labels = span_of_six_rows()
    return 255 - image, labels


@case
def bent_and_shaded():
    image = paper(900, 560)
    labels = draw_table(image, [70, 260, 400, 540, 680, 820], range(90, 451, 40), [(0, 1, 1, 4), (2, 0, 3, 1)])
    image, labels = bend(image, labels, Chain([Wave(18, 520), Curl(200, 0.3, 50, 0.1, 560)]))
    return (image * np.linspace(0.35, 1, 900)[:, None]).astype(np.uint8), labels


@pytest.mark.parametrize("name", CASES)
def test_the_grid_is_exact(name):
    image, labels = CASES[name]()
    (page,) = oghf.extract(image, ocr=False).pages
    result = figures([score_page(labels, page)])
    assert (result["cell_f1"], result["exact_tables"]) == (100, 100)
    assert result["ap50_95"] > 85


@pytest.mark.parametrize("shape", [(1100, 850), (1, 1), (2, 5000), (5000, 3)])
@pytest.mark.parametrize("grey", [0, 255])
def test_a_blank_page_has_no_table(shape, grey):
    assert oghf.extract(paper(*shape[::-1], grey)).tables == []


def test_a_lone_frame_is_no_table():
    image = paper(600, 400)
    draw_table(image, [50, 550], [50, 350], text=lambda row, col: "A notice in a frame", size=1)
    assert oghf.extract(image).tables == []


def chart(kind):
    figure = Figure(figsize=(7, 4.5))
    axes, values = figure.subplots(), [3, 7, 4, 8, 5, 6]
    if kind == "pie":
        axes.pie(values, labels=list("abcdef"))
    else:
        axes.bar(range(6), values, edgecolor="black") if "bars" in kind else axes.plot(values, marker="o")
        axes.grid("grid" in kind)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


@pytest.mark.parametrize("kind", ["bars", "bars on a grid", "line on a grid", "pie"])
def test_a_chart_is_no_table(kind):
    assert oghf.extract(chart(kind), ocr=False).tables == []


@pytest.mark.parametrize("period", [40, 110])
def test_a_checked_cloth_is_no_table(period):
    stripes = (np.arange(700) % period < period / 2).astype(int)
    colours = np.array([[250, 245, 240], [230, 140, 140], [200, 30, 40]], np.uint8)
    cloth, _ = bend(colours[stripes[:500, None] + stripes], [], Wave(6, 400))
    assert oghf.extract(cloth, ocr=False).tables == []


@pytest.mark.parametrize("turns", range(4))
def test_the_text_of_a_bent_table_comes_out_in_order_whichever_way_up(turns):
    rows = [["Fruit", "Crates", "Price"], ["Apples", "12", "3.50"], ["Pears", "1", "4.25"], ["Plums", "", "7.00"]]
    image = paper(640, 320)
    labels = draw_table(image, [50, 250, 420, 590], range(60, 261, 50), text=lambda r, c: rows[r][c], size=0.8)
    (table,) = oghf.extract(np.rot90(bend(image, labels, Wave(10, 450))[0], -turns)).tables
    assert [cell.text for cell in table.cells] == [text for row in rows for text in row]
    assert table.turns == turns


def test_the_command_runs_without_torch(tmp_path):
    cv2.imwrite(str(tmp_path / "photo.png"), span_of_six_rows()[0])
    program = "import sys, oghf.cli; oghf.cli.main(['extract', 'photo.png']); print('torch' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.strip() == "False"
    assert oghf.Document.load(tmp_path / "results/photo.json").tables[0].shape == (8, 4)


@pytest.mark.parametrize(
    ("name", "cause"), [("m.onnx", "not a readable"), ("m.pt", "(not a readable|refused)"), ("m.h5", ".onnx file")]
)
def test_a_wrong_model_file_is_named(name, cause, tmp_path):
    (tmp_path / name).write_text("not a model")
    with pytest.raises(oghf.InputError, match=f"{name}: .*{cause}"):
        oghf.extract(paper(64, 64), model=tmp_path / name)
