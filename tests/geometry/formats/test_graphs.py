import networkx as nx
import numpy as np
import pytest

from borderalg import InputError
from geometry import from_networkx, to_networkx
from tests.geometry.formats.shells import closed_shell, handed_code, mirrored, open_shell


@pytest.mark.parametrize("dual", [False, True])
@pytest.mark.parametrize("make", [closed_shell, open_shell, lambda: mirrored(closed_shell())])
def test_round_trip_is_exact_under_relabelling(make, dual):
    graph = to_networkx(make(), dual=dual)
    labels = np.random.default_rng(0).permutation(len(graph)).astype(str)
    assert from_networkx(nx.relabel_nodes(graph, dict(enumerate(labels)))) == make().topology


def test_the_graphs_of_an_icosahedron_are_networkxs():
    icosahedron = from_networkx(nx.icosahedral_graph())
    assert nx.is_isomorphic(to_networkx(icosahedron, dual=True), nx.dodecahedral_graph())
    assert nx.is_isomorphic(
        to_networkx(from_networkx(nx.dodecahedral_graph())), nx.icosahedral_graph()
    )


def test_nodes_have_their_positions():
    positions = nx.get_node_attributes(to_networkx(closed_shell()), "position")
    assert np.array_equal([*positions.values()], closed_shell().positions)


@pytest.mark.parametrize("dual", [False, True])
def test_a_bare_graph_gives_a_mirror_image_and_an_embedding_its_own(dual):
    bare = nx.Graph(to_networkx(closed_shell(), dual=dual).edges)
    images = {handed_code(shell.topology) for shell in (closed_shell(), mirrored(closed_shell()))}
    assert handed_code(from_networkx(bare)) in images
    embedding, opposite = nx.check_planarity(bare)[1], nx.PlanarEmbedding()
    opposite.set_data({node: ends[::-1] for node, ends in embedding.get_data().items()})
    assert {handed_code(from_networkx(each)) for each in (embedding, opposite)} == images


def test_other_graphs_are_refused():
    edited, looped = to_networkx(closed_shell()), nx.icosahedral_graph()
    edited.remove_edge(0, 1)
    looped.add_edge(0, 0)
    for graph, cause in [
        (nx.petersen_graph(), "not planar"),
        (edited, "no triangulation"),
        (looped, "loop"),
        (nx.Graph(), "at least one node"),
    ]:
        with pytest.raises(InputError, match=cause):
            from_networkx(graph)
