import numpy as np
import pytest

from oghf.geometry.turns import from_upright
from oghf.io.sources.words import Word
from oghf.text.typed import FILLED, phrases_of, typed_pieces, usual_turns

SIZE, NOTHING = (300, 300), np.zeros((0, 4))


def line(*texts, gap=3, top=20, turns=0):
    """Words 30 px long and 12 high."""
    corners = (np.array([[10, top], [40, top + 12]]) + np.array([n * (30 + gap), 0]) for n in range(len(texts)))
    boxes = (np.sort(from_upright(each, turns, SIZE), axis=0).ravel().tolist() for each in corners)
    return [Word(text=text, box=tuple(box), turns=turns) for text, box in zip(texts, boxes, strict=True)]


def texts(words, rules=NOTHING):
    return [" ".join(word.text for word in phrase) for phrase in phrases_of(words, np.array(rules, float))]


@pytest.mark.parametrize("turns", range(4))
def test_a_space_joins_words_and_a_wider_gap_or_a_new_line_parts_them(turns):
    words = line("Net", "annual", "income", turns=turns) + line("Tax", "Fee", gap=9, top=33, turns=turns)
    assert texts(words) == ["Net annual income", "Tax", "Fee"]
    pieces = typed_pieces(phrases_of(words, NOTHING), NOTHING, turns, SIZE)
    assert pieces.lines[0, [0, -1]].tolist() == [[10, 26], [106, 26]] and pieces.heights.tolist() == [12] * 3
    assert pieces.words[0] == words[:3] and not pieces.sideways.any()


def test_a_space_parts_two_numbers_but_not_a_number_from_its_unit():
    assert texts(line("1,200.50", "(31%)", "12", "kg")) == ["1,200.50", "(31%)", "12 kg"]


def test_an_upright_rule_parts_close_words_and_one_that_strikes_them_out_does_not():
    assert texts(line("Bolts", "steel"), [[41.5, 0, 41.5, 90]]) == ["Bolts", "steel"]
    assert texts(line("Bolts", "steel"), [[0, 26, 90, 26]]) == ["Bolts steel"]


def test_many_short_phrases_outvote_long_prose_which_is_then_on_its_side():
    phrases = phrases_of(line("one", "line", "of", "many", "words") + line("a", "b", gap=20, turns=3), NOTHING)
    assert usual_turns(phrases) == 3
    assert typed_pieces(phrases, NOTHING, 3, SIZE).sideways.tolist() == [True, False, False]


def test_a_piece_on_a_fill_has_a_darker_ground():
    phrases = phrases_of(line("Head") + line("Body", top=40), NOTHING)
    assert typed_pieces(phrases, np.array([[0.0, 15, 200, 36]]), 0, SIZE).ground.tolist() == [FILLED, 1]
