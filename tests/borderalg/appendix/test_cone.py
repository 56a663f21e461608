import pytest
from hypothesis import given
from hypothesis import strategies as st

from borderalg import History, InputError, apply_move, legal_moves, unfold
from borderalg.appendix import cone_point
from borderalg.strategies import words

late_words = st.integers(1, 5).flatmap(lambda winding: words(winding=winding))


@given(late_words)
def test_every_cut_gives_the_same_cone_point(word):
    flat, cone = unfold(word), cone_point(word)
    for cut in range(len(word)):
        other = cone_point(word.cycle(cut))
        assert flat.points[cut] + other.point.rotate(flat.headings[cut]) == cone.point
        assert (other.site, other.side, other.digit) == (cone.site, cone.side, cone.digit)


@given(late_words)
def test_a_mirror_image_has_the_same_kind_of_cone_point(word):
    cone, mirrored = cone_point(word), cone_point(word.reflect())
    assert (mirrored.site, mirrored.side, mirrored.digit) == (cone.site, cone.side, cone.digit)


@given(late_words)
def test_the_ends_of_the_cut_make_an_isosceles_triangle_with_the_cone_point(word):
    flat, cone = unfold(word), cone_point(word)
    base, leg = flat.burgers_vector.norm, cone.point.norm
    assert (flat.points[-1] - cone.point).norm == leg
    assert base == leg * {1: 1, 2: 3, 3: 4, 4: 3, 5: 1}[cone.charge]


@given(late_words)
def test_hexamers_keep_the_site(word):
    afters = [apply_move(word, move) for move in legal_moves(word)]
    same = [word, *(after for after in afters if after.winding == word.winding)]
    assert len({cone_point(border).site for border in same}) == 1


@pytest.mark.parametrize(
    ("word", "site", "side", "digit"),
    [
        ("43" * 5, "vertex", "hole", 0),  # two rings round a pentamer
        ("55", "triangle", "hole", 0),
        ("6", "edge", "border", 0),  # an edge glued to itself
        ("56", "vertex", "border", 5),
        ("51545", "vertex", "border", 5),
        ("446", "vertex", "patch", 0),
    ],
)
def test_known_cone_points(word, site, side, digit):
    cone = cone_point(word)
    assert (cone.site, cone.side, cone.digit) == (site, side, digit)


def test_hexamers_bury_a_cone_point_in_the_patch():
    words = History("A0 A0 A1 A1 A1 A1 J0").words("44444")
    seen = [(cone.side, cone.digit) for cone in map(cone_point, words)]
    assert seen == [("hole", 0), *(("border", digit) for digit in range(1, 7)), ("patch", 0)]


@pytest.mark.parametrize("word", ["", "111", "33333", "555", "666"])
def test_other_windings_have_no_cone_point(word):
    with pytest.raises(InputError, match="when W is 1 to 5"):
        cone_point(word)
