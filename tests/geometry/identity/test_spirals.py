import pickle
from itertools import combinations

import pytest
from hypothesis import given

from borderalg import InputError
from geometry import (
    Spiral,
    canonical_form,
    from_spiral,
    mirror_image,
    pentagonal_sheet,
    smallest_spiral,
)
from geometry.strategies import closed_shells
from tests.geometry.identity.examples import NO_PLAIN_SPIRAL, from_row, relabelled
from tests.reference import data_rows

TWELVE = "1 2 3 4 5 6 7 8 9 10 11 12"


def test_named_capsids_have_their_published_spirals():
    for seed, row in enumerate(data_rows("named_capsids.csv")):
        topology = relabelled(from_row(row), seed)
        size, plain = topology.triangle_count, row["smallest_spiral"]
        expected = Spiral(size, plain) if plain else NO_PLAIN_SPIRAL
        assert smallest_spiral(topology) == smallest_spiral(mirror_image(topology)) == expected


def test_the_smallest_is_the_first_of_all_sequences_that_wind_up():
    first_seen = {}
    for pentamers in combinations(range(1, 19), 12):
        try:
            topology = from_spiral(spiral := Spiral(32, pentamers))
        except InputError:
            continue
        first_seen.setdefault(canonical_form(topology), spiral)
    assert len(first_seen) == 6
    assert {form: smallest_spiral(form) for form in first_seen} == first_seen


@given(closed_shells())
def test_a_spiral_winds_back_into_its_capsid(shell):
    assert canonical_form(from_spiral(smallest_spiral(shell))) == canonical_form(shell)


def test_a_spiral_is_a_value():
    same = Spiral(380, f"[{', '.join(map(str, NO_PLAIN_SPIRAL.pentamers))}]\r\n", [(110, 2)])
    assert {same, pickle.loads(pickle.dumps(same))} == {NO_PLAIN_SPIRAL}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((21, TWELVE), "even number"),
        ((18, TWELVE), "between 20"),
        ((20, "1 2 3"), "not of 3"),
        ((20, 5), "12 pentamers"),
        ((20, TWELVE.replace("12", "13")), "between 1 and 12"),
        ((20, TWELVE.replace("3", "x")), "not 'x'"),
        ((20, TWELVE.replace("3", "2")), "must rise"),
        ((20, TWELVE, "5"), "position and a length"),
        ((20, TWELVE, "5:0"), "jump's length"),
        ((20, TWELVE, "5:1 5:2"), "must rise"),
        ((22, TWELVE), "closes no capsid of 22"),
        ((380, NO_PLAIN_SPIRAL.pentamers), "closes no capsid of 380"),
    ],
)
def test_bad_spirals_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        from_spiral(Spiral(*arguments))


def test_an_open_shell_has_no_spiral():
    with pytest.raises(InputError, match="open, with a border of 10"):
        smallest_spiral(pentagonal_sheet(2))
