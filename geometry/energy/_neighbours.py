"""The neighbour list of the steric term, found through a grid of columns.

A shell is a surface, so a column across it holds few vertices, and three adjacent columns are one
short run of the sorted vertices.
"""

from typing import NamedTuple

import numpy as np

from borderalg._jit import hot, inline, subkernel
from geometry._arrays import Floats, Indices
from geometry._vectors import distance_squared, row
from geometry.energy._simd import LANES, load, total, where_less, zeros
from geometry.energy._steric import STERIC_LENGTH, apexes

# Pairs that may touch soon are listed too; a bonded neighbour is never this close.
REACH = STERIC_LENGTH + 0.15


class _Axis(NamedTuple):
    coordinate: int
    low: float
    per_cell: float
    cells: int


class _Grid(NamedTuple):
    major: _Axis
    minor: _Axis
    starts: Indices  # of each column's run
    sorted: Floats  # (4, V + padding): x, y, z and the vertex's number


@subkernel
def neighbour_list(points: Floats, vertex_count: int, corners: Indices, triangles: int) -> Indices:
    """(P, 4) the corners of a triangle and another vertex, for each within `REACH` of its apex."""
    grid, tips = _grid_of(points, vertex_count), apexes(points, corners)
    pairs = np.empty((16, 4), np.int32)
    found = _search(grid, tips, corners, triangles, pairs)
    if found > len(pairs):
        pairs = np.empty((found, 4), np.int32)
        _search(grid, tips, corners, triangles, pairs)
    return pairs[:found]


@hot
def _search(grid: _Grid, tips: Floats, corners: Indices, triangles: int, pairs: Indices) -> int:
    """Count the pairs, and write as many as fit."""
    found, width, table = 0, grid.sorted.shape[1], grid.sorted
    for triangle in range(triangles):
        tip = tips[0, triangle], tips[1, triangle], tips[2, triangle]
        a, b, c = corners[0, triangle], corners[1, triangle], corners[2, triangle]
        column = _column(grid, tips[grid.major[0], triangle], tips[grid.minor[0], triangle])
        hits = zeros()
        for side in range(-1, 2):
            start, stop = _run(grid, column, side)
            for at in range(start, stop, LANES):
                near = load(table, at), load(table, width + at), load(table, 2 * width + at)
                number = load(table, 3 * width + at)
                foreign = (number - a) * (number - b) * (number - c)
                hits += where_less(distance_squared(near, tip), REACH**2, foreign * foreign, 0.0)
        if total(hits) == 0.0:
            continue
        for side in range(-1, 2):
            start, stop = _run(grid, column, side)
            for at in range(start, stop):
                vertex = int(table[3, at])
                close = distance_squared((table[0, at], table[1, at], table[2, at]), tip) < REACH**2
                if close and vertex != a and vertex != b and vertex != c:
                    if found < len(pairs):
                        pairs[found, 0], pairs[found, 1], pairs[found, 2] = a, b, c
                        pairs[found, 3] = vertex
                    found += 1
    return found


@inline
def _run(grid: _Grid, column: int, side: int) -> tuple[int, int]:
    middle = column + side * (grid.minor.cells + 2)
    return grid.starts[np.uint64(middle - 1)], grid.starts[np.uint64(middle + 2)]


@inline
def _column(grid: _Grid, major: float, minor: float) -> int:
    """The grid has an empty margin, so that every column has eight neighbours."""
    return (_cell(grid.major, major) + 1) * (grid.minor.cells + 2) + _cell(grid.minor, minor) + 1


@inline
def _cell(axis: _Axis, value: float) -> int:
    cell = (value - axis.low) * axis.per_cell
    return int(where_less(0.0, cell, where_less(cell, axis.cells, cell, axis.cells - 1), 0.0))


@subkernel
def _grid_of(points: Floats, vertex_count: int) -> _Grid:
    major, minor = _widest_axes(points, vertex_count)
    starts = np.zeros((major.cells + 2) * (minor.cells + 2) + 1, np.int32)
    grid = _Grid(major, minor, starts, np.full((4, vertex_count + LANES), np.inf))
    for vertex in range(vertex_count):
        starts[_column(grid, points[vertex, major[0]], points[vertex, minor[0]])] += 1
    running = 0
    for column in range(len(starts)):
        running += starts[column]
        starts[column] = running
    for vertex in range(vertex_count):
        column = _column(grid, points[vertex, major[0]], points[vertex, minor[0]])
        starts[column] -= 1
        at = starts[column]
        grid.sorted[0, at], grid.sorted[1, at], grid.sorted[2, at] = row(points, vertex)
        grid.sorted[3, at] = vertex
    return grid


@hot
def _widest_axes(points: Floats, vertex_count: int) -> tuple[_Axis, _Axis]:
    low = high = row(points, 0)
    for vertex in range(vertex_count):
        x, y, z = row(points, vertex)
        low = min(low[0], x), min(low[1], y), min(low[2], z)
        high = max(high[0], x), max(high[1], y), max(high[2], z)
    x, y, z = high[0] - low[0], high[1] - low[1], high[2] - low[2]
    major, minor = (1, 2) if x <= min(y, z) else (0, 2) if y <= z else (0, 1)
    # Cells widen where a sparse or blown-up shell would need too many of them.
    first = _axis(major, low[major], high[major], vertex_count)
    return first, _axis(minor, low[minor], high[minor], 8 * vertex_count // first.cells)


@inline
def _axis(coordinate: int, low: float, high: float, most_cells: int) -> _Axis:
    wanted = (high - low) / REACH
    cells = max(1, int(where_less(wanted, most_cells, wanted, most_cells)))
    return _Axis(coordinate, low, cells / max(high - low, REACH), cells)
