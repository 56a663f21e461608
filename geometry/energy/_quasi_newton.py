"""The default relaxer: L-BFGS, preconditioned by a factored Gauss-Newton matrix."""

from typing import NamedTuple

import numpy as np

from borderalg._jit import check_interrupt, hot, kernel, subkernel
from geometry._arrays import Floats, Indices
from geometry.energy._elastic import Constants
from geometry.energy._line_search import (
    Walk,
    accept_trial,
    inner,
    line_search,
    set_scaled,
    set_sum,
    walk_from,
)
from geometry.energy._mesh import edges_of, narrowed, widened
from geometry.energy._objective import Objective, evaluate, objective_at
from geometry.energy._preconditioner import (
    Preconditioner,
    first_columns,
    precondition,
    preconditioner_at,
    sweep_order,
)

_PAIRS = 8
_FLATNESS = 0.9
_ROUND = 25


class _Memory(NamedTuple):
    """The last steps and the changes in gradient that they made, in a ring."""

    steps: Floats
    changes: Floats
    curvatures: Floats
    weights: Floats


@kernel
def minimize_by_quasi_newton(
    positions: Floats,
    triangles: Indices,
    twins: Indices,
    constants: Constants,
    tolerance: float,
    max_iterations: int,
) -> tuple[Floats, float, float, int]:
    """Returns the positions, their energy and |∇H|², and the evaluations spent."""
    walk, edges = walk_from(widened(positions)), edges_of(triangles, twins)
    iterations = evaluations = 0
    stuck = False
    while True:
        # Convergence is judged here alone, with a neighbour list that is fresh.
        objective = objective_at(walk.points, len(positions), triangles, edges, constants)
        energy = evaluate(objective, walk.points, walk.gradient)
        evaluations += 1
        residual = inner(walk.gradient, walk.gradient)
        if not residual >= tolerance or iterations >= max_iterations or stuck:
            return narrowed(walk.points, len(positions)), energy, residual, evaluations
        rank = sweep_order(walk.points, len(positions))
        first = first_columns(rank, edges)
        preconditioner = preconditioner_at(walk.points, objective, rank, first)
        limit = min(_ROUND, max_iterations - iterations)
        memory = _empty_memory(len(walk.points))
        taken, spent = _descend(objective, preconditioner, walk, memory, energy, tolerance, limit)
        iterations, evaluations, stuck = iterations + taken, evaluations + spent, taken == 0


@subkernel
def _empty_memory(rows: int) -> _Memory:
    vectors, numbers = np.empty((2, _PAIRS, rows, 4)), np.empty((2, _PAIRS))
    return _Memory(vectors[0], vectors[1], numbers[0], numbers[1])


@hot
def _descend(
    objective: Objective,
    preconditioner: Preconditioner,
    walk: Walk,
    memory: _Memory,
    energy: float,
    tolerance: float,
    limit: int,
) -> tuple[int, int]:
    """Take up to `limit` steps; return how many, and the evaluations spent."""
    evaluations = pairs = 0
    for taken in range(limit):
        check_interrupt()
        _set_direction(preconditioner, walk, memory, pairs)
        step, energy, spent = line_search(objective, walk, energy, 1.0, _FLATNESS)
        evaluations += spent
        if step == 0.0:
            return taken, evaluations
        slot = pairs % _PAIRS
        set_scaled(memory.steps[slot], step, walk.direction)
        set_sum(memory.changes[slot], walk.trial_gradient, -1.0, walk.gradient)
        memory.curvatures[slot] = inner(memory.steps[slot], memory.changes[slot])
        pairs = pairs + 1 if memory.curvatures[slot] > 0.0 else 0
        accept_trial(walk)
        if inner(walk.gradient, walk.gradient) < tolerance:
            return taken + 1, evaluations
    return limit, evaluations


@hot
def _set_direction(preconditioner: Preconditioner, walk: Walk, memory: _Memory, pairs: int) -> None:
    """Nocedal's two-loop recursion, around the preconditioner."""
    steps, changes, curvatures, weights = memory
    direction, oldest = walk.direction, max(0, pairs - _PAIRS)
    set_scaled(direction, -1.0, walk.gradient)
    for pair in range(pairs - 1, oldest - 1, -1):
        slot = pair % _PAIRS
        weights[slot] = inner(steps[slot], direction) / curvatures[slot]
        set_sum(direction, direction, -weights[slot], changes[slot])
    precondition(preconditioner, direction)
    for pair in range(oldest, pairs):
        slot = pair % _PAIRS
        overshoot = inner(changes[slot], direction) / curvatures[slot]
        set_sum(direction, direction, weights[slot] - overshoot, steps[slot])
