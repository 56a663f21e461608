import re
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import orthogonal_procrustes
from scipy.spatial.transform import Rotation

from geometry import (
    Spiral,
    Topology,
    automorphism_group,
    automorphisms,
    from_spiral,
    point_group,
    replay_shell,
)
from tests.geometry.identity.examples import from_row, graph_of, isomers_of_40, relabelled, relaxed
from tests.reference import data_rows

EXAMPLES = {
    "Ih": (20, "1 2 3 4 5 6 7 8 9 10 11 12"),
    "D6d": (24, "1 2 3 4 5 7 8 10 11 12 13 14"),
    "D3h": (26, "1 2 3 4 5 7 9 11 12 13 14 15"),
    "D2": (28, "1 2 3 4 5 7 10 12 13 14 15 16"),
    "Td": (28, "1 2 3 5 7 9 10 11 12 13 14 15"),
    "C2v": (30, "1 2 3 4 5 7 11 13 14 15 16 17"),
    "D5h": (30, "1 2 3 4 5 6 12 13 14 15 16 17"),
    "D3": (32, "1 2 3 5 7 9 10 12 14 16 17 18"),
    "C2": (32, "1 2 3 4 5 7 12 14 15 16 17 18"),
    "D3d": (32, "1 2 3 4 5 9 12 13 14 16 17 18"),
    "Cs": (34, "1 2 3 4 5 12 13 14 15 16 17 18"),
    "C3v": (34, "1 2 3 5 7 10 11 14 15 17 18 19"),
    "D2d": (36, "1 2 4 7 9 10 12 13 14 16 18 20"),
    "C1": (36, "1 2 3 4 7 11 12 14 16 17 19 20"),
    "D6h": (36, "1 2 4 8 9 10 12 13 14 15 18 20"),
    "D5d": (40, "1 2 4 7 9 11 13 15 18 19 21 22"),
    "C3": (40, "1 2 3 5 10 13 14 15 17 18 19 21"),
    "D2h": (40, "1 2 3 5 11 12 15 16 18 20 21 22"),
    "S4": (44, "1 2 4 7 10 12 14 16 17 20 23 24"),
    "T": (44, "1 2 3 10 12 13 15 16 18 19 21 23"),
    "C2h": (48, "1 2 3 5 10 13 14 17 22 24 25 26"),
    "Ci": (56, "1 2 3 5 11 16 20 23 26 28 29 30"),
    "D5": (60, "1 2 9 11 13 14 16 18 27 29 30 32"),
    "C3h": (62, "1 2 5 10 14 18 20 24 25 28 31 33"),
    "S6": (68, "1 2 9 12 13 19 24 27 28 31 33 35"),
    "D6": (72, "1 2 9 13 14 18 29 31 33 34 36 38"),
    "Th": (92, "1 2 20 23 24 27 30 31 34 40 46 48"),
    "I": (140, "1 17 20 23 26 29 48 51 54 57 60 72"),
}


def textbook_matrices(symbol):
    """The group of a Schoenflies symbol: its rotations, and one improper operation times them."""
    symbol = {"Cs": "C1h", "Ci": "S2"}.get(symbol, symbol)
    family, digit, suffix = re.fullmatch(r"([CDSTI])(\d?)([hvd]?)", symbol).groups()
    fold = int(digit or 2) // (2 if family == "S" else 1)
    name = family if family in "TI" else f"{family.replace('S', 'C')}{fold}"
    rotations = list(Rotation.create_group(name).as_matrix())
    if not suffix and family != "S":
        return rotations
    level = np.diag([1, 1, -1])
    rotary = Rotation.from_euler("z", np.pi / fold).as_matrix() @ level
    improper = {"h": level, "v": np.diag([1, -1, 1])}.get(suffix, rotary)
    return rotations + [improper @ rotation for rotation in rotations]


def characters(matrices):
    return Counter((round(np.linalg.det(m)), round(np.trace(m), 1)) for m in matrices)


def test_the_examples_are_28_different_groups():
    tables = {frozenset(characters(textbook_matrices(symbol)).items()) for symbol in EXAMPLES}
    assert len(tables) == 28


@pytest.mark.parametrize("symbol", EXAMPLES)
def test_each_point_group_is_that_of_the_relaxed_shape(symbol):
    topology = relabelled(from_spiral(Spiral(*EXAMPLES[symbol])), 0)
    assert point_group(topology) == symbol
    points = relaxed(topology).positions
    points = points - points.mean(axis=0)
    matrices = []
    for images in automorphisms(topology):
        matrices.append(orthogonal_procrustes(points, points[images])[0])
        assert points @ matrices[-1] == pytest.approx(points[images], abs=0.01)
    assert characters(matrices) == characters(textbook_matrices(symbol))
    hands = [round(np.linalg.det(matrix)) for matrix in matrices]
    assert hands == sorted(hands, reverse=True)


def test_named_capsids_have_their_published_groups():
    for row in data_rows("named_capsids.csv"):
        assert point_group(from_row(row)) == row["point_group"], row["name"]


@pytest.mark.parametrize("name", ["n40_triangulations.pc", "n40_cubic.pc"])
def test_the_isomers_of_40_have_the_published_groups(name):
    rows = [row for row in data_rows("point_groups.csv") if row["triangles"] == "40"]
    published = {row["point_group"]: int(row["isomers"]) for row in rows}
    assert Counter(map(point_group, isomers_of_40(name))) == published


def test_automorphisms_are_those_that_networkx_finds():
    for topology in isomers_of_40()[::2]:
        graph, found = graph_of(topology), automorphisms(topology).tolist()
        vertices = list(range(topology.vertex_count))
        theirs = [[m[v] for v in vertices] for m in nx.vf2pp_all_isomorphisms(graph, graph)]
        assert sorted(found) == sorted(theirs)
        assert found[0] == vertices


@pytest.mark.parametrize(("symbol", "order"), [("C1", 1), ("S4", 4), ("Th", 24), ("Ih", 120)])
def test_the_sympy_group_acts_on_the_vertices(symbol, order):
    topology = from_spiral(Spiral(*EXAMPLES[symbol]))
    group = automorphism_group(topology)
    assert (group.order(), group.degree) == (order, topology.vertex_count)
    assert sorted(g.array_form for g in group.elements) == sorted(automorphisms(topology).tolist())


def test_discs_and_other_spheres_have_groups_too():
    histories = {"": "C3v", "A0": "C2v", "A0 A1": "Cs", "A0 A0 A1": "C2", "A0 A1 A1 I1": "C5v"}
    assert {history: point_group(replay_shell(history)) for history in histories} == histories
    for sides, symbol in [(4, "Oh"), (7, "D7h")]:
        rim = [(i, (i + 1) % sides) for i in range(sides)]
        bipyramid = [(a, b, sides) for a, b in rim] + [(b, a, sides + 1) for a, b in rim]
        assert point_group(Topology(bipyramid)) == symbol
