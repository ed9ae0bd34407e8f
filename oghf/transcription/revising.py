"""Revises the first readings of lines, in the light of other views, their shapes, their columns and their page."""

import re
import string
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from oghf.document import SURE_TEXT
from oghf.text.engine import Reading
from oghf.transcription.column_kinds import DIGIT, LETTER, NUMBER, Kind
from oghf.transcription.glyphs import Glyph
from oghf.transcription.insets import joined_parts, parts_of
from oghf.transcription.lines import SECOND_VIEW, THIRD_VIEW, Line, Recogniser
from oghf.transcription.marks import UNTICKED, shows_a_point, stands_out

# Scores of the engine.
CERTAIN = 0.98  # a second reading would add nothing
SURE = 0.9
DIRT = 0.55  # faint ink that reads less surely is no text
FITTING = 0.2  # of the best reading's score: enough for another that is of its column's kind

GUESSED = 0.9 * SURE_TEXT  # the highest score of a reading that the engine did not choose freely
FOREIGN = 0.3  # and of a line in a script that it cannot read

SLIVER = 0.25  # of its height: the width of a line that may be the remains of a rule

_STROKES = "_-—|/\\.,'`~ "  # as which the remains of a rule are read
_LATIN = string.ascii_letters + string.digits + string.punctuation + " €£"
_POINT = re.compile("(?<=[0-9])[.,](?= ?[0-9])")
# One mark for both thousands and decimals, or a gap in place of the decimal mark.
_NO_NUMBER = re.compile(r"\D*\d{1,3}([.,])(\d{3}\1)+\d\d\D*|\d+ \d\d")
_CHINESE = re.compile("[\u3040-\u9fff]")
_NO_TEXT = re.compile(r"(?: ?[.·…]){4,} ?|^\| ?(?=.)|(?<=.) ?\|$")  # leaders, and a rule at either end


@dataclass(eq=False)
class Read:
    """What is known of one line so far."""

    line: Line
    glyphs: list[Glyph]
    reading: Reading
    by_shape: bool = False
    views: list[Reading] = field(default_factory=list)  # the engine's free readings of all of it
    kind: Kind | None = None
    most: float = 1.0  # that its score may be

    @property
    def misfit(self) -> bool:
        return self.kind is not None and not self.kind.fits(self.reading.text)

    def support(self, reading: Reading) -> float:
        """The weight of the views that say the same, spaces aside. One sure view outweighs two unsure ones."""
        return sum(view.score**4 for view in self.views if view.text.replace(" ", "") == reading.text.replace(" ", ""))

    @property
    def disputed(self) -> bool:
        return len({view.text.replace(" ", "") for view in self.views}) > 1


def tidied(reading: Reading) -> Reading:
    return Reading(_NO_TEXT.sub(" ", reading.text).strip().replace("□", UNTICKED), reading.score)


def read_again(reads: Sequence[Read], recogniser: Recogniser) -> None:
    unsure = [read for read in reads if read.reading.score < CERTAIN or is_odd(read)]
    _add_views(unsure, recogniser.again([read.line for read in unsure], SECOND_VIEW))
    disputed = [read for read in unsure if read.disputed]
    _add_views(disputed, recogniser.again([read.line for read in disputed], THIRD_VIEW))
    # The engine often loses a decimal point, and hardly ever makes one up, so one view that shows it is enough.
    unpointed = [read for read in unsure if read.kind and all(read.kind.pointed(view.text) for view in read.views)]
    _add_views(unpointed, recogniser.read([read.line.ink for read in unpointed]))
    for read in unsure:
        for view in read.views[1:]:
            if _is_better(view, read):
                read.reading = view


def _add_views(reads: Sequence[Read], readings: Sequence[Reading]) -> None:
    for read, reading in zip(reads, readings, strict=True):
        read.views.append(tidied(reading))


def _is_better(view: Reading, read: Read) -> bool:
    chosen, kind = read.reading, read.kind
    (ours, points), (theirs, chosen_points) = (_POINT.subn("", each.text) for each in (view, chosen))
    if ours.replace(" ", "") == theirs.replace(" ", "") and bool(points) != bool(chosen_points):
        return points > chosen_points
    if kind and kind.fits(view.text) != kind.fits(chosen.text):
        return view.score > 0.6 * chosen.score if kind.fits(view.text) else 0.6 * view.score > chosen.score
    if bool(_CHINESE.search(view.text)) > bool(_CHINESE.search(chosen.text)):  # a stretched + is a Chinese ten
        return False
    return read.support(view) > read.support(chosen)


