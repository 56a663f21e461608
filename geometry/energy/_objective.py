"""The whole Hamiltonian and its gradient, Eq. (2.1), as one function of the positions."""

import math
from typing import NamedTuple

import numpy as np

from borderalg._jit import hot, inline, kernel, subkernel
from geometry._arrays import Floats, Indices
from geometry._vectors import add_to_row, dot, row, times
from geometry.energy._elastic import Constants, add_elastic
from geometry.energy._mesh import Edges, corner_columns, edges_of, narrowed, widened
from geometry.energy._neighbours import neighbour_list
from geometry.energy._simd import LANES, store, zeros
from geometry.energy._steric import add_steric


class Objective(NamedTuple):
    """All that the energy needs besides positions. `neighbours` is good only nearby."""

    constants: Constants
    vertex_count: int
    edges: Edges
    neighbours: Indices


@subkernel
def objective_at(
    points: Floats, vertex_count: int, triangles: Indices, edges: Edges, constants: Constants
) -> Objective:
    if constants.k_steric > 0.0:
        corners = corner_columns(triangles)
        neighbours = neighbour_list(points, vertex_count, corners, len(triangles))
    else:
        neighbours = np.empty((0, 4), np.int32)
    return Objective(constants, vertex_count, edges, neighbours)


@inline
def energy_terms(
    objective: Objective, points: Floats, gradient: Floats
) -> tuple[float, float, float, float]:
    """Overwrite `gradient`; return the stretch, bend, steric and envelope energies."""
    constants = objective.constants
    for at in range(0, gradient.size, LANES):
        store(gradient, at, zeros())
    stretch, bend = add_elastic(points, objective.edges, constants, gradient)
    steric = add_steric(points, objective.neighbours, constants.k_steric, gradient)
    return stretch, bend, steric, _add_envelope(points, constants, gradient)


@hot
def evaluate(objective: Objective, points: Floats, gradient: Floats) -> float:
    """Overwrite `gradient` and return the energy."""
    stretch, bend, steric, envelope = energy_terms(objective, points, gradient)
    return stretch + bend + steric + envelope


@kernel
def terms_and_gradient(
    positions: Floats, triangles: Indices, twins: Indices, constants: Constants
) -> tuple[tuple[float, float, float, float], Floats]:
    points, edges = widened(positions), edges_of(triangles, twins)
    objective = objective_at(points, len(positions), triangles, edges, constants)
    gradient = np.empty(points.shape)
    terms = energy_terms(objective, points, gradient)
    return terms, narrowed(gradient, len(positions))


@inline
def _add_envelope(points: Floats, constants: Constants, gradient: Floats) -> float:
    """A wall as stiff as a bond, on the sphere about the origin."""
    energy = 0.0
    for vertex in range(len(points) if constants.envelope_radius < math.inf else 0):
        point = row(points, vertex)
        radius = math.sqrt(dot(point, point))
        outside = radius - constants.envelope_radius
        if outside > 0.0:
            energy += 0.5 * constants.k_stretch * outside * outside
            add_to_row(gradient, vertex, times(constants.k_stretch * outside / radius, point))
    return energy
