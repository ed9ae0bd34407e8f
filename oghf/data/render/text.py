"""Writes filler text fast: each font draws one long strip of words once, and lines are slices of it."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from zlib import crc32

import cv2
import numpy as np
from numpy.random import Generator
from PIL import Image as Pillow
from PIL import ImageDraw

from oghf.arrays import Array, Image
from oghf.data.render.fonts import fonts, load_font
from oghf.data.render.paint import Box, Colour, blend

STRIP_SIZE = 28  # font size of the strips, in pixels
LINE_HEIGHT = 1.25  # in font sizes
_LETTERS = list("eeeeettttaaaooiiinnnsssrrhhllldcumfpgwybvkxjqz")
_HANZI = list(
    "一二三四五十日月田目口回国品量表格名称数合計金額年号中工王土山川上下大小人民生学校成分果水用化出入公司地址"
    "内容方法重面画言信息安全道路交通理管部位置本平均高低正常注意事其他性能力白百千万元血液温度食物油"
)
_SIGNS = "- -- \u2014 \u2014\u2014 / + x | [] ___ ------ I 1 = ... N/A (%)".split()  # noqa: SIM905
_BRACKETS = (
    "({})",
    "({})",
    "({}",
    "{})",
    "[{}]",
    "{}/",
    "{},",
    "J{}",
    "{}|",
    "{}j",
)  # tall strokes, which are no rules


def _token(rng: Generator, script: str) -> str:
    if script == "digits":
        return str(rng.integers(1, 10))
    if script == "signs":
        return str(rng.choice(_SIGNS))
    if script == "chinese":
        return "".join(rng.choice(_HANZI, rng.integers(1, 4)))
    if script == "numbers":
        number = f"{10 ** rng.uniform(-1, 4.5):{rng.choice(['', ','])}.{rng.integers(4)}f}"
        return str(rng.choice(["{}", "{}", "{}", "{}", "-{}", "{}%", "({})", "${}", "[{}]"])).format(number)
    if script == "shares":
        return f"{rng.integers(10, 1000)} " + str(rng.choice(["({:.1f}%)", "({:.0f})", "[{:.1f}]"])).format(
            rng.uniform(10, 99)
        )
    word = "".join(rng.choice(_LETTERS, rng.integers(2, 10)))
    word = [word, word, word, word.title(), word.title(), word.upper()][rng.integers(6)]
    if script == "capitals":
        word = word.upper()
    return str(rng.choice(_BRACKETS)).format(word) if rng.random() < 0.25 else word


@lru_cache(maxsize=2048)
def _strip(path: Path, script: str) -> tuple[Array, Array]:
    """Return the strip's coverage (uint8), and each word's left and right x, as (words, 2)."""
    rng, font = np.random.default_rng(crc32(f"{path.name}{script}".encode())), load_font(path, STRIP_SIZE)
    words = [_token(rng, script) for _ in range(16 if script in ("digits", "signs") else 48)]
    widths = np.array([max(font.getlength(word), 2) for word in words])
    gap = 0 if script == "chinese" else STRIP_SIZE * 0.3
    rights = np.cumsum(widths + gap)
    picture = Pillow.new("L", (int(rights[-1]) + 4, int(STRIP_SIZE * LINE_HEIGHT)))
    draw = ImageDraw.Draw(picture)
    for word, left in zip(words, rights - widths, strict=True):
        draw.text((left, STRIP_SIZE * 0.97), word, 255, font, anchor="ls")
    return np.asarray(picture), np.stack([rights - widths, rights], axis=1)


@dataclass
class Pen:
    """One font and script at one size."""

    coverage: Array  # (line height, strip length) float32
    lefts: Array
    rights: Array

    @property
    def height(self) -> int:
        return len(self.coverage)

    def line(self, rng: Generator, width: float, most_words: int = 99) -> Array:
        """Return whole words that fit `width`, or one word squeezed into it."""
        last_start = np.searchsorted(self.lefts, self.rights[-1] - width) if most_words > 1 else len(self.lefts)
        first = rng.integers(max(last_start, 1))
        fitting = np.searchsorted(self.rights, self.lefts[first] + width, side="right") - 1
        last = max(first, min(fitting, first + most_words - 1))
        words = self.coverage[:, self.lefts[first] : self.rights[last] + 1]
        return words if words.shape[1] <= width else words[:, : max(int(width), 1)]


def random_font(rng: Generator, chinese: bool) -> Path:
    choices = fonts(chinese) or fonts(False)
    return choices[rng.integers(len(choices))]


def make_pen(font: Path, script: str, size: float, stretch: float = 1.0, bold: bool = False) -> Pen:
    strip, words = _strip(font, script)
    scale = max(size, 3) / STRIP_SIZE
    shape = (round(strip.shape[1] * scale * stretch), round(strip.shape[0] * scale))
    if bold:
        strip = cv2.dilate(strip, np.ones((2, 3), np.uint8))
    if scale < 0.5:
        strip = cv2.pyrDown(strip)
    coverage = cv2.resize(strip, shape).astype(np.float32) / 255
    edges = np.minimum(words * scale * stretch, shape[0] - 1).astype(int)
    return Pen(np.minimum(coverage * (1.25 if scale < 0.5 else 1), 1), edges[:, 0], edges[:, 1])


def write_prose(rng: Generator, canvas: Image, box: Box, pen: Pen, colour: Colour) -> None:
    left, top, right, bottom = box
    step = max(int(pen.height * rng.uniform(0.9, 1.5)), 1)
    layer = np.zeros((bottom - top, right - left), np.float32)
    for y in range(0, len(layer) - pen.height + 1, step):
        line = pen.line(rng, (right - left) * (rng.uniform(0.2, 1) if rng.random() < 0.2 else 1))
        layer[y : y + pen.height, : line.shape[1]] = line
    blend(canvas, layer, left, top, colour)
