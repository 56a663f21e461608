"""The Gauss-Newton matrix of the elastic energy, ordered for a narrow skyline and factored."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from borderalg._jit import hot, inline, subkernel
from geometry._arrays import Floats, Indices
from geometry._vectors import Vector, combine, dot, minus, plus, row, times, unit
from geometry.energy._elastic import hinge_geometry
from geometry.energy._mesh import Edges
from geometry.energy._objective import Objective
from geometry.energy._simd import LANES, load
from geometry.energy._skyline import Singles, Skyline, factor, solve, zero_skyline
from geometry.energy._tiles import COLUMN_SIZE, COLUMNS, TILE_VERTICES, add_block, store_quads

# Rigid motions cost nothing, so the diagonal needs a shift to be positive. It does best near the
# stiffness of the softest modes, which falls as the shell grows; but float32 must not lose it.
_LARGEST_SHIFT = 0.02
_SHIFT_TIMES_VERTICES = 1.5
_LEAST_RELATIVE_SHIFT = 1e-5

_QUADS = 4 * LANES  # the floats that `store_quads` writes
_Slope: TypeAlias = tuple[int, int]  # a vertex's rank, and which stored vector is the slope there


class Preconditioner(NamedTuple):
    rank: Indices  # of each vertex in the matrix's order
    factored: Skyline
    scratch: Singles


@subkernel
def sweep_order(points: Floats, vertex_count: int) -> Indices:
    """Each vertex's rank along the shell's longest axis, across which a cut is shortest."""
    axis = _longest_axis(points, vertex_count)
    low, high = math.inf, -math.inf
    for vertex in range(vertex_count):
        height = dot(axis, row(points, vertex))
        low, high = min(low, height), max(high, height)
    buckets = 2 * vertex_count
    ends, rank = np.zeros(buckets, np.int32), np.empty(vertex_count, np.int32)
    for vertex in range(vertex_count):
        share = (dot(axis, row(points, vertex)) - low) / (high - low)
        rank[vertex] = int(share * buckets) if 0.0 <= share < 1.0 else buckets - 1
        ends[rank[vertex]] += 1
    running = 0
    for bucket in range(buckets):
        running += ends[bucket]
        ends[bucket] = running
    for vertex in range(vertex_count):
        ends[rank[vertex]] -= 1
        rank[vertex] = ends[rank[vertex]]
    return rank


@subkernel
def first_columns(rank: Indices, edges: Edges) -> Indices:
    """The skyline: for each panel of rows, the first column that is not zero."""
    first = np.empty((len(rank) + TILE_VERTICES - 1) // TILE_VERTICES, np.int32)
    for panel in range(len(first)):
        first[panel] = panel * COLUMNS
    for edge in range(edges.size):
        ranks = _ranks(rank, edges, edge)
        least = 3 * min(ranks[0], ranks[1], ranks[2], ranks[3])
        for corner in range(4):
            home = np.uint32(ranks[corner]) // np.uint32(TILE_VERTICES)
            first[home] = min(first[home], least)
    return first


@subkernel
def preconditioner_at(points: Floats, vertex_count: int, objective: Objective) -> Preconditioner:
    rank = sweep_order(points, vertex_count)
    first = first_columns(rank, objective.edges)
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
            a, b, c, d = _ranks(rank, edges, at + lane)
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
    panel = np.uint32(later[0]) // np.uint32(TILE_VERTICES)
    block = matrix.origin[panel] + 3 * (earlier[0] * COLUMN_SIZE + later[0] - TILE_VERTICES * panel)
    add_block(matrix.values, block, slopes, at + later[1] * _QUADS, at + earlier[1] * _QUADS)


@inline
def _slot(rank: int) -> np.uint32:
    return np.uint32(3 * rank + np.uint32(rank) // np.uint32(TILE_VERTICES))


@inline
def _ranks(rank: Indices, edges: Edges, edge: int) -> tuple[int, int, int, int]:
    at = np.uint32(edge)
    a, b = np.uint32(edges.a[at]), np.uint32(edges.b[at])
    return rank[a], rank[b], rank[np.uint32(edges.c[at])], rank[np.uint32(edges.d[at])]


@hot
def _longest_axis(points: Floats, vertex_count: int) -> Vector:
    """The covariance's leading eigenvector, by power iteration."""
    centre = by_x = by_y = by_z = (0.0, 0.0, 0.0)
    for vertex in range(vertex_count):
        centre = plus(centre, times(1.0 / vertex_count, row(points, vertex)))
    for vertex in range(vertex_count):
        offset = minus(row(points, vertex), centre)
        by_x = combine(1.0, by_x, offset[0], offset)
        by_y = combine(1.0, by_y, offset[1], offset)
        by_z = combine(1.0, by_z, offset[2], offset)
    axis = (0.6, 0.48, 0.64)
    for _ in range(12):
        axis = dot(by_x, axis), dot(by_y, axis), dot(by_z, axis)
    return unit(axis)
