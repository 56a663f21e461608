import cmath
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from borderalg import Motion, Point

points = st.builds(Point, st.integers(-50, 50), st.integers(-50, 50))
motions = st.builds(Motion, st.integers(-12, 12), points)


@given(points, points, st.integers(-12, 12))
def test_points_compute_as_complex_numbers(p, q, turns):
    z, w = complex(p), complex(q)
    assert complex(p + q) == pytest.approx(z + w)
    assert complex(p - q) == pytest.approx(z - w)
    assert complex(p * q) == pytest.approx(z * w)
    assert complex(p.rotate(turns)) == pytest.approx(z * cmath.rect(1, turns * cmath.pi / 3))
    assert p.norm == pytest.approx(abs(z) ** 2)


@given(points, points.filter(lambda point: point.norm))
def test_division_is_exact(p, q):
    assert p / q * q == p
    assert (p * q / q).is_vertex


def test_the_middle_of_an_edge_is_no_vertex():
    assert not Point(Fraction(1, 2), 0).is_vertex


@given(motions, points)
def test_a_motion_has_an_inverse_and_fixes_its_centre(motion, point):
    assert motion.inverse()(motion(point)) == point
    centre = motion.fixed_point
    assert centre is None if motion.turns % 6 == 0 else motion(centre) == centre
