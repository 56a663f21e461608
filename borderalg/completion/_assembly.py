"""From the branches of a completion to its triangles, and from those to the moves A, J and I."""

import numpy as np

from borderalg._jit import check_interrupt, hot, inline, kernel
from borderalg.completion import _table as at
from borderalg.completion._peeling import LABEL, NEW_TRIANGLE, Integers, peel, settle
from borderalg.completion._table import CLOSED, Table

KINDS = "AJI"
_ACCRETE, _JOIN, _INSERT = range(3)


@kernel
def witnesses(table: Table, root: int, limit: int) -> Integers:
    """The branches of the completion that the search found, each before those of its parts."""
    chosen, waiting = [np.int64(0)][:0], [root]
    while waiting and len(chosen) <= limit:
        node = waiting.pop()
        if node != CLOSED:
            branch = np.int64(table.nodes[node, at.WITNESS])
            chosen.append(branch)
            waiting.append(np.int64(table.branches[branch, at.SECOND]))
            waiting.append(np.int64(table.branches[branch, at.FIRST]))
    return np.array(chosen)


@kernel
def bond_edges(table: Table, letters: Integers, chosen: Integers) -> Integers:
    """Peel again with labelled edges, and return the edge that each is bonded to.

    Border edge k leaves letter k. The triangles' edges follow, in threes.
    """
    scratch, label = table.scratch, len(letters)
    hole = scratch[at.HOLE]
    triangles = 0
    for branch in chosen:
        triangles += table.branches[branch, at.PARTNER] == NEW_TRIANGLE
    twins = np.empty(label + 3 * triangles, np.int64)
    waiting = np.empty(len(twins), np.int64)  # the open holes, end to end
    for place in range(label):
        scratch[2, place] = letters[place] + place * LABEL
    end = settle(scratch[2], label, waiting, twins)
    for branch in chosen:
        node = table.nodes[table.branches[branch, at.PARENT]]
        partner, length = table.branches[branch, at.PARTNER] + 0, node[at.LENGTH] + 0
        end -= length
        for place in range(length):
            hole[place] = hole[length + place] = waiting[end + place]
        lengths = peel(hole, length, node[at.EDGE] + 0, partner, label, scratch, twins)
        label += 3 * (partner == NEW_TRIANGLE)
        for part in range(1, -1, -1):
            for place in range(lengths[part]):
                waiting[end + place] = scratch[part, place]
            end += lengths[part]
    return twins


@kernel
def write_moves(twins: Integers, length: int, from_border: bool) -> Integers:
    """The moves, each as 3 × position + kind, that build the triangles of `bond_edges`.

    They start from the border of `length` edges, or else from the first triangle alone. Two edges
    that are glued from afar simply wait, until all between them is closed and they can be joined.
    """
    border = np.empty(2 * len(twins) + 2, np.int64)
    placed = np.zeros(len(twins) // 3 + 1, np.bool_)
    moves = np.empty(len(twins), np.int64)
    size = length if from_border else 3
    for place in range(size):
        border[place] = place if from_border else length + place
    placed[0] = not from_border
    count = 0
    while size > 0:
        check_interrupt()
        for place in range(size):
            border[size + place] = border[place]
        kind, position, size = _make_move(border, size, twins, length, placed)
        if position < 0:
            break
        moves[count] = 3 * position + kind
        count += 1
    return moves[:count]


@hot
def _make_move(
    border: Integers, size: int, twins: Integers, length: int, placed: Integers
) -> tuple[int, int, int]:
    """Join if possible, or add the earliest triangle; the kind, the position and the new size."""
    edge, base = -1, len(twins)
    for place in range(size):
        twin = twins[border[place]]
        if twin == border[place + 1] and size != 3:
            _keep(border, place + 2, size - 2)
            return _JOIN, place, size - 2
        if length <= twin < base and not placed[(twin - length) // 3]:
            edge, base = place, twin
    if edge < 0:
        return _JOIN, -1, size
    placed[(base - length) // 3] = True
    corner = (base - length) % 3
    rising, falling = base - corner + (corner + 1) % 3, base - corner + (corner + 2) % 3
    if size > 2 and twins[falling] == border[edge + 1]:
        _keep(border, edge + 2, size - 2)
        border[size - 2] = rising
        return _INSERT, (edge + 1) % size, size - 1
    if size > 2 and twins[rising] == border[edge + size - 1]:
        _keep(border, edge + 1, size - 2)
        border[size - 2] = falling
        return _INSERT, edge, size - 1
    _keep(border, edge, size)
    border[0], border[size] = falling, rising
    return _ACCRETE, (edge + 1) % size, size + 1


@inline
def _keep(border: Integers, start: int, count: int) -> None:
    for place in range(count):
        border[place] = border[start + place]
