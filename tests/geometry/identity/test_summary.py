import pickle

import numpy as np
import pytest

from borderalg import InputError
from geometry import (
    Spiral,
    adjacent_pentamers,
    caspar_klug,
    from_spiral,
    identify,
    mirror_image,
    read_shell,
)
from tests.geometry.identity.examples import (
    CHIRAL,
    graph_of,
    isomers_of_40,
    relabelled,
    relaxed,
    with_flipped_edge,
)
from tests.reference import data_path


def test_hiv_has_its_published_size_and_spiral():
    identity = identify(read_shell(data_path("hiv_3j3q.off")))
    assert identity.spiral == Spiral(452, "1 8 21 62 64 90 136 165 199 204 215 227")
    assert (identity.point_group, identity.isolated_pentamers, identity.t_number) == (
        "C1",
        True,
        None,
    )
    assert pickle.loads(pickle.dumps(identity)) == identity


@pytest.mark.parametrize(
    ("hk", "t_number", "group", "chirality"),
    [
        ((1, 0), 1, "Ih", "achiral"),
        ((1, 1), 3, "Ih", "achiral"),
        ((2, 1), 7, "I", "laevo"),
        ((1, 2), 7, "I", "dextro"),
        ((3, 1), 13, "I", "laevo"),
        ((7, 0), 49, "Ih", "achiral"),
        ((5, 3), 49, "I", "laevo"),
        ((1, 9), 91, "I", "dextro"),
        ((6, 5), 91, "I", "laevo"),
    ],
)
def test_icosahedral_capsids(hk, t_number, group, chirality):
    found = identify(relabelled(caspar_klug(*hk), 0))
    assert (found.hk, found.t_number) == (hk, t_number)
    assert (found.point_group, found.chirality) == (group, chirality)


def pentamers_reached_in_space(shell, turn):
    """Two bonds from a pentamer and one after a turn, steered by the coordinates alone."""
    points, graph = shell.positions, graph_of(shell.topology)

    def onward(previous, vertex, turn_deg):
        up = points[vertex] / np.linalg.norm(points[vertex])
        ahead = points[vertex] - points[previous]
        wanted = np.cos(np.radians(turn_deg)) * ahead
        wanted += np.sin(np.radians(turn_deg)) * np.cross(up, ahead)
        return max(graph[vertex], key=lambda other: wanted @ (points[other] - points[vertex]))

    starts = [(p, first) for p in shell.topology.pentamers.tolist() for first in graph[p]]
    ends = (onward(first, onward(p, first, 0), turn) for p, first in starts)
    return sum(graph.degree[end] == 5 for end in ends)


def test_laevo_turns_left_in_space():
    shell = relaxed(caspar_klug(2, 1))
    for hand, left, right, capsid in [
        ("laevo", 60, 0, shell),
        ("dextro", 0, 60, mirror_image(shell)),
    ]:
        assert identify(capsid).chirality == hand
        assert pentamers_reached_in_space(capsid, 60) == left
        assert pentamers_reached_in_space(capsid, -60) == right


def test_other_laevo_capsids_wind_anticlockwise_in_space():
    shell = relaxed(from_spiral(CHIRAL))
    centre, first, second = shell.positions[:3]
    assert np.cross(first - centre, second - centre) @ centre > 0
    assert identify(shell).chirality == "laevo"


def test_the_hand_ignores_numbering_and_changes_in_a_mirror():
    other_hand = {"laevo": "dextro", "dextro": "laevo", "achiral": "achiral"}
    for seed, topology in enumerate(isomers_of_40()):
        identity = identify(topology)
        assert identify(relabelled(topology, seed)) == identity
        assert identify(mirror_image(topology)).chirality == other_hand[identity.chirality]
        is_chiral = identity.point_group in ("C1", "C2", "C3", "D2")
        assert (identity.chirality != "achiral") == is_chiral


def test_adjacent_pentamers_are_the_edges_among_them():
    for topology in isomers_of_40():
        edges = graph_of(topology).subgraph(topology.pentamers.tolist()).edges
        assert adjacent_pentamers(topology) == tuple(sorted(tuple(sorted(e)) for e in edges))
        assert identify(topology).adjacent_pentamer_pairs == len(edges)


def test_a_heptamer_is_named():
    topology = with_flipped_edge(caspar_klug(3, 1))
    with pytest.raises(InputError, match=f"vertex {topology.degrees.argmax()} .* has 7"):
        identify(topology)
