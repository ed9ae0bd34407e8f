import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from oghf import InputError
from oghf.text import tesseract
from oghf.text.engine import Reading
from oghf.text.languages import model_names
from oghf.text.rapid import default_engine
from oghf.text.tesseract import TesseractEngine, check_language, engine_for
from oghf.transcription.foreign import foreign_lines

WORDS = {"ru": ["Наименование", "Цена за штуку", "Москва", "12 кг"], "el": ["Ποσότητα", "Τιμή μονάδας", "Σύνολο"]}
CODES = ["75", "1,250.40", "RD-4782", "2021-03-14"]


def picture(text):
    font = ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"), 32)
    line = Image.new("RGB", (round(font.getlength(text)) + 20, 48), "white")
    ImageDraw.Draw(line).text((10, 35), text, "black", font, "ls")
    return np.array(line)


def needs(lang):
    try:
        check_language(lang)
    except InputError as error:
        pytest.skip(str(error))


@pytest.mark.parametrize("lang", WORDS)
def test_words_numbers_and_codes_are_read(lang):
    needs(lang)
    texts = WORDS[lang] + CODES
    readings = engine_for(lang).read([picture(text) for text in texts])
    assert [reading.text for reading in readings] == texts
    assert np.median([reading.score for reading in readings]) > 0.8


def test_many_lines_take_one_process_and_a_blank_keeps_its_place(monkeypatch):
    needs("ru")
    engine, calls, run = TesseractEngine("ru"), [], tesseract._run
    monkeypatch.setattr(tesseract, "_run", lambda *args: calls.append(args) or run(*args))
    texts = ["", "Москва", "", "Наименование", ""]
    assert [reading.text for reading in engine.read([picture(text) for text in texts])] == texts
    assert (engine.read([]), len(calls)) == ([], 1)


@pytest.mark.parametrize(
    ("lang", "models"),
    [
        ("ru", "rus"),
        ("rus", "rus"),
        ("el-GR", "ell"),
        ("Hebrew", "heb"),
        ("ar+en", "ara eng"),
        ("hi, th,ko", "hin tha kor"),
        ("zh-TW", "chi_tra"),
        ("sr-Latn", "srp_latn"),
        ("aze_cyrl", "aze_cyrl"),
        ("script/Cyrillic", "script/Cyrillic"),
    ],
)
def test_usual_codes_are_understood(lang, models):
    assert model_names(lang) == tuple(models.split())


@pytest.mark.parametrize("lang", ["", "ru+", "../rus", "-l", 7])
def test_what_is_no_code_is_refused(lang):
    with pytest.raises(InputError, match="expected a language's code"):
        check_language(lang)


def test_a_missing_program_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt install tesseract-ocr tesseract-ocr-kor`"):
        engine_for("ko")


@pytest.mark.skipif(not shutil.which("tesseract"), reason="needs Tesseract")
def test_a_missing_language_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("TESSDATA_PREFIX", str(tmp_path))
    with pytest.raises(InputError, match=r"no model for 'chi_sim'.*apt install tesseract-ocr-chi-sim`"):
        engine_for("zh")


@pytest.mark.parametrize(
    ("words", "foreign"),
    [(WORDS["ru"], True), (WORDS["el"], True), (["Größe", "Unit price", "Total", "12 kg"], False)],
)
def test_the_default_engine_shows_which_lines_it_cannot_read(words, foreign):
    lines = [picture(text) for text in words + CODES]
    marked = foreign_lines(default_engine().read(lines), [line.shape[1] / 48 for line in lines])
    assert marked.tolist() == [foreign] * len(words) + [False] * len(CODES)


def test_blur_is_not_taken_for_another_script():
    readings = [Reading("Cmsabiad", 0.4)] * 8 + [Reading("1,250.40", 0.6)] * 4
    assert not foreign_lines(readings, [3.8] * 12).any()
    assert not len(foreign_lines([], []))
