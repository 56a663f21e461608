import itertools

import pytest

from borderalg import Word, doom
from tests.borderalg.completion.oracles import completable_by_fixed_point


def test_every_doomed_short_word_is_refuted_by_plain_peeling():
    doomed = {
        Word(digits).canonical(reflect=True)
        for length in range(2, 7)
        for digits in itertools.product(range(1, 7), repeat=length)
        if abs(sum(digits) - 3 * length) <= 6 and doom(digits)
    }
    assert len(doomed) > 1000
    assert all(completable_by_fixed_point(word, most_states=20_000) is False for word in doomed)


@pytest.mark.parametrize("word", ["555", "1555", "115555", "56"])
def test_the_crevice_rule_spares_its_exceptions(word):
    assert completable_by_fixed_point(Word(word), most_states=2000)
    assert doom(word) is None


def test_a_factor_may_run_round_the_cut():
    assert "3553 at position 5" in doom("5322235")
    assert "464 at position 6" in doom("6422224")
