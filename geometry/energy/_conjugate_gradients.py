"""The paper's relaxer: nonlinear conjugate gradients, in Polak and Ribière's form."""

from borderalg._jit import check_interrupt, kernel
from geometry._arrays import Floats, Indices
from geometry.energy._elastic import Constants
from geometry.energy._line_search import (
    accept_trial,
    inner,
    line_search,
    set_scaled,
    set_sum,
    walk_from,
)
from geometry.energy._mesh import edges_of, narrowed, widened
from geometry.energy._objective import evaluate, objective_at

_FLATNESS = 0.3
_NEIGHBOUR_LIST_LIFE = 20


@kernel
def minimize_by_conjugate_gradients(
    positions: Floats,
    triangles: Indices,
    twins: Indices,
    constants: Constants,
    tolerance: float,
    max_iterations: int,
) -> tuple[Floats, float, float, int]:
    """Returns the positions, their energy and |∇H|², and the evaluations spent."""
    walk, edges = walk_from(widened(positions)), edges_of(triangles, twins)
    points, gradient, direction, _, trial_gradient = walk
    iterations = evaluations = 0
    step, downhill, stuck = 1.0 / (4.0 * constants.k_stretch + 20.0), True, False
    while True:
        check_interrupt()
        objective = objective_at(points, len(positions), triangles, edges, constants)
        energy = evaluate(objective, points, gradient)
        evaluations += 1
        residual = inner(gradient, gradient)
        if not residual >= tolerance or iterations >= max_iterations or stuck:
            return narrowed(points, len(positions)), energy, residual, evaluations
        for _ in range(min(_NEIGHBOUR_LIST_LIFE, max_iterations - iterations)):
            if downhill:
                set_scaled(direction, -1.0, gradient)
            taken, energy, spent = line_search(objective, walk, energy, step, _FLATNESS)
            iterations, evaluations = iterations + 1, evaluations + spent
            if taken == 0.0:
                stuck, downhill = downhill, True
                break
            previous, residual = residual, inner(trial_gradient, trial_gradient)
            memory = max(0.0, (residual - inner(gradient, trial_gradient)) / previous)
            accept_trial(walk)
            if residual < tolerance:
                break
            set_scaled(direction, memory, direction)
            set_sum(direction, direction, -1.0, gradient)
            step, downhill = taken, False
