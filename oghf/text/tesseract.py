"""Tesseract as a text engine, for the scripts that the default one cannot read."""

import io
import os
import shutil
import subprocess
import tempfile
import unicodedata
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import cv2
from PIL import Image as Pillow

from oghf.arrays import Image
from oghf.errors import InputError
from oghf.text.engine import Reading, TextEngine
from oghf.text.languages import is_known, model_names

HEIGHT, MARGIN = 48, 12  # pixels
_WIDEST = 30_000  # Tesseract refuses a picture of 32,768 pixels a side
_LINES_A_CALL = 500
_ONE_LINE, _RAW_LINE = "7", "13"  # its page segmentation modes
_SETTINGS = ["tessedit_create_txt=1", "tessedit_create_tsv=1", "tessedit_do_invert=0"]
_UNSPACED = ("chi", "jpn", "khm", "kor", "lao", "mya", "tha")
_SURE = 0.8
_ONLY_LATIN = frozenset("DFGJLQRSUVWdfgjqstz")  # unlike any letter of Cyrillic or Greek print
_MODERN_GREEK = {0x313: None, 0x314: None, 0x1FBF: None, 0x1FFE: None, 0xB5: "μ"}
_NO_DIRECTION_MARKS = dict.fromkeys([0x200E, 0x200F, *range(0x202A, 0x202F)])


def check_language(lang: str | None) -> None:
    """Raise `InputError`, saying what to install, unless `lang` can be read here. No model is loaded."""
    if lang is not None:
        _models(lang)


def engine_for(lang: str | None) -> TextEngine:
    from oghf.text.rapid import default_engine

    if lang is None:
        return default_engine()
    tesseract = TesseractEngine(lang)
    return _Pair(tesseract, default_engine())


class TesseractEngine:
    def __init__(self, lang: str) -> None:
        self._program, self._models = _models(lang)

    def read(self, lines: Sequence[Image], alphabet: str = "") -> list[Reading]:
        pages = {index: _page(line) for index, line in enumerate(lines) if _has_ink(line)}  # it finds text in a blank
        readings = dict(zip(pages, self._read(list(pages.values()), _ONE_LINE, alphabet), strict=True))
        # Its search for a line's baseline fails on a few characters, which it reads well without that search.
        again = [index for index, reading in readings.items() if reading.score < _SURE]
        for index, reading in zip(again, self._read([pages[i] for i in again], _RAW_LINE, alphabet), strict=True):
            readings[index] = max(readings[index], reading, key=lambda reading: reading.score)
        return [readings.get(index, Reading("", 0.0)) for index in range(len(lines))]

    def _read(self, pages: list[Pillow.Image], mode: str, alphabet: str) -> list[Reading]:
        # Settings, not Tesseract's files of them, which a folder of the user's own models may lack.
        settings = _SETTINGS + [f"tessedit_char_whitelist={alphabet}"] * bool(alphabet)
        if any(model.startswith(_UNSPACED) for model in self._models):  # or each syllable is a word; it spoils Arabic
            settings.append("preserve_interword_spaces=1")
        options = ["-l", "+".join(self._models), "--psm", mode, *(word for each in settings for word in ("-c", each))]
        readings: list[Reading] = []
        for start in range(0, len(pages), _LINES_A_CALL):
            batch, file = pages[start : start + _LINES_A_CALL], io.BytesIO()
            batch[0].save(file, "TIFF", save_all=True, append_images=batch[1:], dpi=(300, 300))
            with tempfile.TemporaryDirectory() as folder:
                _run(self._program, ["stdin", str(Path(folder, "lines")), *options], file.getvalue())
                text, table = (Path(folder, f"lines.{kind}").read_text("utf-8", "replace") for kind in ("txt", "tsv"))
            texts = text.split("\f")
            if len(texts) < len(batch):
                raise InputError(f"{self._program}: read {len(texts)} of {len(batch)} lines; is it built with TIFF?")
            readings += map(Reading, map(self._spelled, texts), _scores(table, len(batch)))
        return readings

    def _spelled(self, text: str) -> str:
        """Replace what its models habitually write for a letter with the letter itself."""
        text = " ".join(text.translate(_NO_DIRECTION_MARKS).split()).replace("\u0e4d\u0e32", "\u0e33")
        if "ell" in self._models and "grc" not in self._models:  # modern Greek has no breathings
            text = unicodedata.normalize("NFD", text).translate(_MODERN_GREEK)
        return unicodedata.normalize("NFC", text)


