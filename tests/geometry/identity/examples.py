"""Capsids and independent checks that several test files share."""

import networkx as nx
import numpy as np

from geometry import Shell, Spiral, Topology, canonical_form, embed, from_spiral, read_capsids
from geometry.energy import Hamiltonian, relax
from tests.reference import data_path

NO_PLAIN_SPIRAL = Spiral(380, "45 70 71 82 83 110 119 120 144 184 185 192", "110:2")
CHIRAL = Spiral(76, "1 7 9 11 13 18 26 31 33 35 37 39")


def isomers_of_40(name="n40_triangulations.pc"):
    return [record.topology for record in read_capsids(data_path(name))]


def from_row(row):
    return from_spiral(Spiral(int(row["triangles"]), row["spiral"], row["jumps"]))


def relabelled(topology, seed):
    """The same oriented surface, with its vertices, triangles and first corners shuffled."""
    random = np.random.default_rng(seed)
    triangles = random.permutation(random.permutation(topology.vertex_count)[topology.triangles])
    return Topology([np.roll(triangle, random.integers(3)) for triangle in triangles])


def graph_of(topology):
    return nx.Graph(topology.edges.tolist())


def handed_form(capsid):
    return canonical_form(capsid, mirror_images_apart=True)


def relaxed(topology, theta0_deg=16, lf=0.1**0.5):
    result = relax(Hamiltonian(theta0_deg, lf), embed(topology).positions, topology)
    assert result.converged
    return Shell(topology, result.positions)


def with_flipped_edge(topology):
    """The first bond between two hexamers with a hexamer beside it, turned to make a heptamer."""
    degrees = topology.degrees
    a, b, c, d = next(hinge for hinge in topology.hinges.tolist() if (degrees[hinge] == 6).all())
    kept = [triangle for triangle in topology.triangles.tolist() if not {a, b} <= set(triangle)]
    return Topology([*kept, [a, d, c], [b, c, d]])
