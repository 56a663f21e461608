import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given

from borderalg import InputError
from geometry import Shell, single_triangle
from geometry.shell import topology_of
from geometry.strategies import shells


@pytest.mark.parametrize("protocol", range(2, pickle.HIGHEST_PROTOCOL + 1))
@given(shells(max_moves=10))
def test_a_pickled_shell_is_equal_and_read_only(protocol, shell):
    copy = pickle.loads(pickle.dumps(shell, protocol))
    assert {copy} == {shell}
    for array in copy.positions, copy.triangles, shell.positions:
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 1


def test_a_shell_cannot_be_changed():
    positions = np.eye(3)
    shell = Shell([[0, 1, 2]], positions)
    positions[0, 0] = 9
    assert shell == Shell([[0, 1, 2]], np.eye(3)) != Shell([[0, 1, 2]], positions)
    with pytest.raises(dataclasses.FrozenInstanceError):
        shell.positions = positions


def test_the_radius_is_measured_from_the_centroid():
    triangle = single_triangle()
    assert Shell(triangle.topology, triangle.positions + 7).radius == pytest.approx(3**-0.5)


@pytest.mark.parametrize(
    ("positions", "cause"),
    [
        (np.eye(4), r"shape \(3, 3\), not \(4, 4\)"),
        ([[0, 0, 0], [1, 0], [0, 1, 0]], "rows of three numbers"),
        ("origin", "rows of three numbers"),
        ([[0, 0, 0], [1, np.nan, 0], [0, 1, 0]], "vertex 1 .* not finite"),
        ([[0, 0, 0], [1, 0, 0], [0, np.inf, 0]], "vertex 2 .* not finite"),
    ],
)
def test_bad_positions_name_their_cause(positions, cause):
    with pytest.raises(InputError, match=cause):
        Shell([[0, 1, 2]], positions)


def test_a_shell_stands_in_for_its_topology():
    shell = single_triangle()
    assert topology_of(shell) is topology_of(shell.topology) is shell.topology
    with pytest.raises(InputError, match="not str"):
        topology_of("111")
