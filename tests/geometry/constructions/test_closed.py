import math

import networkx as nx
import numpy as np
import pytest

from borderalg import InputError
from geometry import (
    canonical_form,
    capped_tube,
    caspar_klug,
    fullerene_cone,
    identify,
    mirror_image,
)
from tests.geometry.identity.examples import from_row, handed_form, relaxed
from tests.reference import data_rows


def test_constructions_match_named_capsids():
    named = {row["name"]: canonical_form(from_row(row)) for row in data_rows("named_capsids.csv")}
    built = {
        "C20-Ih": caspar_klug(1, 0),
        "C60-Ih": caspar_klug(1, 1),
        "C80-Ih": caspar_klug(0, 2),
        "C140-I": caspar_klug(2, 1),
        "C540-Ih": caspar_klug(3, 3),
        "C30-D5h": capped_tube(5, 0, 1.7),
        "C60-D5d": capped_tube(5, 0, 4.3),
        "C70-D5h": capped_tube(5, 5, 2),
        "C80-D5d": capped_tube(5, 5, 2.5),
    }
    for name, topology in built.items():
        assert canonical_form(topology) == named[name], name


def test_ten_thousand_triangles_are_identified():
    identity = identify(caspar_klug(9, 17))
    assert (identity.hk, identity.spiral.triangles) == ((9, 17), 10_460)


def circuits(topology, n, m):
    """How many half-edges come back to their own tail after n bonds, a left turn and m bonds."""
    onward = np.roll(np.arange(len(topology.twins)).reshape(-1, 3), -1, axis=1).ravel()
    edges = np.arange(len(onward))
    for step in range(1, n + m + 1):
        edges = onward[topology.twins[onward[edges]]]
        if step != n:
            edges = onward[topology.twins[edges]]
    corners = topology.triangles.ravel()
    return np.count_nonzero(corners[edges] == corners)


@pytest.mark.parametrize(
    ("n", "m"), [(5, 0), (0, 6), (3, 3), (4, 2), (5, 1), (4, 3), (6, 5), (2, 7), (9, 0), (13, 8)]
)
def test_a_tube_has_its_circumference_and_length(n, m):
    short, long = capped_tube(n, m, 3), capped_tube(n, m, 43)
    for tube in (capped_tube(n, m, 1), short, long):
        assert tube.is_closed
        assert set(tube.degrees) <= {5, 6}
    triangles_a_bond = math.sqrt(n * n + n * m + m * m) / (math.sqrt(3) / 4)
    assert (long.triangle_count - short.triangle_count) / triangles_a_bond == pytest.approx(
        40, abs=1
    )
    # Two of the six directions at each vertex of the wall lead around.
    assert circuits(long, n, m) > 0.6 * long.triangle_count
    if 0 != n != m != 0:
        assert circuits(long, m, n) < 0.1 * long.triangle_count


def test_swapping_h_and_k_mirrors():
    assert handed_form(caspar_klug(1, 4)) == handed_form(mirror_image(caspar_klug(4, 1)))


@pytest.mark.parametrize("narrow", range(1, 6))
def test_a_cone_has_its_split_and_its_angle(narrow):
    cone, length = fullerene_cone((narrow, 12 - narrow), 14), 14
    assert set(cone.degrees) == {5, 6}
    # Rings about the tip gain 6 − p vertices a step once the p pentamers are inside.
    graph, pentamers = nx.Graph(cone.edges.tolist()), set(cone.pentamers.tolist())
    near = {p: pentamers & set(nx.ego_graph(graph, p, 3)) for p in pentamers}
    tips = [ends for ends in near.values() if len(ends) == narrow]
    growths = []
    for tip in tips:
        rings = list(nx.bfs_layers(graph, tip))
        growths.append(set(np.diff([len(ring) for ring in rings[length - 6 : length - 2]])))
    assert {6 - narrow} in growths


def test_the_hiv_cone_is_narrow_at_five_pentamers():
    shell = relaxed(fullerene_cone((5, 7), 16))
    points = shell.positions[shell.topology.pentamers]
    points = points - points.mean(axis=0)
    along = points @ np.linalg.svd(points)[2][0]
    ends = sorted((points[along > 0], points[along < 0]), key=len)
    assert [len(end) for end in ends] == [5, 7]
    assert 2 * ends[0].var(axis=0).sum() < ends[1].var(axis=0).sum()


@pytest.mark.parametrize(
    ("build", "arguments", "cause"),
    [
        (caspar_klug, (0, 0), "both be 0"),
        (caspar_klug, (-1, 2), "h must be"),
        (caspar_klug, (1.5, 2), "whole number"),
        (caspar_klug, (1000, 0), "20,000,000 triangles"),
        (capped_tube, (4, 1, 10), "too thin"),
        (capped_tube, (5, 5, float("nan")), "finite"),
        (capped_tube, (5, 5, 0), "length must be"),
        (capped_tube, (200_000, 200_000, 200_000), "limit is 200,000"),
        (fullerene_cone, ((6, 6),), "a tube"),
        (fullerene_cone, ((5, 8),), "add up to 12"),
        (fullerene_cone, (5,), "add up to 12"),
        (fullerene_cone, ((0, 12),), "between 1 and 11"),
        (fullerene_cone, ((5, 7), 200_000), "limit is 200,000"),
    ],
)
def test_impossible_orders_are_refused(build, arguments, cause):
    with pytest.raises(InputError, match=cause):
        build(*arguments)
