import re

import pytest
from hypothesis import assume, given

from borderalg import History, InputError, Word, unfold
from borderalg.appendix import is_self_complementary, overlapping_cuts, straighten
from borderalg.strategies import borders, words
from tests.reference import data_rows


def assert_straightens(word):
    straight = straighten(word).replay(word)
    assert re.fullmatch("3+|23*43*", str(straight.canonical()))
    assert is_self_complementary(straight)
    return straight


@given(borders(max_moves=60))
def test_a_patch_that_does_not_overlap_straightens(word):
    assume(word.winding <= 0 and not overlapping_cuts(word))
    assert_straightens(word)


def test_grown_borders_straighten():
    grown = [Word(row["word"]) for row in data_rows("grown_borders.csv")]
    early = [word for word in grown if word.winding <= 0 and not overlapping_cuts(word)]
    assert len(early) > 200
    for word in early:
        assert_straightens(word)


@given(words(8, 24, winding=0, max_digit=4))
def test_the_straight_form_spells_the_burgers_vector(word):
    assume(not overlapping_cuts(word))
    straight = str(assert_straightens(word).canonical())
    h = straight.find("4") % len(straight) if "4" in straight else 0
    k = len(straight) - h
    assert h * h + h * k + k * k == unfold(word).burgers_vector.norm


@given(words(1, max_digit=5))
def test_a_word_followed_by_its_complement_is_self_complementary(word):
    assert is_self_complementary([*word, *word.complement()])


@pytest.mark.parametrize("word", ["6", "22222", "3 4 2 3 3 5 1"])
def test_other_words_are_not_self_complementary(word):
    assert not is_self_complementary(word)


def test_a_straight_border_needs_no_move():
    assert straighten("3^4 4 3^2 2") == History()


def test_an_overlapping_border_is_left_alone():
    assert straighten("3553 2^10") is None


@pytest.mark.parametrize(
    ("word", "cause"), [("444", "W = 3"), ("1111", "W = -8"), ("3^1001", "at most 1,000 letters")]
)
def test_what_cannot_be_straightened_is_refused(word, cause):
    with pytest.raises(InputError, match=cause):
        straighten(word)
