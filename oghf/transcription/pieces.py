"""Makes lines of a cell's text pieces, each along its own centre line."""

from collections.abc import Callable

import numpy as np

from oghf.arrays import Array, Image, Points
from oghf.geometry.centre_lines import POINTS, lengths_of, points_along, straight_lines
from oghf.text.line_pictures import line_ink, line_photo
from oghf.text.pieces import Pieces
from oghf.transcription.column_kinds import Column
from oghf.transcription.lines import Line
from oghf.transcription.slots import Slot

# In heights of the text: pieces that follow so closely are one line, and what parted them may be a faint point.
NEAR, ASIDE = 0.9, 0.33


def slot_of(
    own: Array, pieces: Pieces, places: Array, image: Callable[[], Image], column: Column | None = None
) -> Slot:
    """`places` are the pieces' centres on the straightened page, in heights of text.

    The upright `image` is asked for only if some piece has no words of its own.
    """
    words = [word for some in pieces.words[own] if some is not None for word in some]
    unread = [piece for piece in own.tolist() if pieces.words[piece] is None]
    if not unread:
        return Slot(words=words, column=column)
    centres = pieces.centres if words else places * pieces.unit
    lines = [_line(run, pieces, centres, image()) for run in _runs(unread, pieces)]
    slot = Slot(lines, words, column)
    if any(line.turns for line in lines):
        slot.others.append(lambda: [_upside_down(line) if line.turns else line for line in lines])
    return slot


def _runs(own: list[int], pieces: Pieces) -> list[list[int]]:
    runs: list[list[int]] = []
    for piece in sorted(own, key=lambda piece: pieces.lines[piece, 0, 0]):
        if run := next((run for run in runs if _follows(piece, run[-1], pieces)), None):
            run.append(piece)
        else:
            runs.append([piece])
    return runs


def _follows(piece: int, last: int, pieces: Pieces) -> bool:
    pair = [last, piece]
    if pieces.sideways[pair].any() or pieces.light[last] != pieces.light[piece]:
        return False
    x, y = (pieces.lines[pair, -1] - pieces.lines[pair, 0]).sum(axis=0)
    step = (pieces.lines[piece, 0] - pieces.lines[last, -1]) / max(np.hypot(x, y) * pieces.heights[pair].max(), 1e-6)
    return bool(-ASIDE < step @ (x, y) < NEAR and abs(step @ (-y, x)) < ASIDE)


def _line(run: list[int], pieces: Pieces, centres: Points, image: Image) -> Line:
    lengths = lengths_of(pieces.lines[run])
    main = run[int(lengths.argmax())]
    line, height = _through(run, main, pieces), float(pieces.heights[main])
    low, high = (centres[run, 0] - lengths / 2).min(), (centres[run, 0] + lengths / 2).max()
    box = (low, centres[main, 1] - height / 2, high, centres[main, 1] + height / 2)
    if sideways := bool(pieces.sideways[main]):
        x, y = line[-1] - line[0]
        upwards = np.array([y, -x]) / np.hypot(x, y) * height / 2
        line, height = straight_lines(line.mean(axis=0) - upwards, line.mean(axis=0) + upwards)[0], np.hypot(x, y)
    photo = line_photo(image, line, height, None if sideways else bool(pieces.light[main]))
    return Line(line_ink(photo), photo, box, 3 * sideways, bool(pieces.stray[run].all()))


def _through(run: list[int], main: int, pieces: Pieces) -> Points:
    """Return one centre line for several pieces. A short one, such as a comma, does not show the line's middle."""
    if len(run) == 1:
        return pieces.lines[main]
    lines = pieces.lines[run]
    long = (lengths_of(lines) > pieces.heights[main]) | (np.array(run) == main)
    path = np.concatenate(lines[long, 1:-1])
    chord = (path[-1] - path[0]) / max(np.linalg.norm(path[-1] - path[0]), 1e-6)
    start, stop = (lines[0, 0] - path[0]) @ chord, lengths_of(path[None])[0] + (lines[-1, -1] - path[-1]) @ chord
    return points_along(path, np.linspace(start, stop, POINTS))


def _upside_down(line: Line) -> Line:
    return line._replace(ink=np.rot90(line.ink, 2).copy(), photo=np.rot90(line.photo, 2).copy(), turns=1)
