import numpy as np
import pytest

from oghf.text import rapid
from oghf.text.models import open_pp_ocr


@pytest.fixture
def line(printed):
    return lambda text: printed([[text]], width=24 + 11 * len(text))[0][23:47, 24:-24]


def test_no_lines():
    assert rapid.default_engine().read([]) == []


def test_readings_keep_the_order_of_lines_of_any_width(line):
    texts = ["a much longer line of text", "25", "Total", "96"]
    readings = rapid.default_engine().read([line(text) for text in texts])
    assert [reading.text for reading in readings] == texts
    assert min(reading.score for reading in readings) > 0.9


def test_an_alphabet_forces_its_characters_and_the_score_shows_it(line):
    (free,), (forced,) = (rapid.default_engine().read([line("BOSS")], alphabet) for alphabet in ("", "0123456789"))
    assert free.text == "BOSS"
    assert forced.text.isdigit()
    assert forced.score < 0.5 < free.score


def test_a_reading_depends_on_neither_the_other_lines_nor_the_cores(line, monkeypatch):
    lines, readings = [line("1,204.50"), line("9,876.00") // 3, line("Total")], []
    for cores in (1, 3):
        monkeypatch.setattr(rapid, "usable_cores", lambda cores=cores: cores)
        readings.append(rapid.RapidEngine().read(lines))
    assert readings[0] == readings[1] == [rapid.default_engine().read([each])[0] for each in lines]


def test_8_bits_read_as_32_do(line):
    lines, exact = [line(text) for text in ("1,204.50", "Net total (EUR)", "-0.07%")], rapid.RapidEngine()
    exact._session = open_pp_ocr(rapid.MODEL_FILE)
    ours, theirs = rapid.default_engine().read(lines), exact.read(lines)
    assert ours != theirs
    assert ours == [(text, pytest.approx(score, abs=0.03)) for text, score in theirs]


def test_a_missing_model_says_what_to_install(monkeypatch):
    monkeypatch.setattr(rapid, "MODEL_FILE", "absent.onnx")
    with pytest.raises(ImportError, match="needs rapidocr"):
        rapid.RapidEngine()


@pytest.mark.parametrize(
    ("steps", "chance", "expected"),
    [("7?80", 0.2, "7.80"), ("7?80", 0.05, "780"), ("A?80", 0.2, "A80"), ("1?23.50", 0.2, "123.50")],
)
def test_a_faint_point_is_written_between_digits_that_have_no_other_and_lowers_the_score(steps, chance, expected):
    engine = rapid.default_engine()
    chances = np.zeros((len(steps), len(engine._characters)), np.float32)
    for step, letter in zip(chances, steps, strict=True):
        if letter == "?":
            step[[0, engine._classes["."]]] = 1 - chance, chance
        else:
            step[engine._classes[letter]] = 1
    reading = engine._decode(chances, None)
    assert reading.text == expected
    assert (reading.score < 0.6) == (expected == "7.80")
