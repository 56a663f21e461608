import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from borderalg import InputError
from geometry import energy as units
from geometry import replay_shell

positive = st.floats(0.01, 100)


@given(positive, positive)
def test_conversions_undo_each_other(first, second):
    moduli = units.moduli_from_springs(first, second)
    assert units.springs_from_moduli(*moduli) == pytest.approx((first, second))
    number = units.foppl_von_karman_number(first, second)
    assert units.lf_from_foppl_von_karman_number(first, number) == pytest.approx(second)


@given(positive)
def test_a_hamiltonians_moduli_give_its_lf(lf):
    hamiltonian = units.Hamiltonian(lf=lf)
    moduli = hamiltonian.young_modulus, hamiltonian.bending_modulus
    assert units.foppl_von_karman_length(*moduli) == pytest.approx(lf)


@given(st.floats(1, 80))
def test_two_triangles_touch_the_sphere_of_the_curvature_length(theta0_deg):
    shell, length = replay_shell("A0", theta0_deg), units.curvature_length(theta0_deg)
    a, b, c = shell.positions[shell.triangles.T]
    centres = (a + b + c) / 3 - length * np.cross(b - a, c - a) / (3**0.5 / 2)
    np.testing.assert_allclose(centres[0], centres[1], atol=1e-9)
    assert units.theta0_deg_from_curvature_length(length) == pytest.approx(theta0_deg)


def test_a_flat_sheet_prefers_no_radius():
    assert units.curvature_length(0) == math.inf
    with pytest.raises(InputError, match="kappa"):
        units.foppl_von_karman_length(1, -1)