def is_odd(read: Read) -> bool:
    """Nearly of its column's kind. A word among numbers is not odd, nor is 12 among digits."""
    text = read.reading.text
    nearly = 2 * sum(map(str.isdigit, text)) >= len(text) or len(text) == 1
    return read.misfit and nearly and not (read.kind is DIGIT and text.isdecimal())


def read_insets(reads: Sequence[Read], recogniser: Recogniser) -> None:
    parted = [(read, parts) for read in reads if (parts := parts_of(read.line.ink, read.glyphs, read.reading.text))]
    pictures = [[part.picture for part in parts if part.picture is not None] for _, parts in parted]
    readings = iter(recogniser.read([picture for some in pictures for picture in some]))
    for (read, parts), some in zip(parted, pictures, strict=True):
        joined = joined_parts(parts, [next(readings) for _ in some], read.reading)
        if joined is not read.reading:
            read.reading, read.views, read.kind = joined, [joined], None


def fit_to_kinds(reads: Sequence[Read], recogniser: Recogniser) -> None:
    again = defaultdict(list)
    for read in reads:
        if _NO_NUMBER.fullmatch(read.reading.text):
            read.most = GUESSED
        if read.kind is None or not read.misfit:
            continue
        text, score = read.reading
        guess = read.kind.of_lookalike(text)
        if score < CERTAIN or " " in text:
            guess = read.kind.repunctuated(guess)
        if (
            read.kind.firm
            and min(view.score for view in read.views) < CERTAIN
            and shows_a_point(read.line.ink, read.glyphs)
        ):
            guess = read.kind.pointed(guess) or guess
        if guess != text or (read.kind.firm and read.kind.pointed(text)):  # a lost point is the costliest error
            read.reading, read.most = Reading(guess, score), GUESSED
        elif score < SURE:
            again[read.kind.alphabet].append(read)
    for alphabet, some in again.items():
        for read, forced in zip(some, recogniser.first([read.line for read in some], alphabet), strict=True):
            free = read.reading
            if read.kind in (DIGIT, LETTER):  # a blot that is as dark as the print is one, however badly it reads
                fitting = read.kind.fits(forced.text) and not (len(free.text) > 1 and free.text.isdecimal())
                fitting &= forced.score > FITTING * free.score or (not read.line.faint and free.score < DIRT)
            else:
                fitting = NUMBER.fits(forced.text) and len(forced.text) >= len(free.text.replace(" ", ""))
                fitting &= forced.score > FITTING * free.score
            if fitting and forced.text != free.text:
                read.reading, read.most = forced, GUESSED


def drop_stray_chinese(reads: Sequence[Read], typed: Sequence[str], recogniser: Recogniser) -> None:
    """Among thousands of characters, some are like any speck. `typed` are the page's own words."""
    sure = [read.reading.text for read in reads if read.reading.score >= SURE and not read.line.faint]
    if any(map(_CHINESE.search, [*sure, *typed])):
        return
    strays = [read for read in reads if len(_CHINESE.findall(read.reading.text)) == 1]
    for read, latin in zip(strays, recogniser.first([read.line for read in strays], _LATIN), strict=True):
        without = Reading(_CHINESE.sub("", read.reading.text).strip(), 0.0)
        likely = latin.score > FITTING * read.reading.score and not _CHINESE.search(latin.text)
        read.reading, read.most = latin if likely else without, GUESSED


def is_dirt(read: Read, cell: Sequence[Read]) -> bool:
    (text, score), (left, top, right, bottom), faint = read.reading, read.line.box, read.line.faint
    beside_text = any(other is not read and other.reading.text and not other.by_shape for other in cell)
    if read.by_shape:
        doubtful = beside_text or text == "." or not stands_out(read.line.ink, read.glyphs)
        return not text or (faint and doubtful) or (text == "." and (len(cell) > 1 or read.kind is DIGIT))
    if read.most == FOREIGN:
        return False
    if read.line.intruding and len(text) < 2 and (score < SURE or read.misfit or read.kind is None):
        return True
    if faint:
        return score < (SURE if beside_text or read.misfit else DIRT)
    of_a_rule = (bool(text) and not text.strip(_STROKES)) or right - left < SLIVER * (bottom - top)
    return beside_text and of_a_rule and score < GUESSED
