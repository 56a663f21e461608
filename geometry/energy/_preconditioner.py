"""The Gauss-Newton matrix of the elastic energy, assembled and factored."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from borderalg._jit import hot, inline, subkernel
from geometry._arrays import Floats, Indices
from geometry._vectors import dot, row, times, unit
from geometry.energy._elastic import hinge_geometry
from geometry.energy._objective import Objective
from geometry.energy._ordering import hinge_ranks, ordering_of, panel_of
from geometry.energy._simd import LANES, load
from geometry.energy._skyline import Singles, Skyline, factor, size_and_work, solve, zero_skyline
from geometry.energy._tiles import COLUMN_SIZE, COLUMNS, TILE_VERTICES, add_block, store_quads

# Rigid motions cost nothing, so the diagonal needs a shift to be positive. It does best near the
# stiffness of the softest modes, which falls as the shell grows; but float32 must not lose it.
_LARGEST_SHIFT = 0.02
_SHIFT_TIMES_VERTICES = 1.5
_LEAST_RELATIVE_SHIFT = 1e-5

_MOST_TILES = 400_000  # 384 MB
_PRODUCTS_PER_STEP_AND_VERTEX = 1.2
_LEAST_STEPS_WITH_PATCHES = 60
_LEAST_PATCH_VERTICES = 150

_QUADS = 4 * LANES  # the floats that `store_quads` writes
_Slope: TypeAlias = tuple[int, int]  # a vertex's rank, and which stored vector is the slope there


class Preconditioner(NamedTuple):
    rank: Indices  # of each vertex in the matrix's order
    factored: Skyline
    scratch: Singles


@subkernel
def preconditioner_at(
    points: Floats, vertex_count: int, objective: Objective, iterations: int
) -> Preconditioner:
    """The factor of the whole shell if it is worth its cost, or else those of its patches.

    Patches cost O(N) but take more steps. So the whole is factored once that costs no more than
    the `iterations` already spent and the least that patches would still need.
    """
    rank, first = ordering_of(points, vertex_count, objective.edges, 0)
    tiles, products = size_and_work(first)
    steps = iterations + _LEAST_STEPS_WITH_PATCHES
    if tiles > _MOST_TILES or products > _PRODUCTS_PER_STEP_AND_VERTEX * steps * vertex_count:
        halvings = max(0, int(math.log2(vertex_count / _LEAST_PATCH_VERTICES)))
        rank, first = ordering_of(points, vertex_count, objective.edges, halvings)
    matrix = zero_skyline(first)
    shift = min(_LARGEST_SHIFT, _SHIFT_TIMES_VERTICES / len(rank))
    shift = max(shift, _LEAST_RELATIVE_SHIFT * (objective.constants.k_stretch + 10.0))
    for index in range(len(first) * COLUMNS):
        panel, lane = divmod(index, COLUMNS)
        matrix.values[matrix.origin[panel] + index * COLUMN_SIZE + lane] = shift
    slopes = np.empty(6 * _QUADS, np.float32)
    _add_edges(matrix, points, objective, rank, slopes)
    if objective.constants.envelope_radius < math.inf:
        _add_wall(matrix, points, objective, rank, slopes)
    factor(matrix, 0.5 * shift)
    return Preconditioner(rank, matrix, np.zeros(len(first) * COLUMN_SIZE, np.float32))


@hot
def precondition(preconditioner: Preconditioner, vector: Floats) -> None:
    """Replace a gradient by the Gauss-Newton displacement that would cause it."""
    rank, factored, scratch = preconditioner
    for vertex in range(len(rank)):
        at = _slot(rank[vertex])
        scratch[at], scratch[at + 1], scratch[at + 2] = row(vector, vertex)
    solve(factored, scratch)
    for vertex in range(len(rank)):
        at = _slot(rank[vertex])
        for axis in range(3):
            vector[vertex, axis] = scratch[at + axis]


@hot
def _add_edges(
    matrix: Skyline, points: Floats, objective: Objective, rank: Indices, slopes: Singles
) -> None:
    """Add K ∇r ∇rᵀ + ∇θ ∇θᵀ for each edge."""
    edges, root_k = objective.edges, math.sqrt(objective.constants.k_stretch)
    for at in range(0, edges.size, LANES):
        _, direction, _, _, (by_a, by_b, by_c, by_d) = hinge_geometry(points, edges, at)
        bends = load(edges.bends, at)
        store_quads(slopes, 0, times(bends, by_a))
        store_quads(slopes, _QUADS, times(bends, by_b))
        store_quads(slopes, 2 * _QUADS, times(bends, by_c))
        store_quads(slopes, 3 * _QUADS, times(bends, by_d))
        store_quads(slopes, 4 * _QUADS, times(-root_k, direction))
        store_quads(slopes, 5 * _QUADS, times(root_k, direction))
        for lane in range(min(LANES, edges.size - at)):
            a, b, c, d = hinge_ranks(rank, edges, at + lane)
            _add_pair(matrix, slopes, 4 * lane, (a, 0), (b, 1))
            _add_pair(matrix, slopes, 4 * lane, (c, 2), (d, 3))
            _add_pair(matrix, slopes, 4 * lane, (a, 4), (b, 5))
            _add_coupling(matrix, slopes, 4 * lane, (a, 0), (c, 2))
            _add_coupling(matrix, slopes, 4 * lane, (a, 0), (d, 3))
            _add_coupling(matrix, slopes, 4 * lane, (b, 1), (c, 2))
            _add_coupling(matrix, slopes, 4 * lane, (b, 1), (d, 3))


@hot
def _add_wall(
    matrix: Skyline, points: Floats, objective: Objective, rank: Indices, slopes: Singles
) -> None:
    for vertex in range(len(rank)):
        point = row(points, vertex)
        if dot(point, point) > objective.constants.envelope_radius**2:
            normal = times(math.sqrt(objective.constants.k_stretch), unit(point))
            slopes[0], slopes[1], slopes[2] = normal
            _add_coupling(matrix, slopes, 0, (rank[vertex], 0), (rank[vertex], 0))


@inline
def _add_pair(matrix: Skyline, slopes: Singles, at: int, first: _Slope, second: _Slope) -> None:
    _add_coupling(matrix, slopes, at, first, first)
    _add_coupling(matrix, slopes, at, second, second)
    _add_coupling(matrix, slopes, at, first, second)


@inline
def _add_coupling(matrix: Skyline, slopes: Singles, at: int, first: _Slope, second: _Slope) -> None:
    """Add the outer product of two slopes between their vertices, in the matrix's lower half."""
    later, earlier = (first, second) if first[0] >= second[0] else (second, first)
    panel = panel_of(later[0])
    if 3 * earlier[0] < matrix.first[panel]:  # they are in different patches
        return
    block = matrix.origin[panel] + 3 * (earlier[0] * COLUMN_SIZE + later[0] - TILE_VERTICES * panel)
    add_block(matrix.values, block, slopes, at + later[1] * _QUADS, at + earlier[1] * _QUADS)


@inline
def _slot(rank: int) -> np.uint32:
    return np.uint32(3 * rank + panel_of(rank))
