"""Reads the pieces of cells, each along its own centre line, and joins them into the cells' texts."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from oghf.arrays import Array, Image
from oghf.geometry.centre_lines import lengths_of, straight_lines
from oghf.io.sources.words import Word
from oghf.text.engine import Reading, TextEngine
from oghf.text.line_pictures import line_picture
from oghf.text.pieces import Pieces
from oghf.transcription.column_kinds import by_column_kind
from oghf.transcription.foreign import foreign_lines
from oghf.transcription.marks import lone_mark
from oghf.transcription.page_words import join_words

DIRT = 0.6  # stray ink that reads less surely is no text
FOREIGN = 0.3  # the highest score of a line in a script that the engine cannot read


class Slot(NamedTuple):
    """A cell or a caption."""

    pieces: Array
    column: tuple[int, int] | None = None  # its table and column, if it holds that column's kind of value


class Texts(NamedTuple):
    readings: list[Reading]  # for each slot
    foreign: bool  # some are in a script that the engine cannot read


def read_slots(
    slots: Sequence[Slot], pieces: Pieces, places: Array, image: Callable[[], Image], engine: Callable[[], TextEngine]
) -> Texts:
    """`places` are the pieces' centres on the straightened page, in heights of text.

    The upright `image` and the `engine` are asked for only if some piece has no words of its own.
    """
    columns = {piece: slot.column for slot in slots for piece in slot.pieces.tolist() if pieces.words[piece] is None}
    read, foreign = _read_pieces(pieces, columns, image(), engine()) if columns else ({}, False)
    return Texts([_joined(slot.pieces, pieces, places, read) for slot in slots], foreign)


def _read_pieces(
    pieces: Pieces, columns: dict[int, tuple[int, int] | None], image: Image, engine: TextEngine
) -> tuple[dict[int, Reading], bool]:
    pictures = {piece: _picture(pieces, piece, image) for piece in columns}
    marks = {piece: mark for piece, picture in pictures.items() if (mark := lone_mark(picture)) is not None}
    lines = [piece for piece in pictures if piece not in marks]
    read = dict(zip(lines, _recognised(engine, [pictures[piece] for piece in lines]), strict=True))
    sideways = [piece for piece in lines if pieces.sideways[piece]]
    for piece, downwards in zip(
        sideways, _recognised(engine, [np.rot90(pictures[each], 2) for each in sideways]), strict=True
    ):
        read[piece] = max(read[piece], downwards, key=lambda reading: reading.score)
    foreign = foreign_lines(list(read.values()), [pictures[piece].shape[1] / len(pictures[piece]) for piece in read])
    for piece in np.array(lines, int)[foreign].tolist():
        read[piece] = read[piece]._replace(score=min(read[piece].score, FOREIGN))
    if not foreign.any():
        read |= by_column_kind(
            read, columns, lambda some, alphabet: _recognised(engine, [pictures[p] for p in some], alphabet)
        )
    read |= marks
    return {p: reading for p, reading in read.items() if not pieces.stray[p] or reading.score >= DIRT}, bool(
        foreign.any()
    )


def _picture(pieces: Pieces, piece: int, image: Image) -> Image:
    line, height = pieces.lines[piece], pieces.heights[piece]
    if not pieces.sideways[piece]:
        return line_picture(image, line, height, bool(pieces.light[piece]))
    x, y = line[-1] - line[0]
    upwards = np.array([y, -x]) / np.hypot(x, y) * height / 2
    return line_picture(
        image, straight_lines(line.mean(axis=0) - upwards, line.mean(axis=0) + upwards)[0], np.hypot(x, y)
    )


def _recognised(engine: TextEngine, pictures: Sequence[Image], alphabet: str = "") -> list[Reading]:
    """Screenshots repeat lines to the pixel, and each is read once."""
    keys = [picture[..., 0].tobytes() for picture in pictures]
    different = {key: np.ascontiguousarray(picture) for key, picture in zip(keys, pictures, strict=True)}
    read = dict(zip(different, engine.read(list(different.values()), alphabet) if different else [], strict=True))
    return [read[key] for key in keys]


def _joined(own: Array, pieces: Pieces, places: Array, read: dict[int, Reading]) -> Reading:
    typed = any(words is not None for words in pieces.words[own])
    words: list[Word] = []
    for piece in own.tolist():
        if pieces.words[piece] is not None:
            words += pieces.words[piece]
        elif piece in read and read[piece].text:
            centre = pieces.centres[piece] if typed else places[piece] * pieces.unit
            half = np.array([lengths_of(pieces.lines[[piece]])[0], pieces.heights[piece]]) / 2
            words.append(Word(read[piece].text, (*(centre - half), *(centre + half)), 3 * int(pieces.sideways[piece])))
    scores = [read[piece].score for piece in own.tolist() if piece in read]
    return Reading(join_words(words) if words else "", min(scores, default=1.0))
