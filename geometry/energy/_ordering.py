"""Orders of the vertices in which the preconditioner's skyline is narrow."""

import math
from typing import NamedTuple

import numpy as np

from borderalg._jit import hot, inline, subkernel
from geometry._arrays import Floats, Indices
from geometry._vectors import Vector, combine, dot, minus, plus, row, times, unit
from geometry.energy._mesh import Edges
from geometry.energy._tiles import COLUMNS, TILE_VERTICES


class Ordering(NamedTuple):
    rank: Indices  # of each vertex
    first: Indices  # the skyline: for each panel of rows, the first column that is kept


@subkernel
def ordering_of(points: Floats, vertex_count: int, edges: Edges, halvings: int) -> Ordering:
    """Halve the shell that many times, and sweep each patch along its longest axis.

    The skyline leaves out what couples one patch to another.
    """
    panels = (vertex_count + TILE_VERTICES - 1) // TILE_VERTICES
    order, rank = np.empty(vertex_count, np.int32), np.empty(vertex_count, np.int32)
    patch_start, scratch = np.empty(panels, np.int32), np.empty(4 * vertex_count, np.int32)
    for vertex in range(vertex_count):
        order[vertex] = vertex
    for level in range(halvings + 1):
        for patch in range(1 << level):
            start, stop = panels * patch >> level, panels * (patch + 1) >> level
            _sweep(points, order[start * TILE_VERTICES : stop * TILE_VERTICES], scratch)
            for panel in range(start, stop):
                patch_start[panel] = start * TILE_VERTICES
    for place in range(vertex_count):
        rank[order[place]] = place
    return Ordering(rank, _first_columns(rank, patch_start, edges))


@inline
def hinge_ranks(rank: Indices, edges: Edges, edge: int) -> tuple[int, int, int, int]:
    at = np.uint32(edge)
    a, b = np.uint32(edges.a[at]), np.uint32(edges.b[at])
    return rank[a], rank[b], rank[np.uint32(edges.c[at])], rank[np.uint32(edges.d[at])]


@inline
def panel_of(rank: int) -> np.uint32:
    return np.uint32(rank) // np.uint32(TILE_VERTICES)


@subkernel
def _first_columns(rank: Indices, patch_start: Indices, edges: Edges) -> Indices:
    first = np.empty(len(patch_start), np.int32)
    for index in range(len(first)):
        first[index] = index * COLUMNS
    for edge in range(edges.size):
        ranks = hinge_ranks(rank, edges, edge)
        least = min(ranks[0], ranks[1], ranks[2], ranks[3])
        for corner in range(4):
            panel, earliest = panel_of(ranks[corner]), least
            if least < patch_start[panel]:
                earliest = ranks[corner]
                for other in ranks:
                    earliest = other if patch_start[panel] <= other < earliest else earliest
            first[panel] = min(first[panel], 3 * earliest)
    return first


@hot
def _sweep(points: Floats, vertices: Indices, scratch: Indices) -> None:
    """Sort `vertices` along their longest axis, across which a cut is shortest, by buckets."""
    axis, count = _longest_axis(points, vertices), len(vertices)
    unsorted, buckets, ends = scratch[:count], scratch[count : 2 * count], scratch[2 * count :]
    low, high = math.inf, -math.inf
    for vertex in vertices:
        height = dot(axis, row(points, vertex))
        low, high = min(low, height), max(high, height)
    for bucket in range(2 * count):
        ends[bucket] = 0
    for place in range(count):
        share = (dot(axis, row(points, vertices[place])) - low) / (high - low)
        buckets[place] = int(share * 2 * count) if 0.0 <= share < 1.0 else 2 * count - 1
        unsorted[place] = vertices[place]
        ends[buckets[place]] += 1
    running = 0
    for bucket in range(2 * count):
        running += ends[bucket]
        ends[bucket] = running
    for place in range(count):
        ends[buckets[place]] -= 1
        vertices[ends[buckets[place]]] = unsorted[place]


@inline
def _longest_axis(points: Floats, vertices: Indices) -> Vector:
    """The covariance's leading eigenvector, by power iteration."""
    centre = by_x = by_y = by_z = (0.0, 0.0, 0.0)
    for vertex in vertices:
        centre = plus(centre, times(1.0 / len(vertices), row(points, vertex)))
    for vertex in vertices:
        offset = minus(row(points, vertex), centre)
        by_x = combine(1.0, by_x, offset[0], offset)
        by_y = combine(1.0, by_y, offset[1], offset)
        by_z = combine(1.0, by_z, offset[2], offset)
    axis = (0.6, 0.48, 0.64)
    for _ in range(12):
        axis = dot(by_x, axis), dot(by_y, axis), dot(by_z, axis)
    return unit(axis)
