"""Coordinates for a bare topology."""

import numpy as np

from geometry.embedding._laplacian import poisson_solver
from geometry.embedding._revolution import revolved
from geometry.embedding._stars import star_sources, stars_of
from geometry.shell import Shell, topology_of
from geometry.topology import Topology

_ROUNDS = 20


def embed(topology: Topology | Shell) -> Shell:
    """Place a disc or a sphere in space: untangled, facing outward, with bonds near length 1."""
    topology = topology_of(topology)
    leaks = np.zeros(topology.vertex_count)
    leaks[0] = 1
    solve = poisson_solver(topology.edges, leaks)
    stars = stars_of(topology.triangles, topology.twins, topology.vertex_count)
    positions = revolved(topology, solve)
    for _ in range(_ROUNDS):
        positions = np.ascontiguousarray(solve(star_sources(positions, topology.triangles, *stars)))
    return Shell(topology, positions - positions.mean(axis=0))
