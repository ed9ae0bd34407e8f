"""Reads doubtful cells again, in the light of the rest of the table."""

import re
from collections import defaultdict

import numpy as np

from oghf.document import SURE_TEXT, Table
from oghf.text.engine import Reading, TextEngine
from oghf.transcription.ink import Ink
from oghf.transcription.recognise import recognise

DIGITS = "0123456789"
NUMERALS = DIGITS + ".,-+%()$€£/: "
SURE = 0.9
MAJORITY = 0.75
FEWEST = 3  # sure cells, for a column to have a kind
FEWEST_IN_PUZZLE = 8
FAINT = 0.55  # of the table's usual ink
GUESSED = 0.9 * SURE_TEXT  # the highest score of a reading that the engine did not choose freely

_NUMBER = re.compile(rf"(?=.*[0-9])[{re.escape(NUMERALS)}\n]+", re.DOTALL)
_DIGIT = re.compile("[0-9]")
_CHINESE = re.compile("[\u3040-\u9fff]")
_ROUND_OR_STRAIGHT = {"O": "0", "o": "0", "〇": "0", "l": "1", "|": "1"}


def second_look(
    table: Table, readings: dict[int, Reading], inks: dict[int, Ink], height: float, engine: TextEngine
) -> dict[int, Reading]:
    """Return better readings for some of the cells that have `inks`. `height` is a usual line's."""
    sure = {index: text for index, (text, score) in readings.items() if score >= SURE and text}
    unsure = {index: ink for index, ink in inks.items() if readings[index].score < SURE}
    if len(sure) >= FEWEST_IN_PUZZLE and _mostly(_DIGIT, list(sure.values()), SURE) and _is_square(table):
        better = _as_digits(inks, readings, height, engine)
    else:
        better = _as_numbers(table, readings, sure, inks, height, engine)
        better |= _on_their_sides(unsure, readings, height, engine)
    chinese = any(_CHINESE.search(text) for text in sure.values())
    for index, ink in unsure.items():  # a stain, or print from the back of the sheet
        text, score = better.get(index, readings[index])
        if ink.strength < FAINT and (score < 0.5 or (not chinese and _CHINESE.search(text))):
            better[index] = _blank(ink)
    return better


def _mostly(pattern: re.Pattern[str], texts: list[str], share: float) -> bool:
    return sum(bool(pattern.fullmatch(text)) for text in texts) >= share * len(texts)


def _is_square(table: Table) -> bool:
    return table.shape[0] == table.shape[1] and len(table.cells) == table.shape[0] ** 2


def _as_digits(
    inks: dict[int, Ink], first: dict[int, Reading], height: float, engine: TextEngine
) -> dict[int, Reading]:
    """In a puzzle, whatever is not plainly something else is one digit or nothing."""
    better, again = {}, {}
    for index, ink in inks.items():
        text, score = first[index]
        (top, left), (bottom, right) = np.sort(np.argwhere(ink.mask), axis=0)[[0, -1]] / ink.mask.shape
        if score < SURE and not (left < 0.65 and right > 0.35 and top < 0.5 < bottom):  # a shadow's tip, or a note
            better[index] = _blank(ink)
        elif not _DIGIT.fullmatch(text) and (score < SURE or ink.strength < FAINT or text in _ROUND_OR_STRAIGHT):
            again[index] = ink
    for index, (text, score) in recognise(again, height, engine, DIGITS).items():
        if inks[index].strength < FAINT and (score < 0.2 or not _DIGIT.fullmatch(text)):
            better[index] = _blank(inks[index])
        elif digits := _DIGIT.findall(text):
            read = _DIGIT.findall(first[index].text)
            better[index] = Reading((read or digits)[0], min(score, GUESSED))
    return better


def _blank(ink: Ink) -> Reading:
    return Reading("", 1 - min(ink.strength, 1) / 2)


def _as_numbers(
    table: Table,
    first: dict[int, Reading],
    sure: dict[int, str],
    inks: dict[int, Ink],
    height: float,
    engine: TextEngine,
) -> dict[int, Reading]:
    """Below the heading of a column of numbers, O is 0 and S1 may be $1."""
    columns = defaultdict(list)
    for index, text in sure.items():
        columns[table.cells[index].col].append(text)
    numeric = {col for col, texts in columns.items() if len(texts) >= FEWEST and _mostly(_NUMBER, texts, MAJORITY)}
    better, again = {}, {}
    for index, ink in inks.items():
        cell, (text, score) = table.cells[index], first[index]
        if cell.row and cell.col in numeric and not _NUMBER.fullmatch(text):
            if text in _ROUND_OR_STRAIGHT:
                better[index] = Reading(_ROUND_OR_STRAIGHT[text], min(score, GUESSED))
            elif score < SURE:
                again[index] = ink
    for index, (text, score) in recognise(again, height, engine, NUMERALS).items():
        if _NUMBER.fullmatch(text) and score > 0.2 * first[index].score and len(text) >= len(first[index].text):
            better[index] = Reading(text, min(score, GUESSED))
    return better


def _on_their_sides(
    inks: dict[int, Ink], first: dict[int, Reading], height: float, engine: TextEngine
) -> dict[int, Reading]:
    """Narrow columns often have headings that read upwards, or downwards."""
    tall = {}
    for index, ink in inks.items():
        rows, columns = (np.ptp(places) for places in np.nonzero(ink.mask))
        if rows > max(2 * height, 1.2 * columns):
            tall[index] = ink
    better = {}
    for turns in (3, 1):
        for index, reading in recognise(
            {index: ink.turned(turns) for index, ink in tall.items()}, height, engine
        ).items():
            if reading.score > max(SURE, first[index].score + 0.05):
                better[index] = reading
                del tall[index]
    return better
