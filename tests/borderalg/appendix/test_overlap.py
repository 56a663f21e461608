import cmath
import itertools

from hypothesis import given

from borderalg.appendix import overlapping_cuts, overlaps
from borderalg.strategies import borders, words


def overlapping_pairs(word, cut):
    """Every pair, by walking in floating point and comparing the middles of the fans' corners."""
    point, direction, fans = 0j, 1 + 0j, []
    for digit in word.cycle(cut):
        direction *= cmath.rect(1, (digit - 3) * cmath.pi / 3)
        corners = [cmath.rect(0.1, -(k + 0.5) * cmath.pi / 3) for k in range(digit)]
        fans.append([point + direction * corner for corner in corners])
        point += direction
    return {
        ((cut + i) % len(word), (cut + j) % len(word))
        for i, j in itertools.combinations(range(len(word)), 2)
        if any(abs(p - q) < 1e-6 for p in fans[i] for q in fans[j])
    }


@given(words(0) | borders(max_moves=15))
def test_overlaps_agree_with_brute_force(word):
    expected = [overlapping_pairs(word, cut) for cut in range(len(word))]
    assert overlapping_cuts(word) == tuple(cut for cut, pairs in enumerate(expected) if pairs)
    for cut, pairs in enumerate(expected):
        found = set(overlaps(word, cut))
        assert found <= pairs
        assert {later for _, later in found} == {later for _, later in pairs}


def test_coincident_edges_are_no_overlap():
    assert overlapping_cuts("16122222") == ()


def test_a_crevice_overlaps_wherever_the_cut_spares_it():
    assert overlapping_cuts("3553 3^10") == (0, *range(4, 14))