class _Pair:
    """Tables in any script hold numbers and Latin codes, which the default engine reads better."""

    def __init__(self, tesseract: TextEngine, default: TextEngine) -> None:
        self._engines = tesseract, default

    def read(self, lines: Sequence[Image], alphabet: str = "") -> list[Reading]:
        return list(map(_better, *(engine.read(lines, alphabet) for engine in self._engines)))


def _better(own: Reading, default: Reading) -> Reading:
    """Choose between Tesseract's reading and that of the default engine, which takes other letters for Latin ones."""
    if own.text.split() == default.text.split():
        return Reading(own.text, max(own.score, default.score))
    foreign = sum(character.isalnum() and ord(character) >= 0x370 for character in own.text)
    if not foreign:  # Latin letters that the default engine lacks, as in Vietnamese, show in a longer text
        lacking = not own.text.isascii() and own.score >= _SURE and len(own.text) > len(default.text)
        return default if default.score >= min(own.score, _SURE) and not lacking else own
    # The default engine leaves out letters that it does not know, and is no less sure of the rest.
    fewer = len(own.text.replace(" ", "")) - len(default.text.replace(" ", ""))
    only_latin = not _ONLY_LATIN.isdisjoint(default.text) and default.score > 0.985
    if only_latin and fewer == 2 and len(own.text.split()) == len(default.text.split()):
        return Reading(default.text, min(default.score, 0.9 * _SURE))
    if default.score < 0.95 or fewer > 1:
        return own
    digits, letters = (sum(map(test, default.text)) for test in (str.isdigit, str.isalpha))
    return default if only_latin or own.score < (_SURE if digits > letters else 0.5) else own


def _models(lang: str) -> tuple[str, tuple[str, ...]]:
    """Return the program's path, and the names of its models for `lang`."""
    program = shutil.which("tesseract")
    installed = _installed(program, os.environ.get("TESSDATA_PREFIX")) if program else frozenset()
    names = model_names(lang, installed)
    missing = [name for name in names if name not in installed]
    if program and not missing:
        return program, names
    packages = " ".join(f"tesseract-ocr-{name.lower().replace('_', '-').replace('/', '-')}" for name in missing)
    if not program:
        raise InputError(
            f"reading {lang!r} needs the Tesseract program: install it with `apt install tesseract-ocr {packages}`, "
            "`brew install tesseract-lang` or `conda install -c conda-forge tesseract`"
        )
    hint = "" if all(map(is_known, missing)) else "check the language's code, and "
    raise InputError(
        f"Tesseract has no model for {' or '.join(map(repr, missing))}: {hint}install it with "
        f"`apt install {packages}`, or put {missing[0]}.traineddata in Tesseract's tessdata folder"
    )


@cache
def _installed(program: str, _folder: str | None) -> frozenset[str]:
    return frozenset(_run(program, ["--list-langs"]).splitlines()[1:]) - {"osd"}


def _run(program: str, arguments: list[str], given: bytes = b"") -> str:
    environment = os.environ | {"OMP_THREAD_LIMIT": "1"}  # its threads only slow it down on single lines
    try:
        done = subprocess.run([program, *arguments], input=given, capture_output=True, env=environment)
    except OSError as error:
        raise InputError(f"{program}: cannot be run ({error.strerror})") from error
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"{program}: failed with status {done.returncode}: {said}")
    return done.stdout.decode(errors="replace")


def _page(line: Image) -> Pillow.Image:
    grey = cv2.cvtColor(line, cv2.COLOR_RGB2GRAY)
    width = min(max(round(grey.shape[1] * HEIGHT / len(grey)), 1), _WIDEST)
    grey = cv2.resize(grey, (width, HEIGHT), interpolation=cv2.INTER_AREA if len(grey) > HEIGHT else cv2.INTER_CUBIC)
    return Pillow.fromarray(cv2.copyMakeBorder(grey, MARGIN, MARGIN, MARGIN, MARGIN, cv2.BORDER_CONSTANT, value=255))


def _has_ink(line: Image) -> bool:
    return bool(line.min() < 160)


def _scores(table: str, count: int) -> list[float]:
    """From Tesseract's TSV: for each page, the mean of its words' mean confidence and their least."""
    pages: list[list[float]] = [[] for _ in range(count)]
    for row in table.split("\n"):
        fields = row.split("\t")
        if len(fields) == 12 and fields[0] == "5" and fields[11].strip():
            pages[int(fields[1]) - 1].append(max(float(fields[10]), 0) / 100)
    return [(sum(words) / len(words) + min(words)) / 2 if words else 0.0 for words in pages]
