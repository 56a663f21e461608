"""The Gauss-Newton matrix of the elastic energy, ordered for a narrow skyline and factored."""

import math
from typing import NamedTuple

import numpy as np

from borderalg._jit import hot, inline, subkernel
from geometry._arrays import Floats, Indices
from geometry._vectors import Vector, combine, dot, minus, plus, row, times, unit
from geometry.energy._elastic import hinge_geometry
from geometry.energy._mesh import Edges
from geometry.energy._objective import Objective
from geometry.energy._simd import LANES, load, store
from geometry.energy._skyline import Singles, Skyline, factor, solve, zero_skyline
from geometry.energy._tiles import COLUMN_SIZE, COLUMNS, TILE_VERTICES

# Rigid motions cost nothing, so the diagonal needs this much to be positive.
SHIFT = 0.02
# Beside a much larger stiffness, float32 would round a fixed shift away.
RELATIVE_SHIFT = 1e-5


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
    for edge in range(edges.count):
        ranks = _ranks(rank, edges, edge)
        least = 3 * min(ranks[0], ranks[1], ranks[2], ranks[3])
        for corner in range(4):
            panel = np.uint32(ranks[corner]) // np.uint32(TILE_VERTICES)
            first[panel] = min(first[panel], least)
    return first


@subkernel
def preconditioner_at(
    points: Floats, objective: Objective, rank: Indices, first: Indices
) -> Preconditioner:
    matrix = zero_skyline(first)
    shift = max(SHIFT, RELATIVE_SHIFT * objective.constants.k_stretch)
    for index in range(len(first) * COLUMNS):
        panel, lane = divmod(index, COLUMNS)
        matrix.values[matrix.origin[panel] + index * COLUMN_SIZE + lane] = shift
    _add_edges(matrix, points, objective, rank, np.empty((5, 3, LANES)))
    if objective.constants.envelope_radius < math.inf:
        _add_wall(matrix, points, objective, rank)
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
    matrix: Skyline, points: Floats, objective: Objective, rank: Indices, slopes: Floats
) -> None:
    """Add K ∇r ∇rᵀ + ∇θ ∇θᵀ for each edge."""
    edges, root_k = objective.edges, math.sqrt(objective.constants.k_stretch)
    for at in range(0, edges.count, LANES):
        _, direction, _, _, by_corner = hinge_geometry(points, edges, at)
        for corner in range(4):
            _store_vector(slopes, corner, times(load(edges.bends, at), by_corner[corner]))
        _store_vector(slopes, 4, times(root_k, direction))
        for lane in range(min(LANES, edges.count - at)):
            a, b, c, d = _ranks(rank, edges, at + lane)
            by_a, by_b = _lane(slopes, 0, lane), _lane(slopes, 1, lane)
            by_c, by_d = _lane(slopes, 2, lane), _lane(slopes, 3, lane)
            along = _lane(slopes, 4, lane)
            _add_block(matrix, a, a, along, along)
            _add_block(matrix, b, b, along, along)
            _add_block(matrix, a, b, along, times(np.float32(-1.0), along))
            _add_block(matrix, a, a, by_a, by_a)
            _add_block(matrix, b, b, by_b, by_b)
            _add_block(matrix, c, c, by_c, by_c)
            _add_block(matrix, d, d, by_d, by_d)
            _add_block(matrix, a, b, by_a, by_b)
            _add_block(matrix, a, c, by_a, by_c)
            _add_block(matrix, a, d, by_a, by_d)
            _add_block(matrix, b, c, by_b, by_c)
            _add_block(matrix, b, d, by_b, by_d)
            _add_block(matrix, c, d, by_c, by_d)


@hot
def _add_wall(matrix: Skyline, points: Floats, objective: Objective, rank: Indices) -> None:
    for vertex in range(len(rank)):
        point = row(points, vertex)
        if dot(point, point) > objective.constants.envelope_radius**2:
            normal = times(math.sqrt(objective.constants.k_stretch), unit(point))
            _add_block(matrix, rank[vertex], rank[vertex], normal, normal)


@inline
def _add_block(matrix: Skyline, first: int, second: int, u: Vector, v: Vector) -> None:
    """Add u vᵀ between two ranks, in the matrix's lower half."""
    if first < second:
        first, second, u, v = second, first, v, u
    panel, place = divmod(np.uint32(first), np.uint32(TILE_VERTICES))
    at = np.uint32(matrix.origin[panel] + 3 * (second * COLUMN_SIZE + place))
    for column in range(3):
        for axis in range(3):
            matrix.values[at + column * COLUMN_SIZE + axis] += u[axis] * v[column]


@inline
def _slot(rank: int) -> int:
    return 3 * np.uint32(rank) + np.uint32(rank) // np.uint32(TILE_VERTICES)


@inline
def _ranks(rank: Indices, edges: Edges, edge: int) -> tuple[int, int, int, int]:
    a, b = np.uint32(edges.a[edge]), np.uint32(edges.b[edge])
    return rank[a], rank[b], rank[np.uint32(edges.c[edge])], rank[np.uint32(edges.d[edge])]


@inline
def _store_vector(slopes: Floats, which: int, vector: Vector) -> None:
    for axis in range(3):
        store(slopes, (3 * which + axis) * LANES, vector[axis])


@inline
def _lane(slopes: Floats, which: int, lane: int) -> Vector:
    x, y, z = slopes[which, 0, lane], slopes[which, 1, lane], slopes[which, 2, lane]
    return np.float32(x), np.float32(y), np.float32(z)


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
